//! Naming the windows of a text row. Plain rows use `twod-core`'s namer.
//!
//! For compressed rows, fingerprints propose windows, and a proposed row is decoded and compared. That
//! costs m steps a window, so it has a budget linear in the text. Past the budget, windows that lie
//! close together and whose rows share a segment are decided by matching statistics in that segment.

use std::cell::RefCell;
use std::ops::Range;

use csa_index::DynamicMatcher;
use hashbrown::HashMap;
use lyndon::common_prefix;
use twod_core::scan::{Naming, PlainRowSet, RollingHash, RowNamer, RowStore, name_by_fingerprints};
use twod_core::{Counters, RowId};
use twod_grid::Symbol;

use super::DynamicStore;
use super::cells::Cells;
use super::names::SegmentId;
use super::table::Fingerprint;

/// The cells that may be decoded for each cell of text: about the cost of matching statistics in
/// half a dozen shards. The random inputs of the `updates` experiment need at most one.
const BUDGET_PER_CELL: usize = 16;
/// Comparing this many cells counts as decoding one.
const COMPARISONS_PER_DECODE: usize = 64;
/// Matching statistics take about as long for one cell as decoding takes for this many.
const DECODES_PER_STATISTIC: usize = 4;
/// The most decoded cells that a search keeps, unless one row is longer. The rows of `glyphs` fit.
const MAX_KEPT_CELLS: usize = 1 << 18;

impl<T: Symbol> PlainRowSet<T> for DynamicStore<T> {
    #[inline]
    fn hash(&self) -> (RollingHash, usize) {
        (self.hash, self.width)
    }

    #[inline]
    fn store(&self) -> &impl RowStore<T> {
        self
    }

    #[inline]
    fn row(&self, name: RowId) -> &[T] {
        (self.plain_row(self.names.locate(name))).expect("the namer has checked the profile")
    }

    #[inline]
    fn may_contain(&self, fingerprint: u64) -> bool {
        self.table.may_contain(Fingerprint::new(fingerprint))
    }

    #[inline]
    fn find(&self, fingerprint: u64, mut is_it: impl FnMut(RowId) -> bool) -> Option<RowId> {
        let rows = self.table.find(Fingerprint::new(fingerprint), &self.names);
        rows.map(|(name, _)| name).find(|&name| is_it(name))
    }
}

/// Windows that are all equal and have the fingerprint of `name`.
struct Candidate {
    starts: Range<usize>,
    name: RowId,
}

pub(crate) struct Namer<'a, T> {
    store: &'a DynamicStore<T>,
    /// The working space for compressed rows.
    space: RefCell<(Vec<Candidate>, DecodedRows<T>)>,
}

impl<'a, T: Symbol> Namer<'a, T> {
    /// A namer for a text of `area` cells.
    pub(crate) fn new(store: &'a DynamicStore<T>, area: usize) -> Self {
        let places = if store.is_plain() {
            0
        } else {
            (area.min(MAX_KEPT_CELLS) / store.width).clamp(1, store.name_bound())
        };
        let decoded = DecodedRows {
            names: vec![None; places],
            cells: vec![T::default(); places * store.width],
        };
        Self {
            store,
            space: RefCell::new((Vec::new(), decoded)),
        }
    }

    fn find_candidates(&self, text: &[T], candidates: &mut Vec<Candidate>) {
        let DynamicStore { width, hash, .. } = *self.store;
        let mut sum = RollingHash::sum(&text[..width]);
        // `flat_end` is the end of the last run of equal cells that was measured.
        let (mut x, mut flat_end) = (0, 0);
        loop {
            let start = x;
            if flat_end <= start && text[start] == text[start + width - 1] {
                flat_end = start + 1 + common_prefix(&text[start..], &text[start + 1..]);
            }
            // The windows within such a run are equal, and have the same sum.
            x = start.max(flat_end.saturating_sub(width));
            let fingerprint = Fingerprint::new(hash.fingerprint(sum));
            for (name, _) in self.store.table.find(fingerprint, &self.store.names) {
                candidates.push(Candidate {
                    starts: start..x + 1,
                    name,
                });
            }
            let Some(&entering) = text.get(x + width) else {
                return;
            };
            sum = hash.roll(sum, text[x], entering);
            x += 1;
        }
    }

