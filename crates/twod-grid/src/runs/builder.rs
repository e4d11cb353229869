//! Making a run-length grid from runs that may be wrong.

use super::grid::RunGrid;
use crate::Symbol;
use crate::limits::{Cause, GridError, MAX_PIECES, check_height, check_width};

/// Takes runs from left to right and rows from top to bottom, and checks each.
///
/// Equal neighbours are merged and empty runs are dropped. A call that fails changes nothing.
///
/// ```
/// use twod_grid::RunGrid;
///
/// let mut builder = RunGrid::<u8>::builder(1_000_000)?;
/// builder.push(0, 17)?;
/// builder.push(1, 3)?;
/// builder.end_row_with(0)?;
/// builder.push_flat_rows(0, 999)?;
/// let grid = builder.finish()?;
/// assert_eq!((grid.height(), grid.run_count()), (1000, 1002));
/// # Ok::<(), twod_grid::GridError>(())
/// ```
#[derive(Clone, Debug)]
pub struct RunGridBuilder<T> {
    /// The ended rows, and after them the runs of the open row.
    grid: RunGrid<T>,
    column: usize,
}

impl<T: Symbol> RunGridBuilder<T> {
    pub(super) fn new(width: usize) -> Result<Self, GridError> {
        check_width(width)?;
        let grid = RunGrid {
            width,
            row_starts: vec![0],
            ends: Vec::new(),
            values: Vec::new(),
        };
        Ok(Self { grid, column: 0 })
    }

    /// The number of cells in the open row.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The number of rows ended.
    pub fn height(&self) -> usize {
        self.grid.height()
    }

    /// Adds `len` cells to the open row. Fails if they pass its end.
    #[inline]
    pub fn push(&mut self, value: T, len: u64) -> Result<(), GridError> {
        if len > (self.grid.width - self.column) as u64 {
            return Err(Cause::RunPastEnd {
                len,
                x: self.column,
                y: self.height(),
                width: self.grid.width,
            }
            .into());
        }
        if len == 0 {
            return Ok(());
        }
        let end = self.column + len as usize;
        if self.column > 0 && self.grid.values.last() == Some(&value) {
            self.grid.ends.pop();
        } else {
            self.check_room(1)?;
            self.grid.values.push(value);
        }
        self.grid.ends.push(end as u32);
        self.column = end;
        Ok(())
    }

    /// Ends the open row. Fails unless it is full.
    pub fn end_row(&mut self) -> Result<(), GridError> {
        self.check_row_length(self.column)?;
        check_height(self.height(), 1)?;
        self.grid.row_starts.push(self.grid.ends.len() as u32);
        self.column = 0;
        Ok(())
    }

    /// Fills what is left of the open row with `value`, and ends it.
    pub fn end_row_with(&mut self, value: T) -> Result<(), GridError> {
        check_height(self.height(), 1)?;
        self.push(value, (self.grid.width - self.column) as u64)?;
        self.end_row()
    }

    /// Calls [`end_row_with`](Self::end_row_with) `count` times. Too many rows are refused at once.
    pub fn push_flat_rows(&mut self, value: T, count: u64) -> Result<(), GridError> {
        check_height(self.height(), count)?;
        self.check_room(count as usize)?;
        (0..count).try_for_each(|_| self.end_row_with(value))
    }

    /// Adds `cells` to the open row and ends it. Fails unless they just fill it.
    pub fn push_row(&mut self, cells: &[T]) -> Result<(), GridError> {
        self.check_row_length(self.column + cells.len())?;
        check_height(self.height(), 1)?;
        self.check_room(cells.len())?;
        for run in cells.chunk_by(T::eq) {
            self.push(run[0], run.len() as u64)?;
        }
        self.end_row()
    }

    /// The grid. An open row that is full is ended; one that is partly filled is an error.
    pub fn finish(mut self) -> Result<RunGrid<T>, GridError> {
        if self.column > 0 {
            self.end_row()?;
        }
        self.grid.row_starts.shrink_to_fit();
        self.grid.ends.shrink_to_fit();
        self.grid.values.shrink_to_fit();
        Ok(self.grid)
    }

    fn check_row_length(&self, len: usize) -> Result<(), GridError> {
        let (y, width) = (self.height(), self.grid.width);
        if len != width {
            return Err(Cause::RowLength { y, len, width }.into());
        }
        Ok(())
    }

    #[inline]
    fn check_room(&self, runs: usize) -> Result<(), GridError> {
        if runs > MAX_PIECES - self.grid.ends.len() {
            return Err(Cause::TooManyPieces("runs").into());
        }
        Ok(())
    }
}
