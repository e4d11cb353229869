//! The owned grid.

use crate::error::{Cause, ShapeError};
use crate::view::GridView;

/// A rectangle of cells, stored row after row.
///
/// ```
/// use twod_grid::Grid;
///
/// let grid = Grid::from_rows([b"abc", b"def"])?;
/// assert_eq!((grid.width(), grid.height()), (3, 2));
/// assert_eq!(grid.row(1), b"def");
/// # Ok::<(), twod_grid::ShapeError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Grid<T> {
    cells: Vec<T>,
    width: usize,
    height: usize,
}

impl<T: Copy> Grid<T> {
    /// Takes `cells` as `height` rows of `width`. Fails unless it has exactly that many.
    pub fn new(cells: Vec<T>, width: usize, height: usize) -> Result<Self, ShapeError> {
        GridView::new(&cells, width, height)?;
        Ok(Self {
            cells,
            width,
            height,
        })
    }

    /// Fills a grid with `cell(x, y)`, row by row.
    pub fn from_fn(width: usize, height: usize, mut cell: impl FnMut(usize, usize) -> T) -> Self {
        let mut cells = Vec::with_capacity(width.saturating_mul(height));
        for y in 0..height {
            cells.extend((0..width).map(|x| cell(x, y)));
        }
        Self {
            cells,
            width,
            height,
        }
    }

    /// Copies `rows`, top first. Fails if they differ in length.
    pub fn from_rows<R: AsRef<[T]>>(rows: impl IntoIterator<Item = R>) -> Result<Self, ShapeError> {
        let mut grid = Self {
            cells: Vec::new(),
            width: 0,
            height: 0,
        };
        for row in rows {
            let row = row.as_ref();
            if grid.height == 0 {
                grid.width = row.len();
            } else if row.len() != grid.width {
                return Err(Cause::Ragged {
                    row: grid.height,
                    len: row.len(),
                    width: grid.width,
                }
                .into());
            }
            grid.cells.extend_from_slice(row);
            grid.height += 1;
        }
        Ok(grid)
    }

    /// The number of columns.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    #[inline]
    pub fn height(&self) -> usize {
        self.height
    }

    /// Borrows the whole grid.
    #[inline]
    pub fn view(&self) -> GridView<'_, T> {
        GridView::from_checked(&self.cells, self.width, self.height, self.width)
    }

    /// Row `y`. Panics if there is none.
    #[inline]
    pub fn row(&self, y: usize) -> &[T] {
        self.view().row(y)
    }

    /// Row `y`, to change. Panics if there is none.
    #[inline]
    pub fn row_mut(&mut self, y: usize) -> &mut [T] {
        assert!(
            y < self.height,
            "row {y} is outside a grid of {} rows",
            self.height
        );
        &mut self.cells[y * self.width..][..self.width]
    }

    /// All cells, row after row.
    #[inline]
    pub fn cells(&self) -> &[T] {
        &self.cells
    }

    /// Gives up the cells, row after row.
    pub fn into_cells(self) -> Vec<T> {
        self.cells
    }
}

impl<'a, T: Copy> From<&'a Grid<T>> for GridView<'a, T> {
    fn from(grid: &'a Grid<T>) -> Self {
        grid.view()
    }
}