    fn name_compressed(&self, text: &[T], naming: &mut Naming, counters: &mut Counters) {
        let (candidates, decoded) = &mut *self.space.borrow_mut();
        self.find_candidates(text, candidates);
        counters.cells_read += text.len() as u64;

        let (width, mut spent) = (self.store.width, 0);
        let mut by_segment: HashMap<SegmentId, Statistics<'_>> = HashMap::new();
        for Candidate { starts, name } in candidates.drain(..).rev() {
            let window = starts.start..starts.start + width;
            let is_over_budget = spent >= BUDGET_PER_CELL * text.len();
            let decided = is_over_budget
                .then(|| self.by_statistics(&mut by_segment, name, text, &window, counters));
            let is_row = decided.flatten().unwrap_or_else(|| {
                let (row, was_kept) = decoded.get(self.store, name);
                spent += 1 + width / if was_kept { COMPARISONS_PER_DECODE } else { 1 };
                counters.store_queries += u64::from(!was_kept);
                counters.cells_read += width as u64;
                *row == text[window]
            });
            if is_row {
                naming.push(starts, name);
            }
        }
    }

    /// Whether `window` of `text` is the row `name`, or `None` if the segment's last window lies so
    /// far to the right that decoding the row is quicker. Windows must come from right to left.
    fn by_statistics(
        &self,
        by_segment: &mut HashMap<SegmentId, Statistics<'a>>,
        name: RowId,
        text: &[T],
        window: &Range<usize>,
        counters: &mut Counters,
    ) -> Option<bool> {
        let place = self.store.names.locate(name);
        let Cells::Compressed(rows) = self.store.cells_at(place) else {
            return None;
        };
        let statistics = by_segment.entry(place.segment).or_insert(Statistics {
            matcher: None,
            front: usize::MAX,
            last_window: usize::MAX,
        });
        let gap = std::mem::replace(&mut statistics.last_window, window.start) - window.start;
        if gap > window.len() / DECODES_PER_STATISTIC {
            return None;
        }
        let matcher = statistics.matcher.get_or_insert_with(|| rows.matcher());
        if statistics.front > window.end {
            matcher.clear();
            statistics.front = window.end;
        }
        let cells = &text[window.start..std::mem::replace(&mut statistics.front, window.start)];
        counters.store_queries += cells.len() as u64;
        for cell in cells.iter().rev() {
            matcher.push_front(cell.to_u64());
        }
        Some(matcher.chunk() == Some(rows.chunk(place.index)))
    }
}

impl<T: Symbol> RowNamer<T> for Namer<'_, T> {
    fn name_windows(&self, text: &[T], naming: &mut Naming, counters: &mut Counters) {
        if self.store.is_plain() {
            name_by_fingerprints(self.store, text, naming, counters);
        } else {
            self.name_compressed(text, naming, counters);
        }
    }
}

/// Matching statistics of one row of text in one segment.
struct Statistics<'a> {
    matcher: Option<DynamicMatcher<'a, u64>>,
    /// The matcher's query begins at this column, which moves leftwards only.
    front: usize,
    /// The start of the last window that proposed a row of the segment.
    last_window: usize,
}

/// Rows that this search has decoded. It is a direct-mapped cache: a row evicts the one in its place.
struct DecodedRows<T> {
    names: Vec<Option<RowId>>,
    cells: Vec<T>,
}

impl<T: Symbol> DecodedRows<T> {
    /// The row's cells, and whether they were already decoded.
    fn get(&mut self, store: &DynamicStore<T>, name: RowId) -> (&[T], bool) {
        let place = name.index() % self.names.len();
        let row = &mut self.cells[place * store.width..][..store.width];
        let was_kept = self.names[place].replace(name) == Some(name);
        if !was_kept {
            store.read_row(name, 0, row);
        }
        (row, was_kept)
    }
}
