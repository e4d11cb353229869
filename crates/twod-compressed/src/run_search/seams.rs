//! The search for the patterns that have a seam, a slab of rows at a time.
//!
//! A candidate that passes its pattern's probe is compared directly, row by row, while the pattern
//! is within a budget that grows with the runs scanned. The others wait for the end of the slab and
//! the linear-time [`Plan`](crate::abf::Plan).

use hashbrown::HashMap;
use twod_core::Slot;
use twod_grid::{RunGrid, Symbol};

use super::anchor::Anchor;
use super::anchor_table::AnchorTable;
use super::counters::Counters;
use super::patterns::{History, RunPatterns};
use super::plans::Plans;
use super::scan::RunOptions;
use crate::abf::Start;
use crate::order::{pair, sort_by_number};

/// The runs that a pattern may compare directly for each run scanned and each cell of its own. On
/// the `life` benchmark, duels and verification cost about that much, and so does making the plan.
const BUDGET: u64 = 8;

/// The least height of a slab, which spreads its fixed costs over the short rows of a Life field.
const MIN_SLAB: usize = 32;

/// A pattern that has had a candidate in this search.
#[derive(Debug)]
struct Proposed {
    width: u32,
    height: u32,
    /// In a linear search, how many more candidates are probed. A probe takes a binary search, so
    /// probing ends once it has cost as much as the plan, or once the plan is needed anyway.
    probes_left: u32,
    history: History,
}

/// One search for the patterns of an [`AnchorTable`]. It holds the matches of about two slabs.
#[derive(Debug)]
pub(super) struct SeamSearch<'a, T, P: ?Sized> {
    anchors: &'a AnchorTable,
    patterns: &'a P,
    options: RunOptions,
    /// The rows scanned so far, or `usize::MAX` if there is nothing to scan for.
    rows_scanned: usize,
    runs_scanned: u64,
    proposed: HashMap<Slot, Proposed>,
    plans: Plans<T>,
    buffer: Vec<T>,
    deferred: Vec<(Slot, Start)>,
    /// Sorted by row. Those before `taken` have been handed out.
    found: Vec<(Slot, Start)>,
    taken: usize,
}

impl<'a, T: Symbol, P: RunPatterns<T> + ?Sized> SeamSearch<'a, T, P> {
    pub(super) fn new(anchors: &'a AnchorTable, patterns: &'a P, options: RunOptions) -> Self {
        Self {
            anchors,
            patterns,
            options,
            rows_scanned: if anchors.len() == 0 { usize::MAX } else { 0 },
            runs_scanned: 0,
            proposed: HashMap::new(),
            plans: Plans::default(),
            buffer: Vec::new(),
            deferred: Vec::new(),
            found: Vec::new(),
            taken: 0,
        }
    }

    /// No row from the last that was asked for to before this one has a match left.
    #[inline]
    pub(super) fn first_row_to_ask(&self, text: &RunGrid<T>) -> usize {
        let unsettled = if self.rows_scanned < text.height() {
            (self.rows_scanned + 1).saturating_sub(self.options.max_height)
        } else {
            text.height()
        };
        let next = self.found.get(self.taken);
        next.map_or(unsettled, |(_, start)| unsettled.min(start.y as usize))
    }

    /// The matches that start in row `y`, in any order. The rows of one text must be asked for in
    /// turn, but for those that [`first_row_to_ask`](Self::first_row_to_ask) skips.
    #[inline]
    pub(super) fn row(
        &mut self,
        text: &RunGrid<T>,
        y: usize,
        counters: &mut Counters,
    ) -> &[(Slot, Start)] {
        if self.rows_scanned < text.height().min(y + self.options.max_height) {
            self.scan_slab(text, counters);
        }
        let rest = &self.found[self.taken..];
        let count = rest
            .iter()
            .take_while(|(_, start)| start.y as usize == y)
            .count();
        self.taken += count;
        &rest[..count]
    }

