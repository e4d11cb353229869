//! The search for the patterns that have a seam, a slab of rows at a time.
//!
//! A candidate is compared directly, row by row, while its pattern is within a budget that grows
//! with the runs scanned. The others wait for the end of the slab and the linear-time [`Plan`].

use std::cmp::Reverse;
use std::sync::OnceLock;

use twod_grid::{RunGrid, RunRow, Symbol};

use super::anchor::Anchor;
use super::anchor_index::{AnchorIndex, SeamedId};
use super::counters::Counters;
use crate::abf::{Plan, Start};
use crate::order::{pair, sort_by_number};

/// The runs that a pattern may compare directly for each run scanned and each cell of its own. Duels
/// and verification cost about as much as that, and so does making the plan.
const BUDGET: u64 = 8;

/// The least height of a slab, which spreads its fixed costs.
const MIN_SLAB: usize = 32;

/// A pattern with a seam in some row.
#[derive(Debug)]
pub(super) struct Seamed<T> {
    runs: RunGrid<T>,
    /// Its rows, those that are likeliest to differ from a candidate first.
    check_order: Box<[u32]>,
    plan: OnceLock<Plan<T>>,
}

impl<T: Symbol> Seamed<T> {
    pub(super) fn new(runs: RunGrid<T>, anchor: &Anchor<T>) -> Self {
        let mut check_order: Box<[u32]> = (0..runs.height() as u32).collect();
        // Rows near the anchor tend to look like it.
        check_order.sort_by_key(|&y| {
            let distance = y.abs_diff(anchor.y);
            Reverse((
                runs.row(y as usize).len() * distance.min(3) as usize,
                distance,
            ))
        });
        Self {
            runs,
            check_order,
            plan: OnceLock::new(),
        }
    }

    pub(super) fn plan(&self) -> &Plan<T> {
        self.plan.get_or_init(|| Plan::new(&self.runs))
    }

    fn heap_bytes(&self) -> usize {
        self.runs.heap_bytes()
            + size_of_val(&*self.check_order)
            + self.plan.get().map_or(0, Plan::heap_bytes)
    }

    /// Compares the pattern with the text at `start`, and adds the work to `spent`.
    #[inline]
    fn occurs_at(&self, text: &RunGrid<T>, start: Start, spent: &mut u64) -> bool {
        self.check_order.iter().all(|&y| {
            let row = self.runs.row(y as usize);
            *spent += row.len() as u64;
            text.row((start.y + y) as usize)
                .holds(start.x as usize, row)
        })
    }
}

/// The patterns that have a seam.
#[derive(Debug)]
pub(super) struct SeamedSet<T> {
    pub(super) patterns: Box<[Seamed<T>]>,
    anchors: AnchorIndex<T>,
    max_height: usize,
    /// Whether no candidate is compared directly.
    pub(super) linear: bool,
}

impl<T: Symbol> SeamedSet<T> {
    pub(super) fn new(patterns: Vec<Seamed<T>>, anchors: Vec<(Anchor<T>, SeamedId)>) -> Self {
        Self {
            max_height: patterns
                .iter()
                .fold(0, |most, pattern| most.max(pattern.runs.height())),
            patterns: patterns.into(),
            anchors: AnchorIndex::new(anchors),
            linear: false,
        }
    }

    /// The steps of finding the candidates of `row`, and how many there are.
    pub(super) fn try_row(&self, row: RunRow<'_, T>) -> (usize, usize) {
        let mut candidates = 0;
        self.anchors.scan(row, |_, _, _| candidates += 1);
        (row.len() * self.anchors.steps_a_run(), candidates)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.patterns)
            + self.patterns.iter().map(Seamed::heap_bytes).sum::<usize>()
            + self.anchors.heap_bytes()
    }
}

/// One search for a [`SeamedSet`]. It holds the matches of about two slabs.
#[derive(Debug)]
pub(super) struct SeamSearch<'a, T> {
    set: &'a SeamedSet<T>,
    rows_scanned: usize,
    runs_scanned: u64,
    /// How much of its budget each pattern has used.
    spent: Vec<u64>,
    deferred: Vec<(SeamedId, Start)>,
    /// Sorted by row. Those before `taken` have been handed out.
    found: Vec<(SeamedId, Start)>,
    taken: usize,
}

impl<'a, T: Symbol> SeamSearch<'a, T> {
    pub(super) fn new(set: &'a SeamedSet<T>) -> Self {
        Self {
            set,
            rows_scanned: 0,
            runs_scanned: 0,
            spent: vec![0; set.patterns.len()],
            deferred: Vec::new(),
            found: Vec::new(),
            taken: 0,
        }
    }

    /// The matches that start in row `y`, in any order. Every row of one text must be asked for in turn.
    #[inline]
    pub(super) fn row(
        &mut self,
        text: &RunGrid<T>,
        y: usize,
        counters: &mut Counters,
    ) -> &[(SeamedId, Start)] {
        if !self.set.patterns.is_empty()
            && self.rows_scanned < text.height().min(y + self.set.max_height)
        {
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
        let end = text
            .height()
            .min(self.rows_scanned + self.set.max_height.max(MIN_SLAB));
        let runs_before = self.runs_scanned;
        for y in self.rows_scanned..end {
            self.scan_row(text, y, counters);
        }
        self.rows_scanned = end;
        self.settle_deferred(text, self.runs_scanned - runs_before, counters);
        sort_by_number(&mut self.found, |(_, start)| pair(start.y, 0));
    }

    fn scan_row(&mut self, text: &RunGrid<T>, y: usize, counters: &mut Counters) {
        let (set, row) = (self.set, text.row(y));
        self.runs_scanned += row.len() as u64;
        counters.runs_scanned += row.len() as u64;
        set.anchors.scan(row, |anchor, id, x| {
            let pattern = &set.patterns[id.index()];
            let (width, height) = (pattern.runs.width(), pattern.runs.height());
            let (Some(x), Some(y)) = (x.checked_sub(anchor.x), (y as u32).checked_sub(anchor.y))
            else {
                return;
            };
            if x as usize + width > text.width() || y as usize + height > text.height() {
                return;
            }
            counters.candidates += 1;
            let (start, spent) = (Start { y, x }, &mut self.spent[id.index()]);
            if set.linear || *spent > BUDGET * (self.runs_scanned + (width * height) as u64) {
                return self.deferred.push((id, start));
            }
            let before = *spent;
            if pattern.occurs_at(text, start, spent) {
                self.found.push((id, start));
            }
            counters.direct_comparisons += *spent - before;
        });
    }

    fn settle_deferred(&mut self, text: &RunGrid<T>, slab_runs: u64, counters: &mut Counters) {
        sort_by_number(&mut self.deferred, |(id, _)| pair(0, id.0));
        let mut starts = Vec::new();
        for candidates in self.deferred.chunk_by(|a, b| a.0 == b.0) {
            let id = candidates[0].0;
            // The plan uses up most of the slab's budget, or the next slab would pay for both ways.
            self.spent[id.index()] += (BUDGET - 1) * slab_runs;
            starts.extend(candidates.iter().map(|&(_, start)| start));
            self.set.patterns[id.index()]
                .plan()
                .retain_occurrences(text, &mut starts, counters);
            self.found.extend(starts.drain(..).map(|start| (id, start)));
        }
        self.deferred.clear();
    }
}
