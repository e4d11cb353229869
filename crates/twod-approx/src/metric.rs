//! When two cells count as the same.

use crate::comparison::Channels;

/// How the bytes of a cell hold numbers. A [`Channels`] that does not suit the cell's size is read
/// as one unsigned number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    U8,
    U16,
    U32,
    U64,
    I64,
    F64,
    /// The lowest three or four bytes of a `u32`.
    Colour8 {
        channels: u8,
    },
    /// The lowest three or four 16-bit quarters of a `u64`.
    Colour16 {
        channels: u8,
    },
}

impl Layout {
    fn new(channels: Channels, cell_bytes: usize) -> Self {
        match (channels, cell_bytes) {
            (_, 1) => Self::U8,
            (_, 2) => Self::U16,
            (Channels::Rgb, 4) => Self::Colour8 { channels: 3 },
            (Channels::Rgba, 4) => Self::Colour8 { channels: 4 },
            (_, 4) => Self::U32,
            (Channels::Rgb, _) => Self::Colour16 { channels: 3 },
            (Channels::Rgba, _) => Self::Colour16 { channels: 4 },
            (Channels::Signed, _) => Self::I64,
            (Channels::Float, _) => Self::F64,
            (Channels::Unsigned, _) => Self::U64,
        }
    }

    pub(crate) fn channels(self) -> usize {
        match self {
            Self::Colour8 { channels } | Self::Colour16 { channels } => channels.into(),
            _ => 1,
        }
    }

    pub(crate) fn channel_bytes(self) -> usize {
        match self {
            Self::U8 | Self::Colour8 { .. } => 1,
            Self::U16 | Self::Colour16 { .. } => 2,
            Self::U32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    pub(crate) fn cell_bytes(self) -> usize {
        self.channel_bytes() * self.channels().next_power_of_two()
    }
}

/// The test that a fixed cell must pass in order not to be a mismatch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Metric {
    pub(crate) layout: Layout,
    /// The most that a channel may differ. Without one, all bits must be equal.
    pub(crate) tolerance: Option<f64>,
}

impl Metric {
    pub(crate) fn new<T>(channels: Channels, tolerance: Option<f64>) -> Self {
        let channels = tolerance.map_or(Channels::Unsigned, |_| channels);
        Self {
            layout: Layout::new(channels, size_of::<T>()),
            tolerance,
        }
    }

    /// Whether cells pass only if all their bits are equal, so that they can be hashed.
    pub(crate) fn is_bitwise(self) -> bool {
        match (self.tolerance, self.layout) {
            (None, _) => true,
            // Zeros and NaNs each have several forms, and the fourth channel is ignored.
            (
                _,
                Layout::F64 | Layout::Colour8 { channels: 3 } | Layout::Colour16 { channels: 3 },
            ) => false,
            (Some(tolerance), _) => tolerance < 1.0,
        }
    }
}
