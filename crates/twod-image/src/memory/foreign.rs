//! Arrays that another language describes at run time, as NumPy does.

use super::Image;
use super::format::{Format, Sample};
use super::strided::{Strided, Strides};
use crate::error::Result;

/// What the samples of such an array mean.
#[derive(Clone, Copy, Debug)]
pub struct ArrayFormat {
    /// Their type.
    pub sample: Sample,
    /// Whether the bytes of each are in the reverse of the machine's order.
    pub is_swapped: bool,
    /// How many make a pixel: grey, grey and alpha, colour, or colour and alpha.
    pub channels: usize,
    /// Whether blue comes first.
    pub is_bgr: bool,
    /// Whether a fourth channel means nothing, instead of alpha.
    pub is_padded: bool,
    /// Whether a lone channel is a grey pixel, instead of a number.
    pub is_picture: bool,
}

impl<'a> Image<'a> {
    /// Like [`with_strides`](Self::with_strides), for samples of any type.
    #[doc(hidden)]
    pub fn of_array(
        bytes: &'a [u8],
        size: (usize, usize),
        array: ArrayFormat,
        mut strides: Strides,
    ) -> Result<Self> {
        let mut format = Format::new(array.sample, array.channels);
        (format.is_bgr, format.is_array) = (array.is_bgr, !array.is_picture);
        format.has_alpha &= !(array.is_padded && array.channels == 4);
        // A view with its channels reversed is read as it is stored, which needs no gathering.
        let sample_bytes = array.sample.bytes();
        if array.channels == 3
            && strides.channel == -(sample_bytes as isize)
            && let Some(first) = strides.first.checked_sub(2 * sample_bytes)
        {
            (strides.first, strides.channel) = (first, -strides.channel);
            format.is_bgr = !format.is_bgr;
        }
        let samples = Strided::new(bytes, size, format, strides)?.swapped_if(array.is_swapped);
        Ok(Self::of(samples, size, format))
    }
}