    fn scan_slab(&mut self, text: &RunGrid<T>, counters: &mut Counters) {
        self.found.drain(..self.taken);
        self.taken = 0;
        let least_rows = self.rows_scanned + self.options.max_height.max(MIN_SLAB);
        let (anchors, runs_before) = (self.anchors, self.runs_scanned);
        let least_runs = runs_before + self.plans.least_slab_runs();
        let mut y = self.rows_scanned;
        while y < text.height() && (y < least_rows || self.runs_scanned < least_runs) {
            let row = text.row(y);
            self.runs_scanned += row.len() as u64;
            if row.len() > 1 {
                anchors.scan(row, |anchor, slot, x| {
                    self.try_candidate(text, anchor, slot, (x, y as u32), counters);
                });
            }
            y += 1;
        }
        self.rows_scanned = y;
        counters.runs_scanned += self.runs_scanned - runs_before;
        self.verify_deferred(text, self.runs_scanned - runs_before, counters);
        sort_by_number(&mut self.found, |(_, start)| pair(start.y, 0));
    }

    /// Takes up the candidate whose anchor has its seam before cell `(x, y)` of the text.
    #[inline]
    fn try_candidate(
        &mut self,
        text: &RunGrid<T>,
        anchor: &Anchor,
        slot: Slot,
        (x, y): (u32, u32),
        counters: &mut Counters,
    ) {
        let seam = &anchor.seam;
        let (Some(x), Some(y)) = (x.checked_sub(seam.x.get()), y.checked_sub(seam.y)) else {
            return;
        };
        counters.candidates += 1;
        if self.options.is_linear || anchor.probe.may_be_at(text, x, y) {
            self.compare_or_defer(text, anchor, slot, Start { y, x }, counters);
        }
    }

    fn compare_or_defer(
        &mut self,
        text: &RunGrid<T>,
        anchor: &Anchor,
        slot: Slot,
        start: Start,
        counters: &mut Counters,
    ) {
        let Proposed {
            width,
            height,
            probes_left,
            history,
        } = self.proposed.entry(slot).or_insert_with(|| {
            let (width, height) = self.patterns.size(slot);
            Proposed {
                width: width as u32,
                height: height as u32,
                probes_left: (width * height) as u32,
                history: History::default(),
            }
        });
        let (right, bottom) = (start.x + *width, start.y + *height);
        if right as usize > text.width() || bottom as usize > text.height() {
            return;
        }
        if self.options.is_linear {
            if *probes_left > 0 && !anchor.probe.may_be_at(text, start.x, start.y) {
                *probes_left -= 1;
                return;
            }
            *probes_left = 0;
            return self.deferred.push((slot, start));
        }
        let before = history.spent;
        if before > BUDGET * (self.runs_scanned + u64::from(*width * *height)) {
            return self.deferred.push((slot, start));
        }
        if (self.patterns).occurs_at(slot, text, start, history, &mut self.buffer) {
            self.found.push((slot, start));
        }
        counters.direct_comparisons += history.spent - before;
    }

    fn verify_deferred(&mut self, text: &RunGrid<T>, slab_runs: u64, counters: &mut Counters) {
        sort_by_number(&mut self.deferred, |&(slot, _)| slot.into());
        let mut starts = Vec::new();
        for candidates in self.deferred.chunk_by(|a, b| a.0 == b.0) {
            let slot = candidates[0].0;
            if let Some(proposed) = self.proposed.get_mut(&slot) {
                // The plan uses up most of the slab's budget, or the next slab would pay for both ways.
                proposed.history.spent += (BUDGET - 1) * slab_runs;
            }
            starts.extend(candidates.iter().map(|&(_, start)| start));
            let plan = self.patterns.plan(slot, &mut self.plans);
            plan.retain_occurrences(text, &mut starts, counters);
            self.found
                .extend(starts.drain(..).map(|start| (slot, start)));
        }
        self.deferred.clear();
    }
}
