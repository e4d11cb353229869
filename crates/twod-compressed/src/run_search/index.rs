//! What a search over runs keeps of its patterns, and the cost that it expects of a text.

use hashbrown::HashMap;
use twod_core::Slot;
use twod_grid::{GridView, RunGrid, Symbol};

use super::anchor::Anchor;
use super::anchor_table::AnchorTable;
use super::stripes::Striped;

/// About the most rows that an estimate reads.
const SAMPLED_ROWS: usize = 32;

// The costs of a candidate, and of passing a run for one striped pattern. Passing it for one anchor
// is a step. `cargo xtask bench short-runs` shows the choices that they lead to.
const CANDIDATE_STEPS: u128 = 40;
const STRIPE_STEPS: u128 = 20;

/// The anchors of patterns whose cells are stored elsewhere, under the same slots.
///
/// It keeps O(1) words for a pattern that has a seam, and for each band of equal rows of one that
/// has none.
#[derive(Debug, Default)]
pub struct RunIndex<T> {
    pub(super) anchors: AnchorTable,
    pub(super) striped: HashMap<Slot, Striped<T>>,
}

impl<T: Symbol> RunIndex<T> {
    /// Adds the pattern of a vacant slot, in amortised time about linear in its cells.
    pub fn insert(&mut self, slot: Slot, pattern: GridView<'_, T>) {
        // A pattern that is too tall for a run-length grid occurs in none.
        if let Ok(runs) = RunGrid::from_view(pattern) {
            self.insert_runs(slot, &runs);
        }
    }

    pub(super) fn insert_runs(&mut self, slot: Slot, pattern: &RunGrid<T>) {
        match Anchor::choose(pattern, |key| self.anchors.uses(key)) {
            Some(anchor) => self.anchors.insert(slot, anchor),
            None => drop(self.striped.insert(slot, Striped::new(pattern))),
        }
    }

    /// Forgets the pattern in `slot`, in amortised time that follows the anchors like its own.
    pub fn remove(&mut self, slot: Slot) {
        self.anchors.remove(slot);
        if self.striped.remove(&slot).is_some() && 4 * self.striped.len() <= self.striped.capacity()
        {
            self.striped.shrink_to_fit();
        }
    }

    /// Gives back spare room, and makes scans a little quicker.
    pub fn shrink_to_fit(&mut self) {
        self.anchors.shrink_to_fit();
    }

    /// No index of this many patterns has a lower [estimate](Self::estimated_steps) for `text`. O(1).
    pub fn least_steps(patterns: usize, text: &RunGrid<T>) -> u64 {
        AnchorTable::steps_per_run(patterns) as u64 * text.run_count() as u64
    }

    /// A guess at the cost of searching `text`, from a sample of its rows. A step takes about as long
    /// as a fast search of plain rows spends on a cell, so the guess compares with the text's area.
    pub fn estimated_steps(&self, text: &RunGrid<T>) -> u64 {
        // An odd stride seldom keeps in step with the rows of a text.
        let sample = (0..text.height()).step_by((text.height() / SAMPLED_ROWS) | 1);
        let (mut runs, mut candidates) = (0, 0);
        for row in sample.map(|y| text.row(y)) {
            runs += row.len() as u128;
            self.anchors.scan(row, |_, _, _| candidates += 1);
        }
        let steps_per_run = AnchorTable::steps_per_run(self.anchors.len()) as u128
            + STRIPE_STEPS * self.striped.len() as u128;
        let steps = steps_per_run * runs + CANDIDATE_STEPS * candidates;
        (steps * text.run_count() as u128 / runs.max(1))
            .try_into()
            .unwrap_or(u64::MAX)
    }

    /// The heap that the index keeps.
    pub fn heap_bytes(&self) -> usize {
        let bands: usize = self.striped.values().map(Striped::heap_bytes).sum();
        self.anchors.heap_bytes() + self.striped.allocation_size() + bands
    }
}
