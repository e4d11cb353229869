//! The rows of profile `small`: the chunks of the strings of a dynamic self-index.
//!
//! The new rows of one update make one string, since a string for each row would cost more than the
//! row. A row that falls out of use stays until the next compaction, and gets its name back if it
//! returns before then. So names rise with the rows' places, and no row is indexed twice.

use std::ops::Range;

use csa_index::{DynamicIndex, StringId};
use twod_core::scan::RollingHash;
use twod_core::store::CompressedRows;
use twod_core::{Counters, MemoryUsage, RowId};
use twod_grid::Symbol;

use super::fingerprints::{Fingerprint, Fingerprints};
use super::plain::keep_rows;
use super::uses::Uses;
use crate::tables::{reserve, vec_bytes};

const IS_STORED: &str = "a name has a chunk, and the column is within it";

#[derive(Clone, Debug)]
pub(crate) struct DynamicRowIndex {
    pub(super) width: usize,
    pub(super) hash: RollingHash,
    pub(super) index: DynamicIndex<u64>,
    /// The name of the first row of each string, and the string. Sorted by name.
    strings: Vec<(RowId, StringId)>,
    pub(super) fingerprints: Fingerprints,
}

impl DynamicRowIndex {
    pub(super) fn new(width: usize, fingerprint_bits: u32, sample_rate: Option<usize>) -> Self {
        let builder = DynamicIndex::builder().chunk_len(width);
        let builder = sample_rate.map_or(builder, |rate| builder.sample_rate(rate));
        Self {
            width,
            hash: RollingHash::new(width, fingerprint_bits),
            index: builder
                .build_dynamic()
                .expect("MAX_SIDES bounds the stride"),
            strings: Vec::new(),
            fingerprints: Fingerprints::default(),
        }
    }

    #[inline]
    fn fingerprint<T: Symbol>(&self, row: &[T]) -> Fingerprint {
        Fingerprint::of_sum(self.hash, RollingHash::sum(row))
    }

    /// A row's string, and its number there.
    #[inline]
    pub(super) fn chunk(&self, name: RowId) -> (StringId, usize) {
        let (first, string) =
            self.strings[self.strings.partition_point(|&(first, _)| first <= name) - 1];
        (string, name.index() - first.index())
    }

    fn position(&self, name: RowId, column: usize) -> (StringId, usize) {
        let (string, chunk) = self.chunk(name);
        (string, chunk * self.width + column)
    }

    pub(super) fn acquire<T: Symbol>(
        &mut self,
        rows: &[&[T]],
        uses: &mut Uses,
        counters: &mut Counters,
    ) -> Vec<RowId> {
        let first_new = self.fingerprints.len();
        let mut new_rows: Vec<&[T]> = Vec::new();
        let mut names = Vec::with_capacity(rows.len());
        for &row in rows {
            let fingerprint = self.fingerprint(row);
            let known = self.fingerprints.proposed(fingerprint).find(|&name| {
                counters.cells_read += self.width as u64;
                match name.index().checked_sub(first_new) {
                    Some(new) => new_rows[new] == row,
                    None => self.agreement(name, 0, row) == self.width,
                }
            });
            let name = known.unwrap_or_else(|| {
                new_rows.push(row);
                self.fingerprints.push(fingerprint)
            });
            uses.acquire(name);
            names.push(name);
        }
        counters.store_queries += rows.len() as u64;
        counters.cells_read += ((rows.len() + new_rows.len()) * self.width) as u64;
        if !new_rows.is_empty() {
            let mut cells = Vec::with_capacity(new_rows.len() * self.width);
            cells.extend(new_rows.into_iter().flatten().map(|cell| cell.to_u64()));
            let string = self.index.insert(&cells).expect("MAX_CELLS bounds it");
            reserve(&mut self.strings, 1);
            self.strings.push((RowId::new(first_new as u32), string));
        }
        names
    }

    /// Keeps the rows `kept`, which rise, and names them from 0. They are compressed anew.
    pub(super) fn keep(&mut self, kept: &[RowId], counters: &mut Counters) {
        self.fingerprints.keep(kept);
        let string = self
            .index
            .rewrite(|cells| keep_rows(cells, self.width, kept));
        self.strings = vec![(RowId::new(0), string)];
        counters.cells_read += (kept.len() * self.width) as u64;
    }

    pub(super) fn memory_usage(&self) -> [MemoryUsage; 2] {
        let parts = self.index.memory_usage().parts();
        let parts = parts.chain([("strings", vec_bytes(&self.strings))]);
        [
            MemoryUsage::from_parts(
                "self-index",
                parts.map(|(name, bytes)| MemoryUsage::leaf(name, bytes)),
            ),
            MemoryUsage::leaf("fingerprints", self.fingerprints.heap_bytes()),
        ]
    }
}

impl CompressedRows for DynamicRowIndex {
    fn decode<T: Symbol>(&self, name: RowId, columns: Range<usize>) -> impl Iterator<Item = T> {
        let (string, start) = self.position(name, columns.start);
        let symbols = self.index.symbols(string, start..start + columns.len());
        symbols.expect(IS_STORED).map(T::from_low_bits)
    }

    #[inline]
    fn may_equal<T: Symbol>(&self, name: RowId, row: &[T]) -> bool {
        self.fingerprints.of(name) == self.fingerprint(row)
    }

    fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize {
        let (left, right) = (self.position(left, shift), self.position(right, 0));
        self.index
            .lcp_up_to(left, right, self.width - shift)
            .expect(IS_STORED)
    }
}
