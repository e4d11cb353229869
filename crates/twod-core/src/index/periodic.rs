//! The preprocessing of Case I.

use twod_grid::Symbol;

use super::Members;
use super::stacks::Stacks;
use super::words::Words;
use crate::counters::Counters;
use crate::ids::{RowId, Slot, StackId, WordId};
use crate::scan::{
    PeriodicIndex, PhasedRow, ROW_COST_PER_COLUMN, RowCells, RowStore, SequenceMatcher, Stack,
};

/// Builds a [`PeriodicGroup`] from rows of one width that come one at a time, within the limits of
/// a matcher. It keeps O(1) words a row, and reads earlier rows back from the caller's store.
///
/// ```
/// use twod_core::scan::{PeriodicBlock, PeriodicBuilder, RowSlab};
/// use twod_core::{RowId, Scratch, Slot};
///
/// let store = RowSlab::new(b"ababababbabababa", 8);
/// let mut builder = PeriodicBuilder::new(8);
/// for name in [RowId::new(0), RowId::new(1)] {
///     assert!(builder.push_row(name, store.row(name), &store));
/// }
/// builder.end_pattern(Slot::new(0));
/// let group = builder.finish();
///
/// let (mut scratch, mut found) = (Scratch::default(), Vec::new());
/// let mut block = PeriodicBlock::new(&store, &group, 8, usize::MAX, &mut scratch);
/// for row in [b".ababababab", b"ababababab."] {
///     block.push_row(row, &mut |_, x, y| found.push((x, y)));
/// }
/// assert_eq!(found, [(1, 0)]);
/// ```
#[derive(Debug)]
pub struct PeriodicBuilder<T> {
    width: usize,
    words: Words<T>,
    rows: Vec<PhasedRow>,
    /// Each pattern, and where its rows end.
    patterns: Vec<(Slot, usize)>,
}

impl<T: Symbol> PeriodicBuilder<T> {
    /// A builder for rows of `width`.
    pub fn new(width: usize) -> Self {
        Self {
            width,
            words: Words::default(),
            rows: Vec::new(),
            patterns: Vec::new(),
        }
    }

    /// Adds the next row of the current pattern in O(m + τ). `store` must have its `cells` under
    /// `name`, now and in every scan. Returns `false`, and adds nothing, if the row has another
    /// width or no period of at most a quarter of it.
    #[must_use]
    pub fn push_row(&mut self, name: RowId, cells: &[T], store: &impl RowCells<T>) -> bool {
        let row = (cells.len() == self.width)
            .then(|| self.words.insert(name, cells, store))
            .flatten();
        self.rows.extend(row);
        row.is_some()
    }

    /// Makes the rows since the last call a pattern. If there are none, it does nothing.
    pub fn end_pattern(&mut self, slot: Slot) {
        if self.patterns.last().map_or(0, |&(_, end)| end) < self.rows.len() {
            self.patterns.push((slot, self.rows.len()));
        }
    }

    /// Indexes the patterns, in time linear in their rows.
    pub fn finish(self) -> PeriodicGroup<T> {
        self.finish_counting(&mut Counters::default())
    }

    fn finish_counting(mut self, counters: &mut Counters) -> PeriodicGroup<T> {
        self.words.shrink_to_fit();
        let stacks = Stacks::new(&self.rows, &self.patterns, counters);
        PeriodicGroup {
            words: self.words,
            is_linear: stacks.row_cost <= ROW_COST_PER_COLUMN * self.width,
            stacks,
        }
    }
}

/// The static [`PeriodicIndex`], made by a [`PeriodicBuilder`]. It keeps O(1) words a pattern row.
#[derive(Clone, Debug)]
pub struct PeriodicGroup<T> {
    words: Words<T>,
    stacks: Stacks,
    is_linear: bool,
}

impl<T: Symbol> PeriodicGroup<T> {
    /// Indexes periodic patterns from their store, reading each distinct row once.
    pub(crate) fn of_members(members: Members<'_, T>, counters: &mut Counters) -> Self {
        let (store, mut decoded) = (members.store, Vec::new());
        let mut builder = PeriodicBuilder::new(store.width());
        (builder.rows).reserve_exact(members.iter().map(|(_, rows)| rows.len()).sum());
        // For each name, one more than the place of its first row in the builder, or 0.
        let mut firsts = vec![0u32; store.row_count()];
        for (slot, rows) in members.iter() {
            for name in store.names().rows(rows) {
                if let Some(first) = firsts[name.index()].checked_sub(1) {
                    builder.rows.push(builder.rows[first as usize]);
                    continue;
                }
                let is_periodic = builder.push_row(name, store.row(name, &mut decoded), store);
                assert!(is_periodic, "only periodic patterns reach Case I");
                firsts[name.index()] = builder.rows.len() as u32;
                counters.store_queries += 2;
                counters.cells_read += store.width() as u64;
            }
            builder.end_pattern(slot);
        }
        drop(firsts);
        builder.finish_counting(counters)
    }

    /// Whether checking a block row's candidates takes O(m). It does for patterns of one height of
    /// up to 4m, and for up to 4m patterns of any heights. Other groups are better left to Case IIb.
    pub(crate) fn is_linear(&self) -> bool {
        self.is_linear
    }

    /// The bytes of heap that the group keeps.
    pub fn heap_bytes(&self) -> usize {
        self.words.heap_bytes() + self.stacks.heap_bytes()
    }
}

impl<T: Symbol> PeriodicIndex<T> for PeriodicGroup<T> {
    fn name_word(&self, word: &[T], store: &impl RowCells<T>) -> Option<WordId> {
        self.words.find(word, store)
    }

    fn stacks(&self) -> &impl SequenceMatcher<WordId, Key = StackId> {
        &self.stacks
    }

    #[inline]
    fn stack(&self, id: StackId) -> &Stack {
        &self.stacks.by_id[id.index()]
    }
}
