//! Exact conversion of cells between kinds.

use bytemuck::{cast_slice, cast_slice_mut};
use twod_grid::Symbol;

use crate::error::{Error, ErrorKind, Result};
use crate::kind::Kind;
use crate::with_cell_type;

pub(crate) const OPAQUE8: u32 = 0xff << 24;
pub(crate) const OPAQUE16: u64 = 0xffff << 48;

impl Kind {
    /// The cell of kind `to` that equals `cell`, or `None` if there is none. Takes constant time.
    ///
    /// Two kinds of number compare as numbers, even if both also stand for pixels. Each of
    /// `.`, space, `0` and `b` is a dead Life cell, and each of `O`, `o`, `*`, `#`, `X` and `1` a
    /// live one.
    #[inline]
    pub fn convert(self, cell: u64, to: Self) -> Option<u64> {
        if self == to {
            return to.holds(cell).then_some(cell);
        }
        if self.compares_by_value(to) {
            return to.cell_of_whole_number(self.whole_number_of_cell(cell)?);
        }
        match (self, to) {
            (Self::Character, Self::State) => match u8::try_from(cell).ok()? {
                b'.' | b' ' | b'0' | b'b' => Some(0),
                b'O' | b'o' | b'*' | b'#' | b'X' | b'1' => Some(1),
                _ => None,
            },
            (Self::State, Self::Character) => match cell {
                0 => Some(b'.'.into()),
                1 => Some(b'O'.into()),
                _ => None,
            },
            _ => to.cell_of_pixel(self.pixel_of_cell(cell)?),
        }
    }

    /// Fills `target` with the equals in kind `to` of the cells of `source`, and fails at the first
    /// that has none. Panics unless `S` holds this kind and `T` holds `to`.
    #[doc(hidden)]
    pub fn convert_row<S: Symbol, T: Symbol>(
        self,
        source: &[S],
        to: Self,
        target: &mut [T],
    ) -> Result<()> {
        self.assert_held_by::<S>();
        to.assert_held_by::<T>();
        convert_cells(self, cast_slice(source), to, cast_slice_mut(target))
    }

    /// Whether `cell` is a value of this kind.
    #[inline]
    fn holds(self, cell: u64) -> bool {
        match self {
            Self::Boolean => cell <= 1,
            Self::Float => Self::float_cell(f64::from_bits(cell)) == cell,
            Self::Character => u32::try_from(cell).is_ok_and(|c| char::from_u32(c).is_some()),
            _ => cell <= u64::MAX >> (64 - 8 * self.cell_bytes()),
        }
    }

    #[inline]
    pub(crate) fn check_holds(self, cell: u64) -> Result<()> {
        if !self.holds(cell) {
            return Err(Error::malformed(format_args!(
                "{cell} is not one of the {self}"
            )));
        }
        Ok(())
    }

    /// The value of a number or the level of a grey, unless it has a fraction or is past 64 bits.
    #[inline]
    fn whole_number_of_cell(self, cell: u64) -> Option<i128> {
        match self {
            Self::Integer => Some((cell as i64).into()),
            Self::Float => {
                let value = f64::from_bits(cell);
                let whole = if value < 0.0 {
                    i128::from(value as i64)
                } else {
                    i128::from(value as u64)
                };
                // The cast saturates, and u64::MAX rounds back up to 2^64.
                (whole as f64 == value && whole != u64::MAX.into()).then_some(whole)
            }
            _ => Some(cell.into()),
        }
    }

    #[inline]
    fn cell_of_whole_number(self, number: i128) -> Option<u64> {
        match self {
            Self::Integer => i64::try_from(number).ok().map(i64::cast_unsigned),
            Self::Float => {
                let value =
                    i64::try_from(number).map_or(number as u64 as f64, |small| small as f64);
                (value as i128 == number).then(|| value.to_bits())
            }
            _ => u64::try_from(number).ok().filter(|&cell| self.holds(cell)),
        }
    }

    /// The cell as [`Kind::Rgba16`].
    #[inline]
    fn pixel_of_cell(self, cell: u64) -> Option<u64> {
        let grey = match self {
            Self::Rgba16 => return Some(cell),
            Self::Rgba8 => return Some(deepen(cell as u32)),
            Self::Character | Self::Integer | Self::Unsigned64 | Self::Float => return None,
            Self::Grey16 | Self::Unsigned16 => cell as u16,
            Self::Grey8 | Self::Unsigned8 => u16::from(cell as u8) * 257,
            Self::Boolean => u16::from(cell != 0) * 0xffff,
            Self::State => u16::from((cell as u8).wrapping_sub(1)) * 257,
        };
        Some((u64::from(grey) * 0x1_0001_0001) | OPAQUE16)
    }

    /// The only candidate comes from the low bits; it stands if it leads back to `pixel`.
    #[inline]
    fn cell_of_pixel(self, pixel: u64) -> Option<u64> {
        let cell = match self {
            Self::Rgba16 => pixel,
            Self::Rgba8 => u32::from_le_bytes([0, 16, 32, 48].map(|at| (pixel >> at) as u8)).into(),
            Self::Character | Self::Integer | Self::Unsigned64 | Self::Float => return None,
            Self::Grey16 | Self::Unsigned16 => pixel & 0xffff,
            Self::Grey8 | Self::Unsigned8 => pixel & 0xff,
            Self::Boolean => pixel & 1,
            Self::State => (pixel as u8).wrapping_add(1).into(),
        };
        (self.pixel_of_cell(cell) == Some(pixel)).then_some(cell)
    }
}

/// Scales each channel from 8 bits to 16.
#[inline]
fn deepen(pixel: u32) -> u64 {
    let pairs = (u64::from(pixel) | u64::from(pixel) << 16) & 0x0000_ffff_0000_ffff;
    ((pairs | pairs << 8) & 0x00ff_00ff_00ff_00ff) * 257
}

/// Converts cells, given as the bytes of aligned slices of their types. Fails at the first cell
/// that has no equal.
pub(crate) fn convert_cells(from: Kind, source: &[u8], to: Kind, target: &mut [u8]) -> Result<()> {
    // The common widenings get loops of their own, which vectorise.
    match (from, to) {
        _ if from == to => target.copy_from_slice(source),
        (Kind::Grey8, Kind::Grey16) => map(source, target, |v: u8| u16::from(v) * 257),
        (Kind::Grey8, Kind::Rgba8) => {
            map(source, target, |v: u8| (u32::from(v) * 0x01_0101) | OPAQUE8);
        }
        (Kind::Rgba8, Kind::Rgba16) => map(source, target, deepen),
        _ => with_cell_type!(from, S => with_cell_type!(to, T => {
            let cells = cast_slice::<u8, S>(source);
            for (&cell, slot) in cells.iter().zip(cast_slice_mut::<u8, T>(target)) {
                let equal = from.convert(cell.to_u64(), to).ok_or_else(|| no_equal(from, to))?;
                *slot = T::from_low_bits(equal);
            }
        })),
    }
    Ok(())
}

pub(crate) fn no_equal(from: Kind, to: Kind) -> Error {
    Error::new(
        ErrorKind::UnlikeKinds,
        format_args!("some of its {from} have no equal among {to}"),
    )
}

#[inline]
fn map<S: Symbol, T: Symbol>(source: &[u8], target: &mut [u8], convert: impl Fn(S) -> T) {
    for (slot, &cell) in cast_slice_mut(target).iter_mut().zip(cast_slice(source)) {
        *slot = convert(cell);
    }
}
