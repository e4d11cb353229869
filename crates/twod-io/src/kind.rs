//! What a cell means, and which kinds of cell can be compared.

use std::fmt;

use twod_grid::Symbol;

use crate::error::{Error, ErrorKind};

/// What the cells of a grid mean, and so which integer type holds them.
///
/// Pixels compare with pixels, numbers with numbers and characters with characters. The cells of
/// NumPy's `uint8`, `uint16` and boolean arrays and of Life files are numbers that also stand for
/// pixels. Other numbers compare with the level of a grey pixel, at the pixel's own depth.
///
/// ```
/// use twod_io::Kind;
///
/// assert_eq!(Kind::Grey16.join(Kind::Rgba8)?, Kind::Rgba16);
/// assert_eq!(Kind::Grey8.convert(0x12, Kind::Grey16), Some(0x1212));
/// assert_eq!(Kind::Grey16.convert(0x1234, Kind::Grey8), None);
/// assert!(Kind::Character.join(Kind::Rgba8).is_err());
/// # Ok::<(), twod_io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// `u8`: an opaque grey pixel, 0 being black.
    Grey8 = 1,
    /// `u16`: an opaque grey pixel, 0 being black.
    Grey16 = 2,
    /// `u32`: red in the lowest byte, then green, blue and straight alpha.
    Rgba8 = 3,
    /// `u64`: red in the lowest 16 bits, then green, blue and straight alpha.
    Rgba16 = 4,
    /// `u32`: a Unicode scalar value.
    Character = 5,
    /// `u64`: the bits of an `i64`.
    Integer = 6,
    /// `u8`: a number, and among pixels that [`Grey8`](Self::Grey8).
    Unsigned8 = 7,
    /// `u16`: a number, and among pixels that [`Grey16`](Self::Grey16).
    Unsigned16 = 8,
    /// `u8`: the number 0 or 1, and among pixels black or white, as NumPy's users draw them.
    Boolean = 9,
    /// `u8`: the state of a Life cell, a number. Among pixels, dead is white and state `s` is the
    /// grey `s - 1`, so live is black. Among characters, dead is `.` and live is `O`.
    State = 10,
    /// `u64`: a number.
    Unsigned64 = 11,
    /// `u64`: the bits of an `f64`. Zero has no sign and there is one NaN, so cells are equal when
    /// their values are, and a NaN equals a NaN.
    Float = 12,
}

impl Kind {
    pub(crate) const ALL: [Self; 12] = [
        Self::Grey8,
        Self::Grey16,
        Self::Rgba8,
        Self::Rgba16,
        Self::Character,
        Self::Integer,
        Self::Unsigned8,
        Self::Unsigned16,
        Self::Boolean,
        Self::State,
        Self::Unsigned64,
        Self::Float,
    ];

    /// The size of a cell: 1, 2, 4 or 8 for `u8`, `u16`, `u32` or `u64`.
    pub fn cell_bytes(self) -> usize {
        match self {
            Self::Grey8 | Self::Unsigned8 | Self::Boolean | Self::State => 1,
            Self::Grey16 | Self::Unsigned16 => 2,
            Self::Rgba8 | Self::Character => 4,
            Self::Rgba16 | Self::Integer | Self::Unsigned64 | Self::Float => 8,
        }
    }

    /// The number that stands for this kind in files. It never changes.
    pub fn code(self) -> u8 {
        self as u8
    }

