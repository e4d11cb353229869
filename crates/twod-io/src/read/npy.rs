//! NumPy's `.npy`: grids of numbers or characters, and pictures, in either order.

use super::numbers::{NumberClass, NumberType, WideColour};
use super::pixels::Layout;
use crate::error::{Error, ErrorKind, Result};
use crate::input::{BLOCK, Input, require};
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::page::{Facts, Page};
use crate::rows::RowsFrom;

/// A column-major array is turned into rows about this much at a time.
const BAND_BYTES: usize = 32 << 20;

pub(super) struct Header {
    number: NumberType,
    size: (usize, usize),
    /// 1, or 3 or 4 in a colour picture.
    channels: usize,
    column_major: bool,
}

/// How the numbers of a row become cells.
enum Unpacker {
    Grid(NumberType),
    /// Channels of 8 or 16 bits, and whether the low byte comes first.
    Colour(Layout, bool),
    WideColour(WideColour, usize),
}

pub(super) fn read(mut input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    // This learns the length of a short pipe.
    input.peek(BLOCK)?;
    let header = Header::read(&mut input)?;
    let Header {
        number,
        size: size @ (width, height),
        channels,
        column_major,
    } = header;
    let row_bytes = memory.check("a row", &[width, channels, number.bytes])?;
    let mut unpacker = Unpacker::new(&header);
    if column_major || matches!(unpacker, Unpacker::WideColour(..)) {
        input.make_seekable(memory)?;
    }
    let data_len = row_bytes as u64 * height as u64;
    require(input.remaining(), data_len, size)?;
    if input.remaining().is_some_and(|left| left > data_len) {
        return Err(more_data());
    }
    let start = input.position();
    if let Unpacker::WideColour(colour, _) = &mut unpacker {
        (0..height).try_for_each(|_| colour.see(input.take_exact(row_bytes)?))?;
        input.seek_to(start)?;
    }

    let mut facts = Facts::new(unpacker.kind(), size);
    facts.transparent = channels == 4;
    if !column_major {
        return Ok(facts.with_rows(RowsFrom(move |y, row: &mut [u8]| {
            unpacker.unpack(input.take_exact(row_bytes)?, row)?;
            // Only now is a long pipe's end known.
            if y + 1 == height && input.peek_byte()?.is_some() {
                return Err(more_data());
            }
            Ok(())
        })));
    }
    let band_rows = (BAND_BYTES.min(memory.bytes() as usize) / row_bytes).clamp(1, height);
    let mut band = vec![0; band_rows * row_bytes];
    Ok(facts.with_rows(RowsFrom(move |y, row: &mut [u8]| {
        if y % band_rows == 0 {
            let len = number.bytes;
            // All the columns of one channel come before those of the next.
            for column in 0..width * channels {
                input.seek_to(start + (column as u64 * height as u64 + y as u64) * len as u64)?;
                let numbers = input.take_exact(band_rows.min(height - y) * len)?;
                let at = (column % width * channels + column / width) * len;
                for (number, row) in numbers
                    .chunks_exact(len)
                    .zip(band.chunks_exact_mut(row_bytes))
                {
                    row[at..][..len].copy_from_slice(number);
                }
            }
        }
        unpacker.unpack(&band[y % band_rows * row_bytes..], row)
    })))
}

/// `numpy.save` can append arrays to one file, and to read only the first would lose matches.
fn more_data() -> Error {
    Error::malformed("more data follows the array; save each array in a file of its own")
}

impl Unpacker {
    fn new(
        &Header {
            number, channels, ..
        }: &Header,
    ) -> Self {
        match (channels, number.class, number.bytes) {
            (1, _, _) => Self::Grid(number),
            (_, NumberClass::Unsigned, 1 | 2) => {
                let deep = number.bytes == 2;
                Self::Colour(
                    Layout::Direct { channels, deep },
                    deep && !number.big_endian,
                )
            }
            _ => Self::WideColour(WideColour::new(number), channels),
        }
    }

    fn kind(&self) -> Kind {
        match self {
            Self::Grid(number) => number.kind(),
            Self::Colour(layout, _) => layout.kind(),
            Self::WideColour(..) => Kind::Rgba8,
        }
    }

