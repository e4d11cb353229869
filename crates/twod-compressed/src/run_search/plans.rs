//! The plans that one search has made for patterns of a matcher.

use hashbrown::HashMap;
use twod_core::Slot;
use twod_grid::{Grid, Symbol};

use crate::abf::Plan;

/// A plan holds its pattern's cells, so a search keeps only this many bytes of them, and one plan
/// more. That is about 300 plans of the 32×32 crops in the `fax` benchmark.
const KEPT_BYTES: usize = 2 << 20;

#[derive(Debug, Default)]
pub(super) struct Plans<T> {
    kept: HashMap<Slot, Plan<T>>,
    kept_bytes: usize,
    /// The latest plan for which there was no room.
    extra: Option<(Slot, Plan<T>)>,
    /// The cells of the largest pattern whose plan was dropped.
    largest_dropped: u64,
}

impl<T: Symbol> Plans<T> {
    /// The plan of `slot`, which is made from `pattern` unless it is here.
    pub(super) fn get(&mut self, slot: Slot, pattern: impl FnOnce() -> Grid<T>) -> &Plan<T> {
        let is_extra = matches!(self.extra, Some((extra, _)) if extra == slot);
        if !is_extra && !self.kept.contains_key(&slot) {
            let plan = Plan::new(pattern());
            let bytes = size_of_val(&plan) + plan.heap_bytes();
            if bytes <= KEPT_BYTES - self.kept_bytes {
                self.kept_bytes += bytes;
                self.kept.insert(slot, plan);
            } else if let Some((_, dropped)) = self.extra.replace((slot, plan)) {
                self.largest_dropped = self.largest_dropped.max(dropped.cell_count() as u64);
            }
        }
        match &self.extra {
            Some((extra, plan)) if *extra == slot => plan,
            _ => &self.kept[&slot],
        }
    }

    /// The fewest runs in a slab that pay for making any dropped plan again.
    pub(super) fn least_slab_runs(&self) -> u64 {
        self.largest_dropped
    }
}
