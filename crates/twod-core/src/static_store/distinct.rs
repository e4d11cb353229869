//! Names the distinct pattern rows of one width, while they are still borrowed from the caller.

use std::cell::Cell;

use lyndon::common_prefix;
use twod_grid::Symbol;

use crate::counters::Counters;
use crate::ids::RowId;
use crate::options::Overrides;
use crate::scan::{RowCells, RowTable};

/// The distinct rows seen so far, named in order of first appearance.
pub(crate) struct DistinctRows<'a, T> {
    width: usize,
    rows: Vec<&'a [T]>,
    table: RowTable,
}

impl<'a, T: Symbol> DistinctRows<'a, T> {
    /// Room for `expected` rows, so that none is hashed twice.
    pub(crate) fn new(width: usize, expected: usize, overrides: Overrides) -> Self {
        let bits = overrides.fingerprint_bits.unwrap_or(u64::BITS);
        Self {
            width,
            rows: Vec::new(),
            table: RowTable::new(width, expected, bits),
        }
    }

    pub(crate) fn name(&mut self, row: &'a [T], counters: &mut Counters) -> RowId {
        let fresh = RowId::new(self.rows.len() as u32);
        let rows_read = Cell::new(1);
        let name = self.table.insert(row, fresh, |name| {
            rows_read.set(rows_read.get() + 1);
            self.rows[name.index()]
        });
        counters.cells_read += rows_read.get() * self.width as u64;
        if name == fresh {
            self.rows.push(row);
        }
        name
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn row(&self, name: RowId) -> &'a [T] {
        self.rows[name.index()]
    }

    /// A copy of the rows, one after another, and the table that names them.
    pub(super) fn into_parts(self) -> (Vec<T>, RowTable) {
        (self.rows.concat(), self.table)
    }
}

impl<T: Symbol> RowCells<T> for DistinctRows<'_, T> {
    fn cell(&self, row: RowId, column: usize) -> T {
        self.row(row)[column]
    }

    fn agreement(&self, row: RowId, from: usize, cells: &[T]) -> usize {
        common_prefix(&self.row(row)[from..], cells)
    }
}
