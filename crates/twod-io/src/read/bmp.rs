//! Windows and OS/2 bitmaps, read here because the decoders on offer give no rows.

use std::io::{self, Read};

use super::pixels::{Layout, Palette, check_mask, map, masked_kind, unmask};
use crate::error::{Error, Result};
use crate::input::{BLOCK, Input, require};
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::page::{Facts, Page};
use crate::profile::ColourProfile;
use crate::rows::{RowDecoder, RowsFrom};

const FILE_HEADER_BYTES: usize = 14;
const OS2_HEADER_BYTES: usize = 12;
const OS2_LONG_HEADER_BYTES: usize = 64;
const LONGEST_HEADER_BYTES: usize = 124;
/// Bottom-up rows are read backwards, about this much at a time.
const BAND_BYTES: usize = 4 * BLOCK;
/// Runs give 128 pixels a byte. Skips can give any number, so this bound only stops a tiny file
/// from claiming a huge picture.
const MAX_PIXELS_PER_BYTE: u64 = 4096;

struct Header {
    width: usize,
    height: usize,
    top_down: bool,
    bits: usize,
    run_length: bool,
    pixels: Pixels,
    data_offset: u64,
    /// The offset and length of an ICC profile.
    profile: Option<(u64, u64)>,
}

enum Pixels {
    Indexed(Layout),
    Bgr,
    /// The bits of red, green, blue and alpha in a word of 16 or 32.
    Masked([u32; 4]),
}

pub(super) fn read(mut input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let mut header = Header::read(&mut input)?;
    let size @ (width, height) = (header.width, header.height);
    let mut facts = Facts::new(header.pixels.kind(), size);
    let alpha = match header.pixels {
        Pixels::Masked([.., alpha]) => alpha,
        _ => 0,
    };
    facts.transparent = alpha != 0;
    // Writers with no use for the fourth byte leave it at 0.
    let may_be_unused = alpha != 0 && header.bits == 32;
    if may_be_unused || header.profile.is_some() || !(header.top_down || header.run_length) {
        input.make_seekable(memory)?;
    }
    if let Some((offset, len)) = header.profile {
        input.seek_to(offset)?;
        if input.remaining().is_some_and(|left| left < len) {
            return Err(Error::truncated());
        }
        let len = memory.check_total("the colour profile", len)?;
        facts.profile = ColourProfile::from_icc(input.take_exact(len)?);
        input.seek_to(header.data_offset)?;
    } else {
        let gap = header.data_offset - input.position();
        io::copy(&mut (&mut input).take(gap), &mut io::sink())?;
    }

    if header.run_length {
        let least = width as u64 * height as u64 / MAX_PIXELS_PER_BYTE;
        require(input.remaining(), least, size)?;
        let mut indices = vec![0; memory.check("a run-length BMP image", &[width, height])?];
        expand_runs(&mut input, &header, &mut indices)?;
        return Ok(facts.with_rows(RowsFrom(move |y, row: &mut [u8]| {
            let y = if header.top_down { y } else { height - 1 - y };
            header.pixels.unpack(8, &indices[y * width..], row)
        })));
    }
    let stride = memory.check("a row", &[(width * header.bits).div_ceil(32), 4])?;
    require(input.remaining(), stride as u64 * height as u64, size)?;
    if may_be_unused
        && !uses_bits(&mut input, &header, alpha)?
        && let Pixels::Masked([.., alpha]) = &mut header.pixels
    {
        (*alpha, facts.transparent) = (0, false);
        facts.kind = header.pixels.kind();
    }
    Ok(facts.with_rows(PlainRows {
        input,
        header,
        stride,
        band: Vec::new(),
    }))
}