    /// The kind with this [`code`](Self::code).
    pub fn from_code(code: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.code() == code)
    }

    /// The narrowest kind that holds the cells of both, or an error that says that they cannot be
    /// compared. Three joins hold only the usual cells: [`Integer`](Self::Integer) lacks unsigned
    /// numbers from 2^63, [`Float`](Self::Float) lacks most integers past 2^53,
    /// and [`Character`](Self::Character) lacks Life states over 1.
    pub fn join(self, other: Self) -> Result<Self, Error> {
        if self == other {
            return Ok(self);
        }
        if let (Some(left), Some(right)) = (self.number_rank(), other.number_rank()) {
            return Ok(if left > right { self } else { other });
        }
        if let (Some(left), Some(right)) = (self.as_pixels(), other.as_pixels()) {
            let either = |kinds: [Self; 2]| kinds.contains(&left) || kinds.contains(&right);
            let deep = either([Self::Grey16, Self::Rgba16]);
            return Ok(match (either([Self::Rgba8, Self::Rgba16]), deep) {
                (false, false) => Self::Grey8,
                (false, true) => Self::Grey16,
                (true, false) => Self::Rgba8,
                (true, true) => Self::Rgba16,
            });
        }
        if self.compares_by_value(other) {
            return Ok(if self.is_grey() { other } else { self });
        }
        if self.has_characters() && other.has_characters() {
            return Ok(Self::Character);
        }
        Err(Error::new(
            ErrorKind::UnlikeKinds,
            format_args!("{self} cannot be compared with {other}"),
        ))
    }

    /// The kind of pixel that these cells are or stand for, if any.
    pub fn as_pixels(self) -> Option<Self> {
        match self {
            Self::Grey8 | Self::Grey16 | Self::Rgba8 | Self::Rgba16 => Some(self),
            Self::Unsigned8 | Self::Boolean | Self::State => Some(Self::Grey8),
            Self::Unsigned16 => Some(Self::Grey16),
            Self::Character | Self::Integer | Self::Unsigned64 | Self::Float => None,
        }
    }

    /// Orders the kinds of number so that each holds the values of those before it.
    pub(crate) fn number_rank(self) -> Option<u8> {
        match self {
            Self::Boolean => Some(0),
            Self::State => Some(1),
            Self::Unsigned8 => Some(2),
            Self::Unsigned16 => Some(3),
            Self::Unsigned64 => Some(4),
            Self::Integer => Some(5),
            Self::Float => Some(6),
            _ => None,
        }
    }

    /// Whether cells of the two kinds compare as numbers: both are numbers, or one is a grey and
    /// the other a number that stands for no pixel.
    #[inline]
    pub(crate) fn compares_by_value(self, other: Self) -> bool {
        match (self.number_rank(), other.number_rank()) {
            (Some(_), Some(_)) => true,
            (Some(_), None) => other.is_grey() && self.as_pixels().is_none(),
            (None, Some(_)) => self.is_grey() && other.as_pixels().is_none(),
            (None, None) => false,
        }
    }

    fn is_grey(self) -> bool {
        matches!(self, Self::Grey8 | Self::Grey16)
    }

    /// The [`Float`](Self::Float) cell for `value`.
    #[doc(hidden)]
    #[inline]
    pub fn float_cell(value: f64) -> u64 {
        const QUIET_NAN: u64 = 0x7ff8 << 48;
        // Adding zero turns -0 into 0, and changes nothing else.
        if value.is_nan() {
            QUIET_NAN
        } else {
            (value + 0.0).to_bits()
        }
    }

    pub(crate) fn has_characters(self) -> bool {
        matches!(self, Self::Character | Self::State)
    }

    #[track_caller]
    pub(crate) fn assert_held_by<T: Symbol>(self) {
        assert_eq!(
            size_of::<T>(),
            self.cell_bytes(),
            "the cell type is not the one that holds {self}"
        );
    }
}

/// A plural noun phrase, such as "8-bit grey pixels".
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Grey8 => "8-bit grey pixels",
            Self::Grey16 => "16-bit grey pixels",
            Self::Rgba8 => "8-bit colour pixels",
            Self::Rgba16 => "16-bit colour pixels",
            Self::Character => "characters",
            Self::Integer => "integers",
            Self::Unsigned8 => "8-bit unsigned integers",
            Self::Unsigned16 => "16-bit unsigned integers",
            Self::Unsigned64 => "64-bit unsigned integers",
            Self::Float => "floating-point numbers",
            Self::Boolean => "booleans",
            Self::State => "Life states",
        })
    }
}

/// Evaluates `$body` with `$cell` naming the integer type that holds cells of `$kind`.
///
/// ```
/// let bits = twod_io::with_cell_type!(twod_io::Kind::Rgba8, T => T::BITS);
/// assert_eq!(bits, 32);
/// ```
#[macro_export]
macro_rules! with_cell_type {
    ($kind:expr, $cell:ident => $body:expr) => {
        match $crate::Kind::cell_bytes($kind) {
            1 => {
                type $cell = u8;
                $body
            }
            2 => {
                type $cell = u16;
                $body
            }
            4 => {
                type $cell = u32;
                $body
            }
            _ => {
                type $cell = u64;
                $body
            }
        }
    };
}
