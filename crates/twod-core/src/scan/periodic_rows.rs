//! Case I on a block of text that is never decoded whole.

use std::convert::Infallible;
use std::fmt;

use twod_grid::{RowSource, Symbol};

use super::Scratch;
use super::periodic::{PeriodicBlock, PeriodicIndex};
use super::rows::RowCells;
use crate::ids::Slot;

/// One call of [`scan_periodic_rows`].
pub struct RowSearch<'a, T> {
    /// The rows of the block, each of m to 3m/2 cells.
    pub rows: &'a mut dyn RowSource<T, Error = Infallible>,
    /// The width m of the patterns.
    pub width: usize,
    /// Only occurrences with `y < start_rows` are reported.
    pub start_rows: usize,
    /// Is given the slot, `x` and `y` of each occurrence, once.
    pub found: &'a mut dyn FnMut(Slot, usize, usize),
}

impl<T> fmt::Debug for RowSearch<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RowSearch")
            .field("width", &self.width)
            .field("start_rows", &self.start_rows)
            .finish_non_exhaustive()
    }
}

/// Searches one block at the cost of [`scan_periodic`](super::scan_periodic), and keeps O(1) words
/// of each row that it has read.
pub fn scan_periodic_rows<T: Symbol>(
    store: &impl RowCells<T>,
    index: &impl PeriodicIndex<T>,
    search: RowSearch<'_, T>,
    scratch: &mut Scratch,
) {
    let mut block = PeriodicBlock::new(store, index, search.width, search.start_rows, scratch);
    while let Ok(Some(row)) = search.rows.next_row() {
        block.push_row(row, search.found);
    }
}
