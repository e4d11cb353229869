//! Views of other crates' buffers.

use crate::error::{Cause, ShapeError};
use crate::view::GridView;

#[cfg(feature = "image")]
impl<'a, T: crate::Symbol> GridView<'a, T> {
    /// Views an `image` buffer, one cell a pixel, with the channels in memory order.
    ///
    /// Fails unless a pixel is exactly as large as `T` and the buffer is aligned for it: `Luma<u8>`
    /// goes with `u8`, `Rgba<u8>` with `u32` and `Rgba<u16>` with `u64`. No cell has the size of an
    /// RGB pixel, so convert those with `to_rgba8`.
    ///
    /// ```
    /// let image = image::GrayImage::from_fn(3, 2, |x, y| image::Luma([(x + 10 * y) as u8]));
    /// let view = twod_grid::GridView::<u8>::from_image(&image)?;
    /// assert_eq!(view.row(1), [10, 11, 12]);
    /// assert!(twod_grid::GridView::<u32>::from_image(&image).is_err());
    /// # Ok::<(), twod_grid::ShapeError>(())
    /// ```
    pub fn from_image<P, C>(image: &'a image::ImageBuffer<P, C>) -> Result<Self, ShapeError>
    where
        P: image::Pixel<Subpixel: crate::Symbol>,
        C: std::ops::Deref<Target = [P::Subpixel]>,
    {
        let channels = usize::from(P::CHANNEL_COUNT);
        if channels * size_of::<P::Subpixel>() != size_of::<T>() {
            return Err(Cause::Layout("a pixel and a cell differ in size").into());
        }
        let (width, height) = (image.width() as usize, image.height() as usize);
        let samples = &image.as_raw()[..width * height * channels];
        let cells = match samples {
            [] => &[],
            _ => bytemuck::try_cast_slice(samples)
                .map_err(|_| Cause::Layout("it is not aligned for the cell type"))?,
        };
        Self::new(cells, width, height)
    }
}

#[cfg(feature = "ndarray")]
impl<'a, T: Copy> GridView<'a, T> {
    /// Views an `ndarray` array, whose first axis is the row.
    ///
    /// Fails unless the array is contiguous and in row order. To view a part, view the whole and
    /// [`crop`](Self::crop) it.
    ///
    /// ```
    /// let array = ndarray::array![[1u16, 2, 3], [4, 5, 6]];
    /// assert_eq!(twod_grid::GridView::from_ndarray(array.view())?.row(1), [4, 5, 6]);
    /// assert!(twod_grid::GridView::from_ndarray(array.t()).is_err());
    /// # Ok::<(), twod_grid::ShapeError>(())
    /// ```
    pub fn from_ndarray(array: ndarray::ArrayView2<'a, T>) -> Result<Self, ShapeError> {
        let cells = array
            .to_slice()
            .ok_or(Cause::Layout("it is not contiguous and in row order"))?;
        Self::new(cells, array.ncols(), array.nrows())
    }
}
