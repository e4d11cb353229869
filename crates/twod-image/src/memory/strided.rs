//! Samples at fixed distances in a slice of bytes.

use std::ops::Range;

use super::format::Format;
use super::{Samples, invalid};
use crate::error::Result;

/// Where each sample lies: channel `c` of the pixel at `x`, `y` starts at the byte
/// `first + y * row + x * pixel + c * channel`.
///
/// ```
/// use twod_image::{Image, Layout, Strides};
///
/// // Two rows of one pixel, with the bottom row first.
/// let strides = Strides { first: 3, row: -3, pixel: 3, channel: 1 };
/// let image = Image::with_strides(&[1, 2, 3, 4, 5, 6], 1, 2, Layout::Rgb8, strides)?;
/// assert_eq!(image.height(), 2);
/// # Ok::<(), twod_image::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Strides {
    /// The first channel of the top left pixel.
    pub first: usize,
    /// The bytes from a row to the one below it.
    pub row: isize,
    /// The bytes from a pixel to the one on its right.
    pub pixel: isize,
    /// The bytes from a channel to the next of the same pixel.
    pub channel: isize,
}

impl Strides {
    /// Rows without gaps that start `stride` bytes apart.
    pub(super) fn rows(format: Format, stride: usize) -> Self {
        Self {
            first: 0,
            row: stride.try_into().unwrap_or(isize::MAX),
            pixel: format.pixel_bytes() as isize,
            channel: format.sample.bytes() as isize,
        }
    }
}

/// Every sample of the picture lies inside `bytes`.
pub(super) struct Strided<'a> {
    bytes: &'a [u8],
    format: Format,
    strides: Strides,
    /// Whether the bytes of each sample are in the reverse of the machine's order.
    is_swapped: bool,
}

impl<'a> Strided<'a> {
    pub(super) fn new(
        bytes: &'a [u8],
        (width, height): (usize, usize),
        format: Format,
        strides: Strides,
    ) -> Result<Self> {
        let axes = [
            (height, strides.row),
            (width, strides.pixel),
            (format.channels, strides.channel),
        ];
        let (mut start, mut end) = (strides.first as i128, strides.first as i128);
        for (len, stride) in axes {
            let reach = (len as i128 - 1) * stride as i128;
            start = start.saturating_add(reach.min(0));
            end = end.saturating_add(reach.max(0));
        }
        end = end.saturating_add(format.sample.bytes() as i128);
        if width > 0 && height > 0 && (start < 0 || end > bytes.len() as i128) {
            return Err(invalid(format_args!(
                "its {width}x{height} pixels lie in the bytes from {start} to {end}, but there are {}",
                bytes.len()
            )));
        }
        Ok(Self {
            bytes,
            format,
            strides,
            is_swapped: false,
        })
    }

    pub(super) fn swapped_if(self, is_swapped: bool) -> Self {
        Self { is_swapped, ..self }
    }

    /// Fills `out` with the pixels from the one at byte `start` on, whose samples have `SIZE` bytes.
    #[inline(always)]
    fn gather<const SIZE: usize>(&self, start: usize, channels: usize, out: &mut [u8]) {
        let pixels = out.as_chunks_mut::<SIZE>().0.chunks_exact_mut(channels);
        for (x, samples) in pixels.enumerate() {
            let pixel = step(start, x, self.strides.pixel);
            for (channel, sample) in samples.iter_mut().enumerate() {
                let at = step(pixel, channel, self.strides.channel);
                sample.copy_from_slice(&self.bytes[at..at + SIZE]);
                if self.is_swapped {
                    sample.reverse();
                }
            }
        }
    }

    fn has_whole_rows(&self) -> bool {
        let whole = Strides::rows(self.format, 0);
        !self.is_swapped
            && self.strides.pixel == whole.pixel
            && (self.format.channels == 1 || self.strides.channel == whole.channel)
    }
}

/// The byte that lies `steps` of `stride` from `start`.
fn step(start: usize, steps: usize, stride: isize) -> usize {
    start.wrapping_add_signed((steps as isize).wrapping_mul(stride))
}

impl Samples for Strided<'_> {
    fn row<'s>(&'s self, y: usize, columns: Range<usize>, spare: &'s mut Vec<u8>) -> &'s [u8] {
        let Self {
            format, strides, ..
        } = *self;
        let row = step(strides.first, y, strides.row);
        let pixel = |x: usize| step(row, x, strides.pixel);
        if self.has_whole_rows() {
            return &self.bytes[pixel(columns.start)..pixel(columns.end)];
        }
        spare.resize(columns.len() * format.pixel_bytes(), 0);
        let start = pixel(columns.start);
        // The usual cases, a plane of bytes and RGBA without its alpha, get unrolled loops.
        match (format.sample.bytes(), format.channels) {
            (1, 1) => self.gather::<1>(start, 1, spare),
            (1, 3) => self.gather::<1>(start, 3, spare),
            (1, channels) => self.gather::<1>(start, channels, spare),
            (2, channels) => self.gather::<2>(start, channels, spare),
            (4, channels) => self.gather::<4>(start, channels, spare),
            (_, channels) => self.gather::<8>(start, channels, spare),
        }
        spare
    }

    fn rows_in_place(&self) -> Option<(&[u8], usize)> {
        let bytes = self.bytes.get(self.strides.first..)?;
        let stride = self.strides.row.try_into().ok()?;
        self.has_whole_rows().then_some((bytes, stride))
    }
}
