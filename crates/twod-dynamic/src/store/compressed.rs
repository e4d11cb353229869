//! The cells of one segment in profile `small`: the chunks of the strings of a dynamic self-index.
//!
//! The new rows of one update make one string, since a string for each row would cost more than the row.

use std::ops::Range;

use csa_index::{Builder, DynamicIndex, DynamicMatcher, StringId};
use twod_core::MemoryUsage;
use twod_grid::Symbol;

use super::cells::retain_rows;
use super::names::Segment;
use crate::tables::{reserve, vec_bytes};

const IS_STORED: &str = "the row is in the segment, and the columns are within it";

/// Rows are known by their index in the segment.
#[derive(Clone, Debug)]
pub(super) struct CompressedRows {
    width: usize,
    index: DynamicIndex<u64>,
    /// The first row of each string, and the string. Sorted by row.
    strings: Vec<(usize, StringId)>,
    len: usize,
}

impl CompressedRows {
    pub(super) fn new(width: usize, sample_rate: Option<usize>) -> Self {
        let builder: Builder<u64> = DynamicIndex::builder().chunk_len(width);
        let builder = sample_rate.map_or(builder, |rate| builder.sample_rate(rate));
        Self {
            width,
            index: builder.build_dynamic().expect("MAX_SIDES bounds the width"),
            strings: Vec::new(),
            len: 0,
        }
    }

    /// A row's string, and its number there.
    #[inline]
    pub(super) fn chunk(&self, row: usize) -> (StringId, usize) {
        let (first, string) =
            self.strings[self.strings.partition_point(|&(first, _)| first <= row) - 1];
        (string, row - first)
    }

    fn position(&self, row: usize, column: usize) -> (StringId, usize) {
        let (string, chunk) = self.chunk(row);
        (string, chunk * self.width + column)
    }

    /// Decodes `columns` of a row, only as far as the iterator is read.
    pub(super) fn decode(&self, row: usize, columns: Range<usize>) -> impl Iterator<Item = u64> {
        let (string, start) = self.position(row, columns.start);
        (self.index.symbols(string, start..start + columns.len())).expect(IS_STORED)
    }

    /// Fills `out` with whole rows. Neighbours that are in one string are decoded side by side.
    pub(super) fn read_rows<T: Symbol>(
        &self,
        rows: impl Iterator<Item = usize>,
        mut out: &mut [T],
    ) {
        let positions: Vec<_> = rows.map(|row| self.position(row, 0)).collect();
        for run in positions.chunk_by(|a, b| a.0 == b.0) {
            let starts: Vec<usize> = run.iter().map(|&(_, start)| start).collect();
            let cells;
            (cells, out) = out.split_at_mut(run.len() * self.width);
            (self.index).extract_many(run[0].0, &starts, self.width, cells, T::from_low_bits);
        }
    }

    /// As [`RowStore::counted_overlap`](twod_core::scan::RowStore::counted_overlap). It reads the rows
    /// cell by cell unless they have one [`shard`](Self::shard).
    pub(super) fn overlap(&self, left: usize, shift: usize, right: usize) -> (usize, usize) {
        let (left, right) = (self.position(left, shift), self.position(right, 0));
        (self.index.counted_lcp(left, right, self.width - shift)).expect(IS_STORED)
    }

    /// The number of the static index that holds a row. It is under 64.
    pub(super) fn shard(&self, row: usize) -> usize {
        self.index.shard_of(self.chunk(row).0).expect(IS_STORED)
    }

    pub(super) fn matcher(&self) -> DynamicMatcher<'_, u64> {
        self.index.matcher()
    }

    /// Appends whole rows, and returns the number of cells that were indexed. The last rows of a
    /// segment are merged with all before them, so that a full segment is one shard.
    pub(super) fn append(&mut self, cells: &[u64], is_last: bool) -> usize {
        let first = self.len;
        if is_last && first > 0 {
            return self.rewrite(|all| {
                all.reserve_exact(cells.len());
                all.extend_from_slice(cells);
            });
        }
        let string = self.index.insert(cells).expect("MAX_CELLS bounds it");
        reserve(&mut self.strings, 1);
        self.strings.push((first, string));
        self.len += cells.len() / self.width;
        self.index.last_shard_len()
    }

    /// Keeps the rows that `segment` has in use and appends those of `merged`, in one shard. Returns
    /// the number of cells that were indexed.
    pub(super) fn compact(&mut self, segment: &Segment, merged: Option<(Self, &Segment)>) -> usize {
        let width = self.width;
        self.rewrite(|cells| {
            retain_rows(cells, width, segment);
            if let Some((rows, segment)) = merged {
                let mut more = rows.index.into_symbols();
                retain_rows(&mut more, width, segment);
                cells.reserve_exact(more.len());
                cells.extend(more);
            }
        })
    }

    fn rewrite(&mut self, edit: impl FnOnce(&mut Vec<u64>)) -> usize {
        let string = self.index.rewrite(|cells| {
            edit(cells);
            self.len = cells.len() / self.width;
        });
        self.strings = vec![(0, string)];
        self.len * self.width
    }

    pub(super) fn memory_usage(&self) -> MemoryUsage {
        let strings = size_of::<Self>() + vec_bytes(&self.strings);
        let parts = self.index.memory_usage().parts();
        let parts = parts.chain([("strings", strings)]);
        MemoryUsage::from_parts(
            "self-index",
            parts.map(|(name, bytes)| MemoryUsage::leaf(name, bytes)),
        )
    }
}
