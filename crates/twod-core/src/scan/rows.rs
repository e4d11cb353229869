//! What the scans ask of the stored pattern rows.

use lyndon::common_prefix;
use twod_grid::Symbol;

use super::memo::{Latest, Overlaps};
use crate::counters::Counters;
use crate::ids::{RowId, ShardId};

/// Reads pattern rows of one width. τ is the cost of a call, beyond the cells that it reads.
pub trait RowCells<T: Symbol> {
    /// One cell of `row`.
    fn cell(&self, row: RowId, column: usize) -> T;

    /// How many leading `cells` equal those of `row` from column `from` on. The cells end within
    /// the row. The cost follows the answer, not `cells.len()`.
    fn agreement(&self, row: RowId, from: usize, cells: &[T]) -> usize;
}

/// The distinct pattern rows of one width, which can also be compared with each other.
pub trait RowStore<T: Symbol>: RowCells<T> {
    /// The number of rows.
    fn row_count(&self) -> usize;

    /// The length of the common prefix of `right` and of `left` from column `shift` on.
    fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize;

    /// The shard that holds `row`. The [`overlap`](Self::overlap) of rows in different shards decodes
    /// them cell by cell.
    #[inline]
    fn shard(&self, _row: RowId) -> ShardId {
        ShardId::new(0)
    }

    /// That length, and the cells that were compared to find it: all of them, unless the store has
    /// an LCP structure.
    fn counted_overlap(&self, left: RowId, shift: usize, right: RowId) -> (usize, usize) {
        let length = self.overlap(left, shift, right);
        (length, length + 1)
    }
}

/// Finds the stored rows in a row of text.
pub trait RowNamer<T: Symbol> {
    /// Calls [`Naming::push`] for each window of `text` that is a stored row, in any order. The
    /// text is at least as long as a row, and shorter than 2³².
    fn name_windows(&self, text: &[T], naming: &mut Naming, counters: &mut Counters);
}

/// Neighbouring windows that are one and the same row.
#[derive(Clone, Copy, Debug)]
pub(super) struct NamedSpan {
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) name: RowId,
}

/// The names found in one row of text, and what the search has learnt of the store so far.
#[derive(Debug, Default)]
pub struct Naming {
    pub(super) spans: Vec<NamedSpan>,
    pub(super) overlaps: Overlaps,
    /// A row that was found one column right of each row, and so continues it.
    pub(super) successors: Latest<RowId, RowId>,
    /// A row that was found one column left of each row, and its first cell.
    pub(super) predecessors: Latest<RowId, (RowId, u64)>,
    /// A place in the text's buffer at which each row was found.
    pub(super) seen_at: Latest<RowId, usize>,
}

impl Naming {
    /// Clears what was learnt. Each search calls this first, since it may use a different store.
    pub(super) fn forget(&mut self) {
        self.overlaps.clear();
        self.successors.clear();
        self.predecessors.clear();
        self.seen_at.clear();
    }

    /// Records that the windows at `starts` are the row `name`.
    #[inline]
    pub fn push(&mut self, starts: std::ops::Range<usize>, name: RowId) {
        self.spans.push(NamedSpan {
            start: starts.start as u32,
            end: starts.end as u32,
            name,
        });
    }
}

/// Rows that lie one after another in a slice, in the order of their names.
#[derive(Clone, Copy, Debug)]
pub struct RowSlab<'a, T> {
    cells: &'a [T],
    width: usize,
}

impl<'a, T: Symbol> RowSlab<'a, T> {
    /// Views `cells` as rows of `width`, which is not 0.
    #[inline]
    pub fn new(cells: &'a [T], width: usize) -> Self {
        Self { cells, width }
    }

    /// The cells of the row `name`. Panics if there is none.
    #[inline]
    pub fn row(self, name: RowId) -> &'a [T] {
        &self.cells[name.index() * self.width..][..self.width]
    }
}

impl<T: Symbol> RowCells<T> for RowSlab<'_, T> {
    #[inline]
    fn cell(&self, row: RowId, column: usize) -> T {
        self.cells[row.index() * self.width + column]
    }

    #[inline]
    fn agreement(&self, row: RowId, from: usize, cells: &[T]) -> usize {
        common_prefix(&self.row(row)[from..], cells)
    }
}

impl<T: Symbol> RowStore<T> for RowSlab<'_, T> {
    fn row_count(&self) -> usize {
        self.cells.len() / self.width
    }

    fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize {
        common_prefix(&self.row(left)[shift..], self.row(right))
    }
}
