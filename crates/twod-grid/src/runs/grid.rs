//! The run-length grid.

use std::convert::Infallible;

use super::builder::RunGridBuilder;
use super::row::RunRow;
use crate::limits::{GridError, check_height};
use crate::{Grid, GridView, Region, RowSource, Symbol};

/// A grid whose rows are kept as runs of equal cells.
///
/// It takes 4 bytes a row, and 4 bytes and a cell a run, whatever its width. Grids are equal when
/// their cells are.
///
/// ```
/// use twod_grid::RunGrid;
/// use twod_grid::Grid;
///
/// let plain = Grid::from_rows([b"aaab", b"cccc"])?;
/// let grid = RunGrid::from_view(plain.view())?;
/// assert_eq!(grid.runs(0).collect::<Vec<_>>(), [(b'a', 3), (b'b', 1)]);
/// assert_eq!(grid.to_grid(), plain);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RunGrid<T> {
    pub(super) width: usize,
    /// Row `y` has the runs from `row_starts[y]` to before `row_starts[y + 1]`.
    pub(super) row_starts: Vec<u32>,
    pub(super) ends: Vec<u32>,
    pub(super) values: Vec<T>,
}

impl<T: Symbol> RunGrid<T> {
    /// Starts a grid of the given width. Fails if that is over [`MAX_WIDTH`](crate::MAX_WIDTH).
    pub fn builder(width: usize) -> Result<RunGridBuilder<T>, GridError> {
        RunGridBuilder::new(width)
    }

    /// Finds the runs of `view`, in time linear in its area. Fails if it is past a limit.
    pub fn from_view(view: GridView<'_, T>) -> Result<Self, GridError> {
        check_height(0, view.height() as u64)?;
        let mut builder = Self::builder(view.width())?;
        view.rows().try_for_each(|row| builder.push_row(row))?;
        builder.finish()
    }

    /// The number of columns.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    #[inline]
    pub fn height(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// The number of runs in all rows.
    pub fn run_count(&self) -> usize {
        self.ends.len()
    }

    /// The value and length of each run of row `y`. Panics if there is no such row.
    pub fn runs(&self, y: usize) -> impl ExactSizeIterator<Item = (T, usize)> + Clone {
        let row = self.row(y);
        (0..row.len()).map(move |run| (row.values[run], row.end(run) - row.start(run)))
    }

    /// The cell in column `x` and row `y`, if there is one, by binary search in the row.
    pub fn get(&self, x: usize, y: usize) -> Option<T> {
        (x < self.width && y < self.height()).then(|| {
            let row = self.row(y);
            row.values[row.run_at(x)]
        })
    }

    /// Fills `cells` with those of row `y` from column `x` on. Panics unless they are in the grid.
    pub fn read(&self, x: usize, y: usize, cells: &mut [T]) {
        assert!(
            x <= self.width && cells.len() <= self.width - x,
            "the columns are outside the grid"
        );
        self.row(y).expand(x, cells);
    }

    /// The rows, expanded one at a time.
    pub fn rows(&self) -> RunRows<'_, T> {
        RunRows {
            grid: self,
            next: 0,
            cells: Vec::new(),
        }
    }

    /// Expands the whole grid, which takes memory for every cell.
    pub fn to_grid(&self) -> Grid<T> {
        let mut cells = vec![T::default(); self.width.saturating_mul(self.height())];
        for (y, row) in cells.chunks_exact_mut(self.width.max(1)).enumerate() {
            self.row(y).expand(0, row);
        }
        Grid::new(cells, self.width, self.height()).expect("there is a cell for each place")
    }

    /// The grid with `convert` applied to each run. Neighbours that become equal are merged.
    pub fn map<U: Symbol>(&self, mut convert: impl FnMut(T) -> U) -> RunGrid<U> {
        self.rebuilt(Region::new(0, 0, self.width, self.height()), &mut convert)
    }

    /// A copy of `region`, in time linear in its runs. Panics unless it lies inside; [`Region::clipped`]
    /// sees to that.
    pub fn crop(&self, region: Region) -> Self {
        assert!(
            region.right() <= self.width && region.bottom() <= self.height(),
            "the region is outside the grid"
        );
        self.rebuilt(region, &mut |cell| cell)
    }

    /// The heap that the grid keeps.
    pub fn heap_bytes(&self) -> usize {
        size_of::<u32>() * (self.row_starts.capacity() + self.ends.capacity())
            + size_of::<T>() * self.values.capacity()
    }

    /// The runs of row `y`, for the searches. Panics if there is no such row.
    #[doc(hidden)]
    #[inline]
    pub fn row(&self, y: usize) -> RunRow<'_, T> {
        let runs = self.row_starts[y] as usize..self.row_starts[y + 1] as usize;
        RunRow {
            ends: &self.ends[runs.clone()],
            values: &self.values[runs],
        }
    }

    fn rebuilt<U: Symbol>(&self, region: Region, convert: &mut impl FnMut(T) -> U) -> RunGrid<U> {
        let mut copy = || {
            let mut builder = RunGrid::builder(region.width())?;
            for y in region.y()..region.bottom() {
                for (value, len) in self.row(y).between(region.x(), region.right()) {
                    builder.push(convert(value), len as u64)?;
                }
                builder.end_row()?;
            }
            builder.finish()
        };
        copy().expect("a part of a grid is within the limits that the whole is")
    }
}

/// The rows of a [`RunGrid`] as a [`RowSource`]. It holds one expanded row.
#[derive(Clone, Debug)]
pub struct RunRows<'a, T> {
    grid: &'a RunGrid<T>,
    next: usize,
    cells: Vec<T>,
}

impl<T: Symbol> RowSource<T> for RunRows<'_, T> {
    type Error = Infallible;

    fn width(&self) -> usize {
        self.grid.width
    }

    fn next_row(&mut self) -> Result<Option<&[T]>, Infallible> {
        if self.next == self.grid.height() {
            return Ok(None);
        }
        self.cells.resize(self.grid.width, T::default());
        self.grid.row(self.next).expand(0, &mut self.cells);
        self.next += 1;
        Ok(Some(&self.cells))
    }
}
