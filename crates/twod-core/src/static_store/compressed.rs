//! The static rows of profile `small`: one self-index of the distinct rows, which replaces them.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use csa_index::Index;
use twod_grid::Symbol;

use crate::counters::Counters;
use crate::ids::RowId;
use crate::memory::MemoryUsage;
use crate::options::Overrides;
use crate::scan::{Naming, name_by_matching_statistics};

const SAMPLE_RATE: usize = 32;
const INSIDE: &str = "a row lies inside the index";

/// Row `k` is the cells from `k * width` of the indexed text. Rows need no delimiter.
#[derive(Clone, Debug)]
pub(crate) struct StaticRowIndex {
    width: usize,
    index: Index<u64>,
    fingerprints: Box<[u16]>,
    fingerprint_mask: u16,
}

impl StaticRowIndex {
    /// Indexes the `len` rows that `source` shows, each time that it is called.
    pub(super) fn new<T: Symbol>(
        source: &impl Fn(&mut dyn FnMut(&[T])),
        len: usize,
        width: usize,
        overrides: Overrides,
    ) -> Self {
        let index = Index::<u64>::builder()
            .chunk_len(width)
            .sample_rate(overrides.sample_rate.unwrap_or(SAMPLE_RATE))
            .build_lean(len * width, source)
            .expect("the rate is valid, and MAX_CELLS is within the index's limit");
        let mut fingerprints = Vec::with_capacity(len);
        source(&mut |row| fingerprints.push(short_fingerprint(row)));
        let bits = overrides.fingerprint_bits.unwrap_or(u16::BITS);
        Self {
            width,
            index,
            fingerprints: fingerprints.into(),
            fingerprint_mask: !u16::MAX.checked_shl(bits).unwrap_or(0),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.fingerprints.len()
    }

    fn start(&self, row: RowId) -> usize {
        row.index() * self.width
    }

    /// Fills `cells` with the rows `names`, one after another.
    pub(super) fn read_rows<T: Symbol>(&self, names: impl Iterator<Item = RowId>, cells: &mut [T]) {
        let starts: Vec<usize> = names.map(|name| self.start(name)).collect();
        (self.index).extract_many(&starts, self.width, cells, T::from_low_bits);
    }

    pub(super) fn name_windows<T: Symbol>(
        &self,
        text: &[T],
        naming: &mut Naming,
        counters: &mut Counters,
    ) {
        let mut matcher = self.index.matcher();
        name_by_matching_statistics(text, self.width, naming, counters, |cells| {
            cells
                .iter()
                .rev()
                .for_each(|cell| matcher.push_front(cell.to_u64()));
            matcher.chunk().map(|row| RowId::new(row as u32))
        });
    }

    pub(super) fn memory_usage(&self) -> [MemoryUsage; 2] {
        [
            MemoryUsage::leaf("self-index", size_of::<Self>() + self.index.heap_bytes()),
            MemoryUsage::leaf("fingerprints", size_of_val(&*self.fingerprints)),
        ]
    }

    /// Decodes `columns` of a row, only as far as the iterator is read.
    pub(super) fn decode<T: Symbol>(
        &self,
        name: RowId,
        columns: Range<usize>,
    ) -> impl Iterator<Item = T> {
        let start = self.start(name);
        let symbols = self
            .index
            .symbols(start + columns.start..start + columns.end);
        symbols.expect(INSIDE).map(T::from_low_bits)
    }

    /// Whether `row` has the fingerprint of the row `name`. Decodes nothing.
    #[inline]
    pub(super) fn may_equal<T: Symbol>(&self, name: RowId, row: &[T]) -> bool {
        (self.fingerprints[name.index()] ^ short_fingerprint(row)) & self.fingerprint_mask == 0
    }

    pub(super) fn counted_overlap(
        &self,
        left: RowId,
        shift: usize,
        right: RowId,
    ) -> (usize, usize) {
        let (left, right) = (self.start(left) + shift, self.start(right));
        let counted = self.index.counted_lcp(left, right, self.width - shift);
        counted.expect(INSIDE)
    }

    pub(super) fn cell<T: Symbol>(&self, name: RowId, column: usize) -> T {
        T::from_low_bits(self.index.get(self.start(name) + column).expect(INSIDE))
    }
}

/// A hash that is small enough to keep for each row. It reads 16 bytes per step.
#[inline]
fn short_fingerprint<T: Symbol>(row: &[T]) -> u16 {
    let mut hasher = foldhash::quality::FixedState::default().build_hasher();
    hasher.write(bytemuck::cast_slice(row));
    hasher.finish() as u16
}
