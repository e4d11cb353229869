//! Reading the distinct pattern rows of one width, in either profile.
//!
//! The static and the dynamic matcher build and change their stores in different ways, but read them
//! alike, through [`Store`]. This module serves twod's other crates, and may change in any release.

use std::ops::Range;

use hashbrown::HashMap;
use twod_grid::{Grid, GridView, Symbol};

use crate::counters::Counters;
use crate::ids::RowId;
use crate::matcher::PlainRows;
use crate::scan::{Naming, RowCells, RowNamer, RowSlab, RowStore};

/// A value that depends on the profile. The scans take this one type for both profiles, so each scan
/// is compiled once for a cell type.
#[derive(Clone, Debug)]
pub enum Rows<P, C> {
    /// Profile `fast`.
    Plain(P),
    /// Profile `small`.
    Compressed(C),
}

/// Rows that exist only in a self-index. Calls may panic on a name or column that is not stored.
pub trait CompressedRows {
    /// Decodes `columns` of a row, only as far as the iterator is read.
    fn decode<T: Symbol>(&self, name: RowId, columns: Range<usize>) -> impl Iterator<Item = T>;

    /// Whether `row` has the fingerprint of the row `name`. Decodes nothing.
    fn may_equal<T: Symbol>(&self, name: RowId, row: &[T]) -> bool;

    /// As [`RowStore::overlap`].
    fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize;

    /// As [`RowStore::counted_overlap`].
    fn counted_overlap(&self, left: RowId, shift: usize, right: RowId) -> (usize, usize) {
        let length = self.overlap(left, shift, right);
        (length, length + 1)
    }

    /// As [`RowCells::cell`].
    fn cell<T: Symbol>(&self, name: RowId, column: usize) -> T {
        let mut cells = self.decode(name, column..column + 1);
        cells.next().expect("the column is within the row")
    }

    /// As [`RowCells::agreement`].
    fn agreement<T: Symbol>(&self, name: RowId, from: usize, cells: &[T]) -> usize {
        let pairs = cells
            .iter()
            .zip(self.decode(name, from..from + cells.len()));
        pairs
            .take_while(|&(&given, stored): &(&T, T)| given == stored)
            .count()
    }
}

/// The distinct pattern rows of one width. A pattern is a list of their names, top row first.
pub trait Store {
    /// The type of a cell.
    type Cell: Symbol;
    /// The rows of profile `small`.
    type Compressed: CompressedRows;

    /// The length of a row.
    fn width(&self) -> usize;

    /// The number of rows in use.
    fn live_rows(&self) -> usize;

    /// The rows. Plain ones lie one after another, in the order of their names.
    fn rows(&self) -> Rows<&[Self::Cell], &Self::Compressed>;

    /// As [`Matcher::plain_rows`](crate::Matcher::plain_rows).
    #[inline]
    fn plain_rows<'a>(&'a self, names: &'a [RowId]) -> Option<PlainRows<'a, Self::Cell>> {
        match self.rows() {
            Rows::Plain(cells) => Some(PlainRows {
                rows: names,
                cells,
                width: self.width(),
            }),
            Rows::Compressed(_) => None,
        }
    }

    /// As [`Matcher::may_equal`](crate::Matcher::may_equal).
    #[inline]
    fn may_equal(&self, names: &[RowId], window: GridView<'_, Self::Cell>) -> bool {
        let mut pairs = names.iter().zip(window.rows());
        match self.rows() {
            Rows::Plain(cells) => {
                let slab = RowSlab::new(cells, self.width());
                pairs.all(|(&name, row)| slab.row(name) == row)
            }
            Rows::Compressed(rows) => pairs.all(|(&name, row)| rows.may_equal(name, row)),
        }
    }

    /// Fills `cells` from column `from` of a row.
    fn read_row(&self, name: RowId, from: usize, cells: &mut [Self::Cell]) {
        let columns = from..from + cells.len();
        assert!(columns.end <= self.width(), "the cells end within the row");
        match self.rows() {
            Rows::Plain(all) => {
                cells.copy_from_slice(&RowSlab::new(all, self.width()).row(name)[columns]);
            }
            Rows::Compressed(rows) => {
                let pairs = cells.iter_mut().zip(rows.decode(name, columns));
                pairs.for_each(|(cell, stored)| *cell = stored);
            }
        }
    }

    /// A copy of the pattern whose rows are `names`.
    fn read(&self, names: &[RowId]) -> Grid<Self::Cell> {
        let width = self.width();
        let cells = match self.rows() {
            Rows::Plain(cells) => RowSlab::new(cells, width).read(names),
            Rows::Compressed(rows) => decode_rows(rows, names, width),
        };
        Grid::new(cells, width, names.len()).expect("whole rows were read")
    }
}

/// The rows `names`, one after another. A row that repeats is decoded once and then copied.
fn decode_rows<T: Symbol>(rows: &impl CompressedRows, names: &[RowId], width: usize) -> Vec<T> {
    let mut cells = Vec::with_capacity(names.len() * width);
    let mut decoded: HashMap<RowId, usize> = HashMap::new();
    for &name in names {
        let first = *decoded.entry(name).or_insert(cells.len());
        if first < cells.len() {
            cells.extend_from_within(first..first + width);
        } else {
            cells.extend(rows.decode::<T>(name, 0..width));
        }
    }
    cells
}

impl<S: Store> RowCells<S::Cell> for S {
    #[inline]
    fn cell(&self, row: RowId, column: usize) -> S::Cell {
        match self.rows() {
            Rows::Plain(cells) => RowSlab::new(cells, self.width()).cell(row, column),
            Rows::Compressed(rows) => rows.cell(row, column),
        }
    }

    #[inline]
    fn agreement(&self, row: RowId, from: usize, text: &[S::Cell]) -> usize {
        match self.rows() {
            Rows::Plain(cells) => RowSlab::new(cells, self.width()).agreement(row, from, text),
            Rows::Compressed(rows) => rows.agreement(row, from, text),
        }
    }
}

impl<S: Store> RowStore<S::Cell> for S {
    fn row_count(&self) -> usize {
        self.live_rows()
    }

    fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize {
        match self.rows() {
            Rows::Plain(cells) => RowSlab::new(cells, self.width()).overlap(left, shift, right),
            Rows::Compressed(rows) => rows.overlap(left, shift, right),
        }
    }

    fn counted_overlap(&self, left: RowId, shift: usize, right: RowId) -> (usize, usize) {
        match self.rows() {
            Rows::Plain(all) => RowSlab::new(all, self.width()).counted_overlap(left, shift, right),
            Rows::Compressed(rows) => rows.counted_overlap(left, shift, right),
        }
    }
}

impl<T: Symbol, P: RowNamer<T>, C: RowNamer<T>> RowNamer<T> for Rows<P, C> {
    fn name_windows(&self, text: &[T], naming: &mut Naming, counters: &mut Counters) {
        match self {
            Self::Plain(namer) => namer.name_windows(text, naming, counters),
            Self::Compressed(namer) => namer.name_windows(text, naming, counters),
        }
    }
}
