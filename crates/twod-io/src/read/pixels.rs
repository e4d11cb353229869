//! Turning a row of stored samples into a row of cells, for every image format.

use bytemuck::cast_slice_mut;

use crate::convert::{OPAQUE8, OPAQUE16};
use crate::error::{Error, Result};
use crate::kind::Kind;
use crate::page::{Facts, Page};
use crate::rows::RowsFrom;

/// How the pixels of a row are stored.
pub(crate) enum Layout {
    /// Indices of 1, 2, 4 or 8 bits, the leftmost in the highest bits of a byte.
    Indexed { bits: usize, palette: Palette },
    /// Grey, grey and alpha, RGB or RGBA, by the number of channels. Deep samples have 16 bits,
    /// high byte first, and others 8.
    Direct { channels: usize, deep: bool },
}

pub(crate) struct Palette {
    colours: Box<[u32; 256]>,
    len: usize,
    grey: bool,
    opaque: bool,
}

impl Palette {
    /// Takes up to 256 colours as red, green, blue and alpha.
    pub(crate) fn new(colours: impl IntoIterator<Item = [u8; 4]>) -> Self {
        let mut palette = Self {
            colours: Box::new([0; 256]),
            len: 0,
            grey: true,
            opaque: true,
        };
        for (slot, colour @ [red, green, blue, alpha]) in palette.colours.iter_mut().zip(colours) {
            *slot = u32::from_le_bytes(colour);
            palette.len += 1;
            palette.opaque &= alpha == 255;
            palette.grey &= alpha == 255 && red == green && red == blue;
        }
        palette
    }

    /// The levels of grey of a `bits`-bit sample, from black to white.
    pub(crate) fn greys(bits: usize) -> impl DoubleEndedIterator<Item = [u8; 4]> {
        let max = (1 << bits) - 1;
        (0..=max).map(move |level| {
            let grey = rescale(level, max, 255) as u8;
            [grey, grey, grey, 255]
        })
    }

    fn check(&self, index: usize) -> Result<()> {
        if index >= self.len {
            return Err(Error::malformed(format_args!(
                "a pixel has colour number {index}, but the palette has {} colours",
                self.len
            )));
        }
        Ok(())
    }
}

/// The nearest of `0..=to` to `sample` out of `0..=max`, which is PNG's rule.
#[inline]
pub(crate) fn rescale(sample: u32, max: u32, to: u32) -> u32 {
    ((u64::from(sample) * u64::from(to) + u64::from(max / 2)) / u64::from(max)) as u32
}

impl Layout {
    pub(crate) fn kind(&self) -> Kind {
        match *self {
            Self::Indexed { ref palette, .. } if palette.grey => Kind::Grey8,
            Self::Indexed { .. } => Kind::Rgba8,
            Self::Direct { channels, deep } => match (channels, deep) {
                (1, false) => Kind::Grey8,
                (1, true) => Kind::Grey16,
                (_, false) => Kind::Rgba8,
                (_, true) => Kind::Rgba16,
            },
        }
    }

    pub(crate) fn has_alpha(&self) -> bool {
        match self {
            Self::Indexed { palette, .. } => !palette.opaque,
            Self::Direct { channels, .. } => channels % 2 == 0,
        }
    }

    /// Whether stored rows are already rows of cells.
    pub(crate) fn is_verbatim(&self) -> bool {
        match *self {
            Self::Direct { channels: 1, deep } => !deep,
            Self::Direct { channels: 4, deep } => !deep && cfg!(target_endian = "little"),
            _ => false,
        }
    }

    /// The bytes of a stored row.
    pub(crate) fn row_bytes(&self, width: usize) -> usize {
        match *self {
            Self::Indexed { bits, .. } => (width * bits).div_ceil(8),
            Self::Direct { channels, deep } => (width * channels) << u8::from(deep),
        }
    }

    /// The page of a picture that was decoded whole into `stored`.
    pub(crate) fn into_page(self, size: (usize, usize), stored: Vec<u8>) -> Page<'static> {
        let mut facts = Facts::new(self.kind(), size);
        facts.transparent = self.has_alpha();
        let row_bytes = self.row_bytes(size.0);
        facts.with_rows(RowsFrom(move |y, row: &mut [u8]| {
            self.unpack(&stored[y * row_bytes..], row)
        }))
    }

    /// Fills `row`, the bytes of a row of cells, from `stored`, which is long enough.
    pub(crate) fn unpack(&self, stored: &[u8], row: &mut [u8]) -> Result<()> {
        let wide = |high: u8, low: u8| u64::from(u16::from_be_bytes([high, low]));
        let rgb16 = |[r, s, g, h, b, c]: [u8; 6]| wide(r, s) | wide(g, h) << 16 | wide(b, c) << 32;
        match *self {
            Self::Indexed { bits, ref palette } => return look_up(bits, palette, stored, row),
            _ if self.is_verbatim() => row.copy_from_slice(&stored[..row.len()]),
            Self::Direct { channels, deep } => match (channels, deep) {
                (1, _) => map(stored, row, u16::from_be_bytes),
                (2, false) => map(stored, row, |[v, a]| u32::from_le_bytes([v, v, v, a])),
                (3, false) => unpack_rgb8(stored, cast_slice_mut(row)),
                (_, false) => map(stored, row, u32::from_le_bytes),
                (2, true) => map(stored, row, |[v, w, a, b]| {
                    (wide(v, w) * 0x1_0001_0001) | wide(a, b) << 48
                }),
                (3, true) => map(stored, row, |colour| rgb16(colour) | OPAQUE16),
                (_, true) => map(stored, row, |[colour @ .., a, b]: [u8; 8]| {
                    rgb16(colour) | wide(a, b) << 48
                }),
            },
        }
        Ok(())
    }
}

