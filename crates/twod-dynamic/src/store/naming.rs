//! Naming the windows of a text row from compressed rows.
//!
//! Matching statistics take a step a cell in every shard of the index, however few rows occur. So
//! fingerprints first propose windows, and a proposed row is decoded from its own shard and compared.
//! That costs m steps a window, so it has a budget linear in the text; past it, matching statistics
//! decide the remaining candidates.

use std::cell::RefCell;
use std::ops::Range;

use csa_index::DynamicMatcher;
use lyndon::common_prefix;
use twod_core::scan::{Naming, RollingHash, RowNamer};
use twod_core::store::CompressedRows;
use twod_core::{Counters, RowId};
use twod_grid::Symbol;

use super::compressed::DynamicRowIndex;
use super::fingerprints::Fingerprint;

/// The cells that may be decoded for each cell of text: about the cost of matching statistics in
/// half a dozen shards.
const BUDGET_PER_CELL: usize = 16;
/// Comparing this many cells counts as decoding one.
const COMPARISONS_PER_DECODE: usize = 64;
/// The most decoded cells that a search keeps, unless one row is longer.
const MAX_KEPT_CELLS: usize = 1 << 18;

/// Windows that are all equal and have the fingerprint of `name`.
struct Candidate {
    starts: Range<usize>,
    name: RowId,
}

pub(super) struct CompressedNamer<'a, T> {
    rows: &'a DynamicRowIndex,
    space: RefCell<(Vec<Candidate>, DecodedRows<T>)>,
}

impl<'a, T: Symbol> CompressedNamer<'a, T> {
    /// A namer for a text of `area` cells.
    pub(super) fn new(rows: &'a DynamicRowIndex, area: usize) -> Self {
        let places = (area.min(MAX_KEPT_CELLS) / rows.width)
            .min(rows.fingerprints.len())
            .max(1);
        let decoded = DecodedRows {
            names: vec![None; places],
            cells: vec![T::default(); places * rows.width],
        };
        Self {
            rows,
            space: RefCell::new((Vec::new(), decoded)),
        }
    }

    fn find_candidates(&self, text: &[T], candidates: &mut Vec<Candidate>) {
        let DynamicRowIndex { width, hash, .. } = *self.rows;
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
            let fingerprint = Fingerprint::of_sum(hash, sum);
            for name in self.rows.fingerprints.proposed(fingerprint) {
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
}

impl<T: Symbol> RowNamer<T> for CompressedNamer<'_, T> {
    fn name_windows(&self, text: &[T], naming: &mut Naming, counters: &mut Counters) {
        let (candidates, decoded) = &mut *self.space.borrow_mut();
        self.find_candidates(text, candidates);
        counters.cells_read += text.len() as u64;

        let width = self.rows.width;
        let mut spent = 0;
        while spent < BUDGET_PER_CELL * text.len() {
            let Some(Candidate { starts, name }) = candidates.pop() else {
                return;
            };
            let (row, was_kept) = decoded.get(self.rows, name);
            spent += 1 + if was_kept {
                width / COMPARISONS_PER_DECODE
            } else {
                width
            };
            counters.store_queries += u64::from(!was_kept);
            counters.cells_read += width as u64;
            if *row == text[starts.start..][..width] {
                naming.push(starts, name);
            }
        }
        let mut statistics = Statistics {
            matcher: self.rows.index.matcher(),
            front: text.len(),
        };
        for Candidate { starts, name } in candidates.drain(..).rev() {
            statistics.move_to(text, starts.start..starts.start + width, counters);
            if statistics.matcher.chunk() == Some(self.rows.chunk(name)) {
                naming.push(starts, name);
            }
        }
    }
}

/// Matching statistics of the text from `front` on, which moves leftwards only.
struct Statistics<'a> {
    matcher: DynamicMatcher<'a, u64>,
    front: usize,
}

impl Statistics<'_> {
    /// Makes the query begin with `window`, skipping the cells that no candidate covers.
    fn move_to<T: Symbol>(&mut self, text: &[T], window: Range<usize>, counters: &mut Counters) {
        if self.front > window.end {
            self.matcher.clear();
            self.front = window.end;
        }
        let cells = &text[window.start..self.front];
        counters.store_queries += cells.len() as u64;
        cells
            .iter()
            .rev()
            .for_each(|cell| self.matcher.push_front(cell.to_u64()));
        self.front = window.start;
    }
}

/// Rows that this search has decoded. It is a direct-mapped cache: a row evicts the one in its place.
struct DecodedRows<T> {
    names: Vec<Option<RowId>>,
    cells: Vec<T>,
}

impl<T: Symbol> DecodedRows<T> {
    /// The row's cells, and whether they were already decoded.
    fn get(&mut self, rows: &DynamicRowIndex, name: RowId) -> (&[T], bool) {
        let place = name.index() % self.names.len();
        let row = &mut self.cells[place * rows.width..][..rows.width];
        let was_kept = self.names[place].replace(name) == Some(name);
        if !was_kept {
            row.iter_mut()
                .zip(rows.decode(name, 0..rows.width))
                .for_each(|(cell, decoded)| *cell = decoded);
        }
        (row, was_kept)
    }
}
