//! Stored numbers of any width, as NumPy arrays and TIFF samples hold them.

use super::pixels::map;
use crate::convert::OPAQUE8;
use crate::error::{Error, ErrorKind, Result};
use crate::kind::Kind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NumberClass {
    Boolean,
    Unsigned,
    Signed,
    Float,
    /// The number of a Unicode scalar value.
    Character,
}

#[derive(Clone, Copy)]
pub(super) struct NumberType {
    pub(super) class: NumberClass,
    /// 1, 2, 4 or 8.
    pub(super) bytes: usize,
    pub(super) big_endian: bool,
}

impl NumberType {
    pub(super) fn kind(self) -> Kind {
        match (self.class, self.bytes) {
            (NumberClass::Boolean, _) => Kind::Boolean,
            (NumberClass::Character, _) => Kind::Character,
            (NumberClass::Float, _) => Kind::Float,
            (NumberClass::Unsigned, 1) => Kind::Unsigned8,
            (NumberClass::Unsigned, 2) => Kind::Unsigned16,
            (NumberClass::Unsigned, 8) => Kind::Unsigned64,
            _ => Kind::Integer,
        }
    }

    /// Fills `row`, the bytes of a row of cells, from `stored`, which is long enough.
    pub(super) fn unpack(self, stored: &[u8], row: &mut [u8]) -> Result<()> {
        use NumberClass::{Boolean, Character, Float, Signed, Unsigned};
        let short = |bytes| u16::from_le_bytes(self.low_first(bytes));
        let long = |bytes| u32::from_le_bytes(self.low_first(bytes));
        let longest = |bytes| u64::from_le_bytes(self.low_first(bytes));
        match (self.class, self.bytes) {
            (Boolean, _) => map(stored, row, |[byte]| u8::from(byte != 0)),
            (Character, 1) => map(stored, row, |[byte]| u32::from(byte)),
            (Character, _) => {
                map(stored, row, long);
                let cells = bytemuck::cast_slice::<u8, u32>(row);
                return cells
                    .iter()
                    .try_for_each(|&cell| Kind::Character.check_holds(cell.into()));
            }
            (Float, 2) => map(stored, row, |b| Kind::float_cell(half_float(short(b)))),
            (Float, 4) => map(stored, row, |b| {
                Kind::float_cell(f32::from_bits(long(b)).into())
            }),
            (Float, _) => map(stored, row, |b| {
                Kind::float_cell(f64::from_bits(longest(b)))
            }),
            (Unsigned, 1) => row.copy_from_slice(&stored[..row.len()]),
            (Unsigned, 2) => map(stored, row, short),
            (Unsigned, 4) => map(stored, row, |b| u64::from(long(b))),
            (Signed, 1) => map(stored, row, |[byte]| i64::from(byte as i8)),
            (Signed, 2) => map(stored, row, |b| i64::from(short(b) as i16)),
            (Signed, 4) => map(stored, row, |b| i64::from(long(b) as i32)),
            (Signed | Unsigned, _) => map(stored, row, longest),
        }
        Ok(())
    }

    #[inline]
    fn low_first<const N: usize>(self, mut bytes: [u8; N]) -> [u8; N] {
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }

    /// The value of one stored number, to the nearest `f64`.
    fn value(self, stored: &[u8]) -> f64 {
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.big_endian {
            stored.iter().fold(0, push)
        } else {
            stored.iter().rfold(0, push)
        };
        let unused = 64 - 8 * self.bytes;
        match (self.class, self.bytes) {
            (NumberClass::Float, 2) => half_float(bits as u16),
            (NumberClass::Float, 4) => f32::from_bits(bits as u32).into(),
            (NumberClass::Float, _) => f64::from_bits(bits),
            (NumberClass::Signed, _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }
}

/// The value of an IEEE 754 float of 16 bits.
fn half_float(bits: u16) -> f64 {
    let (exponent, fraction) = (u32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => fraction / f64::from(1 << 24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * f64::from(1 << exponent) / f64::from(1 << 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}

/// Colour channels that hold 8-bit levels in a wider type of number. Nothing says which number is
/// full brightness, so every sample is [seen](Self::see) before the first is unpacked.
pub(super) struct WideColour {
    number: NumberType,
    /// The factors that take each sample so far to a level, the likeliest first.
    scales: Vec<f64>,
}

impl WideColour {
    pub(super) fn new(number: NumberType) -> Self {
        let scales = match (number.class, number.bytes) {
            (NumberClass::Boolean, _) => vec![255.0],
            (NumberClass::Float, _) => vec![255.0, 1.0],
            (NumberClass::Unsigned, 4) => vec![1.0, 255.0 / f64::from(u32::MAX)],
            _ => vec![1.0],
        };
        Self { number, scales }
    }

    /// Fails once no scale takes all the samples to levels.
    pub(super) fn see(&mut self, stored: &[u8]) -> Result<()> {
        // A level divided by 255 comes back within this much, from a float of 16 or of 32 bits.
        let tolerance = if self.number.bytes == 2 { 0.07 } else { 1e-4 };
        for sample in stored.chunks_exact(self.number.bytes) {
            let value = self.number.value(sample);
            self.scales.retain(|scale| {
                let level = (value * scale + 0.5) as u8;
                (value * scale - f64::from(level)).abs() <= tolerance
            });
            if self.scales.is_empty() {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    format_args!(
                        "a colour sample of {value} is not supported: samples must all be whole \
                         numbers up to 255, or all such numbers divided by 255; convert the \
                         picture to 8 or 16 unsigned bits"
                    ),
                ));
            }
        }
        Ok(())
    }

    /// Fills a row of [`Kind::Rgba8`] from pixels of 3 or 4 channels.
    pub(super) fn unpack(&self, channels: usize, stored: &[u8], row: &mut [u8]) {
        let (bytes, scale) = (self.number.bytes, self.scales[0]);
        let fill = if channels == 3 { OPAQUE8 } else { 0 };
        let cells = bytemuck::cast_slice_mut::<u8, u32>(row);
        for (cell, pixel) in cells.iter_mut().zip(stored.chunks_exact(channels * bytes)) {
            let levels = pixel
                .chunks_exact(bytes)
                .map(|sample| (self.number.value(sample) * scale + 0.5) as u8);
            *cell = levels.rfold(0, |cell, level| cell << 8 | u32::from(level)) | fill;
        }
    }
}
