//! What the samples of a picture in memory mean.

use twod_io::Kind;

use super::invalid;
use crate::error::Result;

/// The channels of a pixel in their order, and the bits of each. Samples of 16 bits have the
/// machine's byte order, and need not be aligned. Alpha is straight, not premultiplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// One byte, 0 being black.
    Grey8,
    /// Red, green and blue bytes.
    Rgb8,
    /// Blue, green and red bytes.
    Bgr8,
    /// Red, green, blue and alpha bytes.
    Rgba8,
    /// Blue, green, red and alpha bytes.
    Bgra8,
    /// Blue, green and red bytes, and one that means nothing, as screens are often captured.
    Bgrx8,
    /// One sample of 16 bits, 0 being black.
    Grey16,
    /// Red, green and blue, of 16 bits each.
    Rgb16,
    /// Blue, green and red, of 16 bits each.
    Bgr16,
    /// Red, green, blue and alpha, of 16 bits each.
    Rgba16,
    /// Blue, green, red and alpha, of 16 bits each.
    Bgra16,
}

/// The type of one sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Sample {
    /// A byte of 0 or 1.
    Bool,
    /// A byte that is true unless it is 0, as in NumPy.
    ByteFlag,
    /// A Unicode code point in 32 bits.
    Character,
    U8,
    U16,
    U32,
    U64,
    I8,
    I16,
    I32,
    I64,
    F32,
    F64,
}

impl Sample {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Bool | Self::ByteFlag | Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::Character | Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    /// Whether a colour channel of this type is read at 16 bits.
    pub(super) fn is_deep(self) -> bool {
        matches!(self, Self::U16 | Self::F32 | Self::F64)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub(super) sample: Sample,
    pub(super) channels: usize,
    pub(super) is_bgr: bool,
    /// Whether the last channel is alpha.
    pub(crate) has_alpha: bool,
    /// Whether a lone channel is a number, not a grey pixel.
    pub(super) is_array: bool,
}

impl Format {
    /// Grey, grey and alpha, RGB or RGBA.
    pub(super) fn new(sample: Sample, channels: usize) -> Self {
        Self {
            sample,
            channels,
            is_bgr: false,
            has_alpha: matches!(channels, 2 | 4),
            is_array: false,
        }
    }

    pub(crate) fn pixel_bytes(self) -> usize {
        self.channels.saturating_mul(self.sample.bytes())
    }

    /// The kind of cell that a pixel becomes. Fails if the channels are not those of a picture.
    pub(crate) fn kind(self) -> Result<Kind> {
        Ok(match (self.channels, self.sample) {
            (1, Sample::Character) => Kind::Character,
            (_, Sample::Character) => return Err(invalid("characters cannot be colour channels")),
            (1, sample) if self.is_array => match sample {
                Sample::Bool | Sample::ByteFlag => Kind::Boolean,
                Sample::U8 => Kind::Unsigned8,
                Sample::U16 => Kind::Unsigned16,
                Sample::U64 => Kind::Unsigned64,
                Sample::F32 | Sample::F64 => Kind::Float,
                _ => Kind::Integer,
            },
            (1, sample) if sample.is_deep() => Kind::Grey16,
            (1, _) => Kind::Grey8,
            (2..=4, sample) if sample.is_deep() => Kind::Rgba16,
            (2..=4, _) => Kind::Rgba8,
            (channels, _) => {
                return Err(invalid(format_args!(
                    "its last axis has {channels} channels, where a picture has 1 to 4: the axes \
                     must be row, column and channel"
                )));
            }
        })
    }

    /// Whether the samples need no conversion to be cells.
    pub(super) fn samples_are_cells(self) -> bool {
        match (self.channels, self.sample) {
            (1, Sample::U8 | Sample::U16 | Sample::Character) => true,
            (1, Sample::Bool | Sample::U64 | Sample::I64) => self.is_array,
            _ => false,
        }
    }
}

impl From<Layout> for Format {
    fn from(layout: Layout) -> Self {
        let (sample, channels, is_bgr) = match layout {
            Layout::Grey8 => (Sample::U8, 1, false),
            Layout::Rgb8 => (Sample::U8, 3, false),
            Layout::Bgr8 => (Sample::U8, 3, true),
            Layout::Rgba8 => (Sample::U8, 4, false),
            Layout::Bgra8 | Layout::Bgrx8 => (Sample::U8, 4, true),
            Layout::Grey16 => (Sample::U16, 1, false),
            Layout::Rgb16 => (Sample::U16, 3, false),
            Layout::Bgr16 => (Sample::U16, 3, true),
            Layout::Rgba16 => (Sample::U16, 4, false),
            Layout::Bgra16 => (Sample::U16, 4, true),
        };
        Self {
            is_bgr,
            has_alpha: channels == 4 && layout != Layout::Bgrx8,
            ..Self::new(sample, channels)
        }
    }
}
