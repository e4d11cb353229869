//! NumPy's `.npy`: two-dimensional arrays of integers or booleans, in either order.

use super::pixels::map;
use crate::error::{Error, ErrorKind, Result};
use crate::input::{BLOCK, Input, require};
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::page::{Facts, Page};
use crate::rows::RowsFrom;

/// A column-major array is turned into rows about this much at a time.
const BAND_BYTES: usize = 32 << 20;

#[derive(Clone, Copy)]
struct Element {
    class: u8,
    bytes: usize,
    big_endian: bool,
}

pub(super) fn read(mut input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let header_len = match input.array::<8>()?[6] {
        1 => u16::from_le_bytes(input.array()?).into(),
        2 | 3 => u32::from_le_bytes(input.array()?) as usize,
        version => {
            return Err(Error::unsupported(format_args!(
                "version {version} of .npy"
            )));
        }
    };
    if header_len > BLOCK {
        return Err(Error::unsupported(format_args!(
            "an .npy header of {header_len} bytes"
        )));
    }
    let header = String::from_utf8_lossy(input.take_exact(header_len)?).replace('"', "'");
    let element = Element::parse(field(&header, "descr")?)?;
    let size @ (width, height) = shape(field(&header, "shape")?)?;
    let column_major = match field(&header, "fortran_order")? {
        value if value.starts_with("True") => true,
        value if value.starts_with("False") => false,
        _ => {
            return Err(Error::malformed(
                "the header's fortran_order is not True or False",
            ));
        }
    };
    let row_bytes = memory.check("a row", &[width, element.bytes])?;
    if column_major {
        input.make_seekable(memory)?;
    }
    let data_len = row_bytes as u64 * height as u64;
    require(input.remaining(), data_len, size)?;
    if input.remaining().is_some_and(|left| left > data_len) {
        return Err(more_data());
    }

    let facts = Facts::new(element.kind(), size);
    if !column_major {
        return Ok(facts.with_rows(RowsFrom(move |y, row: &mut [u8]| {
            element.unpack(input.take_exact(row_bytes)?, row);
            // Only now is a long pipe's end known.
            if y + 1 == height && input.peek_byte()?.is_some() {
                return Err(more_data());
            }
            Ok(())
        })));
    }
    let band_rows = (BAND_BYTES.min(memory.bytes() as usize) / row_bytes).clamp(1, height);
    let (start, mut band) = (input.position(), vec![0; band_rows * row_bytes]);
    Ok(facts.with_rows(RowsFrom(move |y, row: &mut [u8]| {
        if y % band_rows == 0 {
            let len = element.bytes;
            for x in 0..width {
                input.seek_to(start + (x as u64 * height as u64 + y as u64) * len as u64)?;
                let column = input.take_exact(band_rows.min(height - y) * len)?;
                for (cell, row) in column
                    .chunks_exact(len)
                    .zip(band.chunks_exact_mut(row_bytes))
                {
                    row[x * len..][..len].copy_from_slice(cell);
                }
            }
        }
        element.unpack(&band[y % band_rows * row_bytes..], row);
        Ok(())
    })))
}

/// `numpy.save` can append arrays to one file, and to read only the first would lose matches.
fn more_data() -> Error {
    Error::malformed("more data follows the array; save each array in a file of its own")
}

/// The text from the value of `key` on, in a header that is a Python dictionary.
fn field<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    let after_key = header.split_once(&format!("'{key}'")).map(|(_, rest)| rest);
    let value = after_key.and_then(|rest| rest.trim_start().strip_prefix(':'));
    (value.map(str::trim_start))
        .ok_or_else(|| Error::malformed(format_args!("the header has no {key}")))
}

/// The width and height.
fn shape(value: &str) -> Result<(usize, usize)> {
    let bad = || Error::malformed("the header's shape is not a tuple of sizes");
    let (tuple, _) = (value
        .strip_prefix('(')
        .and_then(|rest| rest.split_once(')')))
    .ok_or_else(bad)?;
    let sizes = (tuple
        .split(',')
        .map(str::trim)
        .filter(|size| !size.is_empty()))
    // Python 2 wrote an L after a long integer.
    .map(|size| size.trim_end_matches('L').parse().map_err(|_| bad()))
    .collect::<Result<Vec<u64>>>()?;
    match sizes[..] {
        [height, width] => check_size(width, height),
        _ => Err(Error::new(
            ErrorKind::Unsupported,
            format_args!("the array has shape ({tuple}), but only two dimensions are supported"),
        )),
    }
}

impl Element {
    fn parse(value: &str) -> Result<Self> {
        let Some((name, _)) = value
            .strip_prefix('\'')
            .and_then(|rest| rest.split_once('\''))
        else {
            return Err(Error::unsupported("an array of records"));
        };
        let (class, bytes) = match *name.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
            [b'b', b'1'] | [b'?'] => (b'b', 1),
            [b'f', digit @ (b'4' | b'8')] => (b'f', digit - b'0'),
            [class @ (b'i' | b'u'), digit @ (b'1' | b'2' | b'4' | b'8')] => (class, digit - b'0'),
            _ => {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    format_args!(
                        "the array has type {name:?}, but only numbers and booleans are supported"
                    ),
                ));
            }
        };
        Ok(Self {
            class,
            bytes: bytes.into(),
            big_endian: name.starts_with('>'),
        })
    }

    fn kind(self) -> Kind {
        match (self.class, self.bytes) {
            (b'b', _) => Kind::Boolean,
            (b'f', _) => Kind::Float,
            (b'u', 1) => Kind::Unsigned8,
            (b'u', 2) => Kind::Unsigned16,
            (b'u', 8) => Kind::Unsigned64,
            _ => Kind::Integer,
        }
    }

    fn unpack(self, stored: &[u8], row: &mut [u8]) {
        match (self.class, self.bytes) {
            (b'b', _) => map(stored, row, |[byte]| u8::from(byte != 0)),
            (b'f', 4) => map(stored, row, |b| {
                Kind::float_cell(f32::from_le_bytes(self.low_first(b)).into())
            }),
            (b'f', _) => map(stored, row, |b| {
                Kind::float_cell(f64::from_le_bytes(self.low_first(b)))
            }),
            (b'u', 1) => row.copy_from_slice(&stored[..row.len()]),
            (b'u', 2) => map(stored, row, |b| u16::from_le_bytes(self.low_first(b))),
            (b'u', 4) => map(stored, row, |b| {
                i64::from(u32::from_le_bytes(self.low_first(b)))
            }),
            (_, 1) => map(stored, row, |b| i64::from(i8::from_le_bytes(b))),
            (_, 2) => map(stored, row, |b| {
                i64::from(i16::from_le_bytes(self.low_first(b)))
            }),
            (_, 4) => map(stored, row, |b| {
                i64::from(i32::from_le_bytes(self.low_first(b)))
            }),
            (_, _) => map(stored, row, |b| u64::from_le_bytes(self.low_first(b))),
        }
    }

    #[inline]
    fn low_first<const N: usize>(self, mut bytes: [u8; N]) -> [u8; N] {
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }
}