    fn unpack(&self, stored: &[u8], row: &mut [u8]) -> Result<()> {
        match self {
            Self::Grid(number) => number.unpack(stored, row)?,
            Self::Colour(layout, low_byte_first) => {
                layout.unpack(stored, row)?;
                if *low_byte_first {
                    row.as_chunks_mut::<2>()
                        .0
                        .iter_mut()
                        .for_each(|sample| sample.reverse());
                }
            }
            Self::WideColour(colour, channels) => colour.unpack(*channels, stored, row),
        }
        Ok(())
    }
}

impl Header {
    /// A sound array that is no grid is unsupported or, if it is empty, foreign.
    pub(super) fn read(input: &mut Input) -> Result<Self> {
        let len = match input.array::<8>()?[6] {
            1 => u16::from_le_bytes(input.array()?).into(),
            2 | 3 => u32::from_le_bytes(input.array()?) as usize,
            version => {
                return Err(Error::unsupported(format_args!(
                    "version {version} of .npy"
                )));
            }
        };
        if len > BLOCK {
            return Err(Error::unsupported(format_args!(
                "an .npy header of {len} bytes"
            )));
        }
        let text = String::from_utf8_lossy(input.take_exact(len)?).replace('"', "'");
        let number = number_type(field(&text, "descr")?)?;
        let (size, channels) = shape(field(&text, "shape")?, number)?;
        let column_major = match field(&text, "fortran_order")? {
            value if value.starts_with("True") => true,
            value if value.starts_with("False") => false,
            _ => {
                return Err(Error::malformed(
                    "the header's fortran_order is not True or False",
                ));
            }
        };
        Ok(Self {
            number,
            size,
            channels,
            column_major,
        })
    }
}

/// The text from the value of `key` on, in a header that is a Python dictionary.
fn field<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    let after_key = header.split_once(&format!("'{key}'")).map(|(_, rest)| rest);
    let value = after_key.and_then(|rest| rest.trim_start().strip_prefix(':'));
    (value.map(str::trim_start))
        .ok_or_else(|| Error::malformed(format_args!("the header has no {key}")))
}

/// The width and height, and the number of channels.
fn shape(value: &str, number: NumberType) -> Result<((usize, usize), usize)> {
    let bad = || Error::malformed("the header's shape is not a tuple of sizes");
    let inside = value
        .strip_prefix('(')
        .and_then(|rest| rest.split_once(')'));
    let (tuple, _) = inside.ok_or_else(bad)?;
    let sizes = tuple
        .split(',')
        .map(str::trim)
        .filter(|size| !size.is_empty());
    // Python 2 wrote an L after a long integer.
    let sizes = sizes.map(|size| size.trim_end_matches('L').parse().map_err(|_| bad()));
    match sizes.collect::<Result<Vec<u64>>>()?[..] {
        [0, ..] | [_, 0, ..] => {
            Err(Error::malformed("the array has no cells").into_foreign_format())
        }
        [height, width] | [height, width, 1] => Ok((check_size(width, height)?, 1)),
        [height, width, channels @ (3 | 4)] if number.class != NumberClass::Character => {
            Ok((check_size(width, height)?, channels as usize))
        }
        _ => Err(Error::new(
            ErrorKind::Unsupported,
            format_args!(
                "the array has shape ({tuple}), but only two dimensions and pictures of (H, W, 1), \
                 (H, W, 3) and (H, W, 4) are supported"
            ),
        )),
    }
}

fn number_type(value: &str) -> Result<NumberType> {
    let quoted = value
        .strip_prefix('\'')
        .and_then(|rest| rest.split_once('\''));
    let (name, _) = quoted.ok_or_else(|| Error::unsupported("an array of records"))?;
    let (class, digit) = match *name.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
        [b'b', b'1'] | [b'?'] => (NumberClass::Boolean, b'1'),
        [b'i', digit @ (b'1' | b'2' | b'4' | b'8')] => (NumberClass::Signed, digit),
        [b'u', digit @ (b'1' | b'2' | b'4' | b'8')] => (NumberClass::Unsigned, digit),
        [b'f', digit @ (b'2' | b'4' | b'8')] => (NumberClass::Float, digit),
        [b'S', b'1'] => (NumberClass::Character, b'1'),
        [b'U', b'1'] => (NumberClass::Character, b'4'),
        _ => {
            return Err(Error::new(
                ErrorKind::Unsupported,
                format_args!(
                    "the array has type {name:?}, but only booleans, single characters and real \
                     numbers of up to 64 bits are supported"
                ),
            ));
        }
    };
    Ok(NumberType {
        class,
        bytes: (digit - b'0').into(),
        big_endian: name.starts_with('>'),
    })
}
