//! The borrowed, strided grid.

use std::fmt;

use crate::error::{Cause, ShapeError};
use crate::grid::Grid;
use crate::region::Region;

/// A rectangle of cells in somebody else's buffer. Rows are contiguous and start a fixed number of
/// cells apart.
///
/// ```
/// use twod_grid::GridView;
///
/// let view = GridView::new(b"abcdef", 3, 2)?;
/// assert_eq!((view.row(1), view.get(2, 0)), (&b"def"[..], Some(b'c')));
/// # Ok::<(), twod_grid::ShapeError>(())
/// ```
#[derive(Clone, Copy)]
pub struct GridView<'a, T> {
    /// Holds `(height - 1) * stride + width` cells or more, unless the height is 0.
    cells: &'a [T],
    width: usize,
    height: usize,
    stride: usize,
}

impl<'a, T: Copy> GridView<'a, T> {
    /// Views `cells` as `height` rows of `width`. Fails unless it has exactly that many.
    pub fn new(cells: &'a [T], width: usize, height: usize) -> Result<Self, ShapeError> {
        if width.checked_mul(height) != Some(cells.len()) {
            return Err(Cause::Length {
                len: cells.len(),
                width,
                height,
            }
            .into());
        }
        Ok(Self::from_checked(cells, width, height, width))
    }

    /// Views rows that start `stride` cells apart. The last row needs no padding.
    ///
    /// Fails if the stride is less than the width or the buffer is too short.
    pub fn with_stride(
        cells: &'a [T],
        width: usize,
        height: usize,
        stride: usize,
    ) -> Result<Self, ShapeError> {
        if stride < width {
            return Err(Cause::Stride { stride, width }.into());
        }
        let needed = match height.checked_sub(1) {
            Some(last) => last
                .checked_mul(stride)
                .and_then(|start| start.checked_add(width)),
            None => Some(0),
        };
        if needed.is_none_or(|needed| needed > cells.len()) {
            return Err(Cause::Length {
                len: cells.len(),
                width,
                height,
            }
            .into());
        }
        // With no second row a stride is never taken, and a huge one would overflow as bytes.
        let stride = stride.min(cells.len().max(width));
        Ok(Self::from_checked(cells, width, height, stride))
    }

    #[inline]
    pub(crate) fn from_checked(cells: &'a [T], width: usize, height: usize, stride: usize) -> Self {
        Self {
            cells,
            width,
            height,
            stride,
        }
    }

    /// The number of columns.
    #[inline]
    pub fn width(self) -> usize {
        self.width
    }

    /// The number of rows.
    #[inline]
    pub fn height(self) -> usize {
        self.height
    }

    /// Whether there is no cell.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    /// The distance in cells from the start of one row to the start of the next.
    #[inline]
    pub fn stride(self) -> usize {
        self.stride
    }

    /// The buffer from the top left cell on: cell `(x, y)` is at `y * stride + x`.
    #[inline]
    pub fn buffer(self) -> &'a [T] {
        self.cells
    }

    /// Row `y`. Panics if there is none.
    #[inline]
    pub fn row(self, y: usize) -> &'a [T] {
        assert!(y < self.height, "the row is outside the grid");
        &self.cells[y * self.stride..][..self.width]
    }

    /// The rows, top first.
    #[inline]
    pub fn rows(self) -> impl ExactSizeIterator<Item = &'a [T]> + DoubleEndedIterator + Clone {
        (0..self.height).map(move |y| self.row(y))
    }

    /// The cell in column `x` and row `y`, if there is one.
    #[inline]
    pub fn get(self, x: usize, y: usize) -> Option<T> {
        (x < self.width && y < self.height).then(|| self.cells[y * self.stride + x])
    }

    /// The cells of `region`. Panics unless it lies inside; [`Region::clipped`] sees to that.
    #[inline]
    pub fn crop(self, region: Region) -> Self {
        assert!(
            region.right() <= self.width && region.bottom() <= self.height,
            "the region is outside the grid"
        );
        let cells = match region.height() {
            0 => &[],
            _ => &self.cells[region.y() * self.stride + region.x()..],
        };
        Self::from_checked(cells, region.width(), region.height(), self.stride)
    }

    /// Copies the cells.
    pub fn to_grid(self) -> Grid<T> {
        self.map(|cell| cell)
    }

    /// A grid of the same size, with `convert` applied to each cell.
    pub fn map<U: Copy>(self, mut convert: impl FnMut(T) -> U) -> Grid<U> {
        let mut cells = Vec::with_capacity(self.width * self.height);
        for row in self.rows() {
            cells.extend(row.iter().map(|&cell| convert(cell)));
        }
        Grid::new(cells, self.width, self.height).expect("one cell was made for each cell")
    }
}

impl<'a, T: Copy> From<&GridView<'a, T>> for GridView<'a, T> {
    fn from(view: &Self) -> Self {
        *view
    }
}

/// Views are equal when their sizes and cells are, whatever their strides.
impl<T: Copy + PartialEq> PartialEq for GridView<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        self.width == other.width && self.rows().eq(other.rows())
    }
}

impl<T: Copy + Eq> Eq for GridView<'_, T> {}

impl<T: Copy + fmt::Debug> fmt::Debug for GridView<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.rows()).finish()
    }
}
