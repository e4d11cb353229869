//! Pixels as planes of signed samples, and the colour axes on which they are summed.

use fearless_simd::{Level, dispatch};

use super::buffer::{Buffer, LANES};
use super::cells::Cells;
use crate::Channels;

/// The most channels that a pixel has, and so the most axes.
pub(super) const MAX_CHANNELS: usize = 4;

/// Orthogonal combinations of red, green, blue and alpha. The first is brightness, which holds most of
/// a picture's variation, so the prefilter seldom reads the others. A grey pixel has only that one.
pub(super) const AXES: [[i32; MAX_CHANNELS]; MAX_CHANNELS] =
    [[1, 1, 1, 0], [1, 0, -1, 0], [1, -2, 1, 0], [0, 0, 0, 1]];

/// How a cell splits into channels of at most 16 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PixelFormat {
    pub(super) channels: usize,
    pub(super) bits: u32,
}

impl PixelFormat {
    /// `None` if a cell is one number of more than 16 bits.
    pub(super) fn of(channels: Channels, cell_bytes: usize) -> Option<Self> {
        let (channels, bits) = match (channels, cell_bytes as u32) {
            (Channels::Rgb, bytes) => (3, 2 * bytes),
            (Channels::Rgba, bytes) => (4, 2 * bytes),
            (_, bytes) => (1, 8 * bytes),
        };
        (bits <= 16).then_some(Self { channels, bits })
    }

    /// A sample is a channel less this, so it is also the largest magnitude of a sample.
    pub(super) fn half_range(self) -> i64 {
        1 << (self.bits - 1)
    }

    /// The largest magnitude of a pixel on any axis.
    pub(super) fn axis_limit(self) -> i64 {
        self.half_range() * if self.channels == 1 { 1 } else { 4 }
    }

    /// The least multiple of every axis's squared length.
    pub(super) fn scale(self) -> i64 {
        if self.channels == 1 { 1 } else { 6 }
    }

    /// `scale` divided by each axis's squared length. The weighted dot product of two pixels on the axes
    /// is `scale` times that of their channels.
    pub(super) fn axis_weights(self) -> [i64; MAX_CHANNELS] {
        if self.channels == 1 {
            [1, 0, 0, 0]
        } else {
            [2, 3, 1, 6]
        }
    }
}

/// The samples of a tile or a pattern, one plane a channel. What lies past a row's end is unspecified,
/// and two vectors may be read from any sample.
#[derive(Debug, Default)]
pub(super) struct Samples {
    values: Buffer<i16>,
    pub(super) width: usize,
    pub(super) height: usize,
    /// A multiple of [`LANES`] that is more than the width.
    pub(super) stride: usize,
}

impl Samples {
    pub(super) fn load(&mut self, level: Level, format: PixelFormat, cells: Cells<'_>) {
        (self.width, self.height) = (cells.width, cells.height);
        // An odd number of vectors a row spreads a column over the cache's sets.
        self.stride = ((cells.width / LANES + 1) | 1) * LANES;
        let plane_len = self.stride * self.height;
        self.values
            .make_room(format.channels * plane_len + 2 * LANES);
        dispatch!(level, _simd => self.split(format, cells));
    }

    #[inline(always)]
    fn split(&mut self, format: PixelFormat, cells: Cells<'_>) {
        let mask = ((1u32 << format.bits) - 1) as u16;
        let half = format.half_range() as u16;
        for y in 0..self.height {
            for channel in 0..format.channels {
                let out =
                    &mut self.values[(channel * self.height + y) * self.stride..][..self.width];
                let shift = channel as u32 * format.bits;
                macro_rules! split {
                    ($cell:ty) => {
                        for (sample, &cell) in out.iter_mut().zip(cells.row::<$cell>(y)) {
                            *sample = ((cell >> shift) as u16 & mask).wrapping_sub(half) as i16;
                        }
                    };
                }
                match cells.cell_bytes {
                    1 => split!(u8),
                    2 => split!(u16),
                    4 => split!(u32),
                    _ => split!(u64),
                }
            }
        }
    }

    /// The samples from the start of a channel's plane on.
    #[inline(always)]
    pub(super) fn plane(&self, channel: usize) -> &[i16] {
        &self.values[channel * self.height * self.stride..]
    }

    #[inline(always)]
    pub(super) fn row(&self, channel: usize, y: usize) -> &[i16] {
        &self.plane(channel)[y * self.stride..][..self.width]
    }
}

/// A way to write integers as a few smaller ones, lowest first, so that sums of them stay in range.
/// Only the highest digit has a sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Digits {
    pub(super) count: usize,
    pub(super) bits: u32,
}

impl Digits {
    /// The place of a digit's lowest bit.
    #[inline(always)]
    pub(super) fn shift(self, digit: usize) -> u32 {
        digit as u32 * self.bits
    }

    /// What is kept of a value once it is shifted.
    #[inline(always)]
    pub(super) fn mask(self, digit: usize) -> i32 {
        if digit + 1 == self.count {
            -1
        } else {
            (1 << self.bits) - 1
        }
    }
}
