//! The pictures of the `image` crate.

use std::ops::Deref;

use image::{DynamicImage, GenericImageView, ImageBuffer, Luma, LumaA, Pixel, Rgb, Rgba, SubImage};
use twod::Region;

use self::sealed::Whole;
use super::format::{Format, Sample};
use super::{Image, Strided, Strides};

mod sealed {
    /// A picture that a `SubImage` can be a part of.
    pub trait Whole {
        fn as_image(&self) -> super::Image<'_>;
    }
}

impl<'a> Image<'a> {
    /// The rows of a buffer, which always has the samples for its size.
    fn of_buffer(bytes: &'a [u8], (width, height): (u32, u32), format: Format) -> Self {
        let size = (width as usize, height as usize);
        let strides = Strides::rows(format, size.0 * format.pixel_bytes());
        let samples = Strided::new(bytes, size, format, strides);
        Self::of(samples.expect("a buffer holds its pixels"), size, format)
    }
}

macro_rules! images_from_buffers {
    ($($subpixel:ty => $sample:ident),*) => {$(
        images_from_buffers!($subpixel, $sample: Luma, LumaA, Rgb, Rgba);
    )*};
    ($subpixel:ty, $sample:ident: $($pixel:ident),*) => {$(
        impl<'a, C> From<&'a ImageBuffer<$pixel<$subpixel>, C>> for Image<'a>
        where
            C: Deref<Target = [$subpixel]>,
        {
            fn from(buffer: &'a ImageBuffer<$pixel<$subpixel>, C>) -> Self {
                let channels = $pixel::<$subpixel>::CHANNEL_COUNT.into();
                let bytes = bytemuck::cast_slice::<$subpixel, u8>(buffer.as_raw());
                Self::of_buffer(bytes, buffer.dimensions(), Format::new(Sample::$sample, channels))
            }
        }

        impl<C: Deref<Target = [$subpixel]>> Whole for ImageBuffer<$pixel<$subpixel>, C> {
            fn as_image(&self) -> Image<'_> {
                self.into()
            }
        }
    )*};
}

images_from_buffers!(u8 => U8, u16 => U16, f32 => F32);

impl<'a> From<&'a DynamicImage> for Image<'a> {
    fn from(picture: &'a DynamicImage) -> Self {
        let colour = picture.color();
        let sample = match colour.bytes_per_pixel() / colour.channel_count() {
            1 => Sample::U8,
            2 => Sample::U16,
            _ => Sample::F32,
        };
        let format = Format::new(sample, colour.channel_count().into());
        Self::of_buffer(picture.as_bytes(), picture.dimensions(), format)
    }
}

impl Whole for DynamicImage {
    fn as_image(&self) -> Image<'_> {
        self.into()
    }
}

/// Matches are in the coordinates of the part, not of the whole picture.
impl<'a, I> From<&'a SubImage<I>> for Image<'a>
where
    I: Deref<Target: GenericImageView + Whole>,
{
    fn from(part: &'a SubImage<I>) -> Self {
        let ((x, y), (width, height)) = (part.offsets(), part.dimensions());
        let [x, y, width, height] = [x, y, width, height].map(|number| number as usize);
        part.inner()
            .as_image()
            .cropped(Region::new(x, y, width, height))
    }
}