impl Header {
    fn read(input: &mut Input) -> Result<Self> {
        let [_, _, _, _, _, _, _, _, _, _, offset @ ..] = input.array::<FILE_HEADER_BYTES>()?;
        let len = u32::from_le_bytes(input.array()?) as usize;
        if !(OS2_HEADER_BYTES..=LONGEST_HEADER_BYTES).contains(&len) {
            return Err(Error::unsupported(format_args!(
                "a BMP header of {len} bytes"
            )));
        }
        // Fields past the end of a shorter header are 0.
        let mut info = [0; LONGEST_HEADER_BYTES];
        input.read_exact(&mut info[4..len])?;
        let short = |at: usize| u32::from(u16::from_le_bytes([info[at], info[at + 1]]));
        let long = |at: usize| short(at) | short(at + 2) << 16;
        let os2 = len == OS2_HEADER_BYTES;
        let (width, height, bits) = match os2 {
            true => (short(4), short(6) as i32, short(10) as usize),
            false => (long(4), long(8) as i32, short(14) as usize),
        };
        let top_down = height < 0;
        let (width, height) = check_size(width.into(), height.unsigned_abs().into())?;

        let compression = long(16);
        let pixels = match (compression, bits) {
            (3 | 4, _) if len == OS2_LONG_HEADER_BYTES => {
                return Err(Error::unsupported(
                    "OS/2 BMP with Huffman or 24-bit run-length coding",
                ));
            }
            (0, 1 | 2 | 4 | 8) | (1, 8) | (2, 4) => {
                let data_offset = u32::from_le_bytes(offset) as usize;
                let entry_bytes = if os2 { 3 } else { 4 };
                let room = data_offset.saturating_sub(FILE_HEADER_BYTES + len) / entry_bytes;
                let used = if long(32) == 0 {
                    256
                } else {
                    long(32) as usize
                };
                let entries = input.take_exact(used.min(room).min(1 << bits) * entry_bytes)?;
                let colours = entries
                    .chunks_exact(entry_bytes)
                    .map(|c| [c[2], c[1], c[0], 255]);
                Pixels::Indexed(Layout::Indexed {
                    bits: if compression == 0 { bits } else { 8 },
                    palette: Palette::new(colours),
                })
            }
            (0, 16) => Pixels::Masked([0x7c00, 0x3e0, 0x1f, 0]),
            (0, 24) => Pixels::Bgr,
            (0, 32) => Pixels::Masked([0xff_0000, 0xff00, 0xff, 0xff00_0000]),
            (3 | 6, 16 | 32) => {
                let mut masks = [40, 44, 48, 52].map(long);
                if len == 40 {
                    for mask in &mut masks[..if compression == 6 { 4 } else { 3 }] {
                        *mask = u32::from_le_bytes(input.array()?);
                    }
                }
                masks
                    .into_iter()
                    .try_for_each(|mask| check_mask("BMP", mask))?;
                Pixels::Masked(masks)
            }
            (4 | 5, _) => return Err(Error::unsupported("BMP that wraps a JPEG or PNG")),
            _ => {
                return Err(Error::unsupported(format_args!(
                    "BMP with {bits} bits a pixel and compression {compression}"
                )));
            }
        };
        let data_offset = u32::from_le_bytes(offset).into();
        if data_offset < input.position() {
            return Err(Error::malformed("the pixels start inside the header"));
        }
        let embedded = len == LONGEST_HEADER_BYTES && info[56..60] == *b"DEBM";
        let profile_offset = FILE_HEADER_BYTES as u64 + u64::from(long(112));
        Ok(Self {
            width,
            height,
            top_down,
            bits,
            run_length: matches!(compression, 1 | 2),
            pixels,
            data_offset,
            profile: embedded.then_some((profile_offset, long(116).into())),
        })
    }
}

/// Whether a 32-bit image has a pixel with any of the bits of `mask`. The input stays where it is.
fn uses_bits(input: &mut Input, header: &Header, mask: u32) -> Result<bool> {
    let mut left = 4 * header.width as u64 * header.height as u64;
    let mut is_used = false;
    while left > 0 && !is_used {
        let block = input.take_exact(left.min(BLOCK as u64) as usize)?;
        let words = block
            .as_chunks()
            .0
            .iter()
            .map(|&pixel| u32::from_le_bytes(pixel));
        is_used = words.fold(0, |bits, word| bits | word) & mask != 0;
        left -= block.len() as u64;
    }
    input.seek_to(header.data_offset)?;
    Ok(is_used)
}

