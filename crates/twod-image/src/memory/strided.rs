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
        })
    }

    fn has_whole_rows(&self) -> bool {
        let whole = Strides::rows(self.format, 0);
        self.strides.pixel == whole.pixel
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
        spare.clear();
        for x in columns {
            for channel in 0..format.channels {
                let sample = &self.bytes[step(pixel(x), channel, strides.channel)..];
                spare.extend(sample[..format.sample.bytes()].iter().copied());
            }
        }
        spare
    }

    fn rows_in_place(&self) -> Option<(&[u8], usize)> {
        let bytes = self.bytes.get(self.strides.first..)?;
        let stride = self.strides.row.try_into().ok()?;
        self.has_whole_rows().then_some((bytes, stride))
    }
}