#[inline]
pub(crate) fn map<const N: usize, T: bytemuck::Pod>(
    stored: &[u8],
    row: &mut [u8],
    cell: impl Fn([u8; N]) -> T,
) {
    for (slot, &bytes) in cast_slice_mut(row).iter_mut().zip(stored.as_chunks().0) {
        *slot = cell(bytes);
    }
}

/// Makes four pixels from three words, which takes a quarter of the loads of going by bytes.
fn unpack_rgb8(stored: &[u8], row: &mut [u32]) {
    let (quads, rest) = row.as_chunks_mut::<4>();
    for (quad, bytes) in quads.iter_mut().zip(stored.as_chunks::<12>().0) {
        let [a, b, c] = bytemuck::cast::<_, [u32; 3]>(*bytes).map(u32::from_le);
        *quad = [a, a >> 24 | b << 8, b >> 16 | c << 16, c >> 8].map(|pixel| pixel | OPAQUE8);
    }
    let stored = &stored[quads.len() * 12..];
    map(stored, cast_slice_mut(rest), |[r, g, b]| {
        u32::from_le_bytes([r, g, b, 255])
    });
}

fn look_up(bits: usize, palette: &Palette, stored: &[u8], row: &mut [u8]) -> Result<()> {
    let colours = &*palette.colours;
    if !palette.grey {
        let highest = each_index(bits, stored, cast_slice_mut(row), |i| colours[i]);
        return palette.check(highest);
    }
    let mut done = 0;
    if bits == 1 && palette.len >= 2 {
        const ONES: u64 = 0x0101_0101_0101_0101;
        let [clear, set] = [0, 1].map(|i| u64::from(colours[i] as u8) * ONES);
        for (cells, &byte) in row.as_chunks_mut().0.iter_mut().zip(stored) {
            // The product has bit 7 - i of the byte at the top of its byte i.
            let spread = u64::from(byte).wrapping_mul(0x8040_2010_0804_0201) >> 7 & ONES;
            *cells = (clear ^ ((clear ^ set) & (spread * 255))).to_le_bytes();
        }
        done = row.len() / 8;
    }
    palette.check(each_index(
        bits,
        &stored[done..],
        &mut row[8 * done..],
        |i| colours[i] as u8,
    ))
}

/// Fills `row` with the cell for each index, and returns the highest index.
#[inline]
fn each_index<T>(bits: usize, stored: &[u8], row: &mut [T], cell: impl Fn(usize) -> T) -> usize {
    if bits == 8 {
        for (slot, &index) in row.iter_mut().zip(stored) {
            *slot = cell(index.into());
        }
        return stored[..row.len()].iter().fold(0, |a, &b| b.max(a)).into();
    }
    let mut highest = 0;
    for (slots, &byte) in row.chunks_mut(8 / bits).zip(stored) {
        let mut rest = byte;
        for slot in slots {
            let index = rest >> (8 - bits);
            rest <<= bits;
            highest = highest.max(index);
            *slot = cell(index.into());
        }
    }
    highest.into()
}

/// Refuses a channel's mask unless its bits lie together and are at most 16.
pub(crate) fn check_mask(format: &str, mask: u32) -> Result<()> {
    let max = mask.checked_shr(mask.trailing_zeros()).unwrap_or(0);
    if max > 0xffff || max & (max + 1) != 0 {
        return Err(Error::unsupported(format_args!(
            "the {format} channel mask {mask:#x}"
        )));
    }
    Ok(())
}

/// The kind of pixel whose red, green, blue and alpha are these bits of a word.
pub(crate) fn masked_kind(masks: [u32; 4]) -> Kind {
    if masks.iter().any(|mask| mask.count_ones() > 8) {
        Kind::Rgba16
    } else {
        Kind::Rgba8
    }
}

/// The pixel in `word`, with each channel scaled to `depth` bits.
#[inline]
pub(crate) fn unmask(word: u32, masks: [u32; 4], depth: usize) -> u64 {
    let full = (1 << depth) - 1;
    (0..4).fold(0, |pixel, channel| {
        let (mask, shift) = (masks[channel], masks[channel].trailing_zeros());
        let sample = match mask {
            0 if channel == 3 => full,
            0 => 0,
            _ => rescale((word & mask) >> shift, mask >> shift, full),
        };
        pixel | u64::from(sample) << (depth * channel)
    })
}
