//! The dynamic rows of profile `fast`, which are not compressed.

use std::cell::Cell;

use twod_core::scan::{RowNamer, RowSlab, RowTable};
use twod_core::{Counters, MemoryUsage, RowId};
use twod_grid::Symbol;

use super::uses::Uses;
use crate::tables::{reserve, vec_bytes};

/// How many rows are looked up together, so that their cache misses overlap.
const BATCH_ROWS: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct DynamicPlainRows<T> {
    width: usize,
    fingerprint_bits: u32,
    /// By name. The cells under a free name mean nothing.
    cells: Vec<T>,
    /// The names out of use, which new rows take first.
    free: Vec<RowId>,
    table: RowTable,
}

impl<T: Symbol> DynamicPlainRows<T> {
    pub(super) fn new(width: usize, fingerprint_bits: u32) -> Self {
        let table = RowTable::new(width, 0, fingerprint_bits);
        Self {
            width,
            fingerprint_bits,
            cells: Vec::new(),
            free: Vec::new(),
            table,
        }
    }

    #[inline]
    pub(super) fn cells(&self) -> &[T] {
        &self.cells
    }

    pub(super) fn namer(&self) -> impl RowNamer<T> {
        self.table.namer(&self.cells)
    }

    pub(super) fn acquire(
        &mut self,
        rows: &[&[T]],
        uses: &mut Uses,
        counters: &mut Counters,
    ) -> Vec<RowId> {
        let mut names = Vec::with_capacity(rows.len());
        for batch in rows.chunks(BATCH_ROWS) {
            self.table.prefetch(batch.iter().copied());
            names.extend(
                batch
                    .iter()
                    .map(|row| self.acquire_one(row, uses, counters)),
            );
        }
        names
    }

    fn acquire_one(&mut self, row: &[T], uses: &mut Uses, counters: &mut Counters) -> RowId {
        let slab = RowSlab::new(&self.cells, self.width);
        let unseen = RowId::new(uses.bound() as u32);
        let fresh = self.free.last().copied().unwrap_or(unseen);
        let rows_read = Cell::new(1);
        let name = self.table.insert(row, fresh, |name| {
            rows_read.set(rows_read.get() + 1);
            slab.row(name)
        });
        counters.store_queries += 1;
        counters.cells_read += (rows_read.get() + u64::from(name == fresh)) * self.width as u64;
        if name == fresh {
            if self.free.pop().is_some() {
                self.cells[name.index() * self.width..][..self.width].copy_from_slice(row);
            } else {
                reserve(&mut self.cells, self.width);
                self.cells.extend_from_slice(row);
            }
        }
        uses.acquire(name);
        name
    }

    pub(super) fn remove(&mut self, names: &[RowId], counters: &mut Counters) {
        counters.cells_read += (names.len() * self.width) as u64;
        reserve(&mut self.free, names.len());
        // The last name freed is the first given again, so the next pattern's rows lie in this order.
        self.free.extend(names.iter().rev());
        let slab = RowSlab::new(&self.cells, self.width);
        for batch in names.chunks(BATCH_ROWS) {
            self.table
                .prefetch(batch.iter().map(|&name| slab.row(name)));
            batch
                .iter()
                .for_each(|&name| self.table.remove(name, slab.row(name)));
        }
    }

    /// Keeps the rows `kept`, which rise, and names them from 0.
    pub(super) fn keep(&mut self, kept: &[RowId], counters: &mut Counters) {
        let width = self.width;
        keep_rows(&mut self.cells, width, kept);
        self.cells.shrink_to_fit();
        self.free = Vec::new();
        self.table = RowTable::new(width, kept.len(), self.fingerprint_bits);
        let slab = RowSlab::new(&self.cells, width);
        for name in (0..kept.len() as u32).map(RowId::new) {
            self.table
                .insert(slab.row(name), name, |name| slab.row(name));
        }
        counters.cells_read += 2 * self.cells.len() as u64;
    }

    pub(super) fn memory_usage(&self) -> [MemoryUsage; 2] {
        [
            MemoryUsage::leaf("plain rows", vec_bytes(&self.cells) + vec_bytes(&self.free)),
            MemoryUsage::leaf("fingerprints", self.table.heap_bytes()),
        ]
    }
}

/// Cuts `cells` down to its rows `kept`, which rise.
pub(super) fn keep_rows<T: Copy>(cells: &mut Vec<T>, width: usize, kept: &[RowId]) {
    for (new, old) in kept.iter().map(|name| name.index()).enumerate() {
        cells.copy_within(old * width..(old + 1) * width, new * width);
    }
    cells.truncate(kept.len() * width);
}