impl Pixels {
    fn kind(&self) -> Kind {
        match self {
            Self::Indexed(layout) => layout.kind(),
            Self::Masked(masks) => masked_kind(*masks),
            Self::Bgr => Kind::Rgba8,
        }
    }

    fn unpack(&self, bits: usize, stored: &[u8], row: &mut [u8]) -> Result<()> {
        match *self {
            Self::Indexed(ref layout) => return layout.unpack(stored, row),
            Self::Bgr => map(stored, row, |[b, g, r]| u32::from_le_bytes([r, g, b, 255])),
            Self::Masked([0xff_0000, 0xff00, 0xff, alpha @ (0 | 0xff00_0000)]) if bits == 32 => {
                let fill = if alpha == 0 { 255 } else { 0 };
                map(stored, row, |[b, g, r, a]| {
                    u32::from_le_bytes([r, g, b, a | fill])
                });
            }
            Self::Masked(masks) => {
                let short = |bytes| u32::from(u16::from_le_bytes(bytes));
                let long = u32::from_le_bytes;
                match (bits, self.kind()) {
                    (16, Kind::Rgba8) => map(stored, row, |b| unmask(short(b), masks, 8) as u32),
                    (16, _) => map(stored, row, |b| unmask(short(b), masks, 16)),
                    (_, Kind::Rgba8) => map(stored, row, |b| unmask(long(b), masks, 8) as u32),
                    (_, _) => map(stored, row, |b| unmask(long(b), masks, 16)),
                }
            }
        }
        Ok(())
    }
}

struct PlainRows {
    input: Input,
    header: Header,
    stride: usize,
    /// The next rows of a bottom-up image, the very next one last.
    band: Vec<u8>,
}

impl RowDecoder for PlainRows {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        let (header, stride) = (&self.header, self.stride);
        if header.top_down {
            return header
                .pixels
                .unpack(header.bits, self.input.take_exact(stride)?, row);
        }
        if self.band.is_empty() {
            let left = header.height - y;
            let rows = (BAND_BYTES / stride).clamp(1, left);
            self.input
                .seek_to(header.data_offset + (left - rows) as u64 * stride as u64)?;
            self.band.resize(rows * stride, 0);
            self.input.read_exact(&mut self.band)?;
        }
        let start = self.band.len() - stride;
        header
            .pixels
            .unpack(header.bits, &self.band[start..], row)?;
        self.band.truncate(start);
        Ok(())
    }
}

/// Decodes RLE4 or RLE8 into rows in the file's order. Skipped pixels keep index 0.
fn expand_runs(input: &mut Input, header: &Header, indices: &mut [u8]) -> Result<()> {
    let (width, height, nibbles) = (header.width, header.height, header.bits == 4);
    let index = |byte: u8, i: usize| {
        if nibbles {
            byte >> (4 - i % 2 * 4) & 15
        } else {
            byte
        }
    };
    // Some encoders code the padding of a row too.
    let padded_width = (width * header.bits).next_multiple_of(32) / header.bits;
    let (mut x, mut y) = (0, 0);
    loop {
        let (len, repeated) = match input.array()? {
            [0, 0] => {
                (x, y) = (0, y + 1);
                continue;
            }
            [0, 1] => return Ok(()),
            [0, 2] => {
                let [right, down] = input.array()?;
                (x, y) = (x + usize::from(right), y + usize::from(down));
                continue;
            }
            [0, len] => (usize::from(len), None),
            [len, byte] => (usize::from(len), Some(byte)),
        };
        if y >= height || x + len > padded_width {
            return Err(Error::malformed(format_args!(
                "a run of {len} pixels passes the edge of the {width}x{height} image"
            )));
        }
        let run = &mut indices[y * width..][x.min(width)..(x + len).min(width)];
        if let Some(byte) = repeated {
            (run.iter_mut().enumerate()).for_each(|(i, slot)| *slot = index(byte, i));
        } else {
            let bytes = input.take_exact((len * header.bits).div_ceil(16) * 2)?;
            for (i, slot) in run.iter_mut().enumerate() {
                *slot = index(bytes[i * header.bits / 8], i);
            }
        }
        x += len;
    }
}
