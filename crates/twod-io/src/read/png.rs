//! PNG. The `png` crate inflates and unfilters; samples are unpacked here, in one pass.

use png::{ColorType, DecodeOptions, Decoder, DecodingError, Info, Limits};
use twod_grid::Symbol;

use super::pixels::{Layout, Palette};
use crate::convert::{OPAQUE8, OPAQUE16};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::page::{Facts, Page};
use crate::profile::ColourProfile;
use crate::rows::RowDecoder;

/// Deflate cannot shrink data further than this.
const MAX_DEFLATE_RATIO: u64 = 1032;
/// The `png` crate buffers up to this many rows, and this crate a few more.
const BUFFERED_ROWS: usize = 12;

struct PngRows {
    reader: png::Reader<Input>,
    layout: Layout,
    /// The one colour that `tRNS` makes transparent in an image without a palette, as an opaque cell.
    key: Option<u64>,
    /// One stored row, or all of them if the image is interlaced.
    stored: Vec<u8>,
    row_bytes: usize,
    memory: MemoryLimit,
}

pub(super) fn read(input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let failed = |error| failure(error, memory);
    let len = input.remaining();
    let mut options = DecodeOptions::default();
    options.set_ignore_text_chunk(true);
    // A damaged tRNS chunk, if skipped, would change pixels.
    options.set_skip_ancillary_crc_failures(false);
    let mut decoder = Decoder::new_with_options(input, options);
    decoder.set_limits(Limits {
        bytes: memory.bytes() as usize,
    });

    let header = decoder.read_header_info().map_err(failed)?;
    let size @ (width, height) = check_size(header.width.into(), header.height.into())?;
    let row_bytes = header.raw_row_length() - 1;
    let least = row_bytes as u64 * height as u64 / MAX_DEFLATE_RATIO;
    crate::input::require(len, least, size)?;
    memory.check(
        "the rows being decoded",
        &[row_bytes, BUFFERED_ROWS.min(height + 2)],
    )?;
    let kept_rows = if header.interlaced { height } else { 1 };
    let stored = vec![0; memory.check("an interlaced image", &[row_bytes, kept_rows])?];

    let reader = decoder.read_info().map_err(failed)?;
    let info = reader.info();
    if (info.frame_control)
        .is_some_and(|f| (f.width as usize, f.height as usize) != (width, height))
    {
        return Err(Error::malformed("the first frame does not fill the image"));
    }
    let (layout, key) = layout(info)?;
    let kind = match layout.kind() {
        Kind::Grey16 if key.is_some() => Kind::Rgba16,
        kind => kind,
    };
    let facts = Facts {
        transparent: layout.has_alpha() || key.is_some(),
        profile: info
            .icc_profile
            .as_deref()
            .and_then(ColourProfile::from_icc),
        ..Facts::new(kind, size)
    };
    Ok(facts.with_rows(PngRows {
        reader,
        layout,
        key,
        stored,
        row_bytes,
        memory,
    }))
}

fn layout(info: &Info<'_>) -> Result<(Layout, Option<u64>)> {
    let (bits, channels) = (info.bit_depth as usize, info.color_type.samples());
    // Below 16 bits, the `png` crate has cut each sample of tRNS to one byte.
    let trns = info.trns.as_deref().unwrap_or_default();
    let palette = match info.color_type {
        ColorType::Indexed => {
            let colours = info.palette.as_deref();
            let colours = colours.ok_or_else(|| Error::malformed("the palette is missing"))?;
            let alphas = trns.iter().copied().chain(std::iter::repeat(255));
            let entries = colours.as_chunks().0.iter().zip(alphas).take(1 << bits);
            Palette::new(entries.map(|(&[r, g, b], alpha)| [r, g, b, alpha]))
        }
        ColorType::Grayscale if bits < 8 || (bits == 8 && !trns.is_empty()) => Palette::new(
            Palette::greys(bits)
                .zip(0..=255)
                .map(|([r, g, b, _], level)| {
                    [r, g, b, if trns.first() == Some(&level) { 0 } else { 255 }]
                }),
        ),
        _ => {
            let deep = bits == 16;
            let wide = |high: u8, low: u8| u64::from(u16::from_be_bytes([high, low]));
            let key = match (channels, deep, trns) {
                (1, true, &[v, w, ..]) => Some((wide(v, w) * 0x1_0001_0001) | OPAQUE16),
                (3, false, &[r, g, b, ..]) => Some(u32::from_le_bytes([r, g, b, 255]).into()),
                (3, true, &[r, s, g, h, b, c, ..]) => {
                    Some(wide(r, s) | wide(g, h) << 16 | wide(b, c) << 32 | OPAQUE16)
                }
                _ => None,
            };
            return Ok((Layout::Direct { channels, deep }, key));
        }
    };
    Ok((Layout::Indexed { bits, palette }, None))
}

impl RowDecoder for PngRows {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        let failed = |error| failure(error, self.memory);
        let stored = if self.reader.info().interlaced {
            if y == 0 {
                self.reader.next_frame(&mut self.stored).map_err(failed)?;
            }
            &self.stored[y * self.row_bytes..][..self.row_bytes]
        } else {
            let verbatim = self.layout.is_verbatim();
            let target = if verbatim {
                &mut *row
            } else {
                &mut self.stored
            };
            (self.reader.read_row(target).map_err(failed)?).ok_or_else(Error::truncated)?;
            if verbatim {
                return Ok(());
            }
            &self.stored
        };
        match (self.key, self.layout.kind()) {
            (None, _) => self.layout.unpack(stored, row)?,
            (Some(key), Kind::Rgba8) => {
                self.layout.unpack(stored, row)?;
                clear_key::<u32>(row, key, OPAQUE8.into());
            }
            (Some(key), Kind::Grey16) => {
                let grey = |bytes| u64::from(u16::from_be_bytes(bytes));
                super::pixels::map(stored, row, |v| (grey(v) * 0x1_0001_0001) | OPAQUE16);
                clear_key::<u64>(row, key, OPAQUE16);
            }
            (Some(key), _) => {
                self.layout.unpack(stored, row)?;
                clear_key::<u64>(row, key, OPAQUE16);
            }
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.reader
            .finish()
            .map_err(|error| failure(error, self.memory))
    }
}

/// Clears the alpha of each pixel that equals `key`.
fn clear_key<T: Symbol>(row: &mut [u8], key: u64, opaque: u64) {
    let (key, clear) = (T::from_low_bits(key), T::from_low_bits(key & !opaque));
    for pixel in bytemuck::cast_slice_mut::<u8, T>(row) {
        *pixel = if *pixel == key { clear } else { *pixel };
    }
}

fn failure(error: DecodingError, memory: MemoryLimit) -> Error {
    match error {
        DecodingError::IoError(error) => error.into(),
        DecodingError::LimitsExceeded => memory.exceeded("a chunk"),
        error => Error::malformed(format_args!("the PNG data is damaged: {error}")),
    }
}
