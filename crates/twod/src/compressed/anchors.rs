//! What a dictionary keeps for searches over runs, and the choice of when to build it.

use std::sync::{Mutex, OnceLock, PoisonError};

use twod_approx::Matching;
use twod_compressed::RunGrid;
use twod_compressed::stored::RunIndex;
use twod_core::Slot;
use twod_grid::{GridView, Symbol};

use crate::builder::Engine;
use crate::index::Searchable;

/// What expanding a run of a fax page costs, in the steps of [`RunIndex::estimated_steps`].
const EXPANDING_STEPS: u64 = 3;

/// An index that lost to decoding is built again for a text that takes this many times as long to
/// decode, for each of its runs. It is below the factor of 2 that the `short-runs` benchmark allows.
const RETRY_FACTOR: f64 = 1.5;
/// It is also built again once this fraction of the patterns has been removed, which pays for that.
const RETRY_DIVISOR: usize = 8;

/// Follows every update of a dictionary. It has no heap until a text is searched as runs.
#[derive(Debug, Default)]
pub(crate) struct Anchors<T> {
    /// The number of slots with an exact pattern, and with any other.
    exact: usize,
    inexact: usize,
    /// Has all the exact patterns.
    index: OnceLock<Box<RunIndex<T>>>,
    /// Locked while the index is built.
    rejection: Mutex<Rejection>,
}

/// The last text for which the index was built and then dropped, since decoding looked faster.
/// Without it, every search of such a text would read all the patterns.
#[derive(Debug, Default)]
struct Rejection {
    /// Zero if there was none.
    decoding_steps_per_run: f64,
    removals_left: usize,
}

impl<T: Symbol> Anchors<T> {
    /// Notes a slot that has just been filled. Amortised O(its cells), or O(1) without an index.
    pub(crate) fn insert(&mut self, slot: Slot, matching: Matching, cells: GridView<'_, T>) {
        if matching == Matching::Inexact {
            self.inexact += 1;
            return;
        }
        self.exact += 1;
        if let Some(index) = self.index.get_mut() {
            index.insert(slot, cells);
        }
    }

    /// Notes a slot that has become vacant.
    pub(crate) fn remove(&mut self, slot: Slot, matching: Matching) {
        if matching == Matching::Inexact {
            self.inexact -= 1;
            return;
        }
        self.exact -= 1;
        if let Some(index) = self.index.get_mut() {
            index.remove(slot);
        }
        let rejection = self.rejection.get_mut();
        let rejection = rejection.unwrap_or_else(PoisonError::into_inner);
        match rejection.removals_left.checked_sub(1) {
            Some(left) => rejection.removals_left = left,
            None => *rejection = Rejection::default(),
        }
    }

    /// Whether no pattern has wildcards or allows differences.
    pub(super) fn all_exact(&self) -> bool {
        self.inexact == 0
    }

    /// The index of the exact patterns, unless `text` should be decoded. Nothing new is kept then.
    pub(super) fn index_for(
        &self,
        dictionary: &dyn Searchable<T>,
        text: &RunGrid<T>,
    ) -> Option<&RunIndex<T>> {
        let runs = text.run_count() as u64;
        let decoding_steps = match dictionary.options().engine {
            Engine::Linear => None,
            _ => Some(text.width() as u64 * text.height() as u64 + EXPANDING_STEPS * runs),
        };
        let beats_decoding = |index: &RunIndex<T>| {
            decoding_steps.is_none_or(|steps| index.estimated_steps(text) <= steps)
        };
        if decoding_steps.is_some_and(|steps| steps < RunIndex::least_steps(self.exact, text)) {
            return None;
        }
        if self.index.get().is_none() {
            let mut rejection = (self.rejection.lock()).unwrap_or_else(PoisonError::into_inner);
            if self.index.get().is_none() {
                let per_run = decoding_steps.map_or(f64::INFINITY, |s| s as f64 / runs as f64);
                if per_run < RETRY_FACTOR * rejection.decoding_steps_per_run {
                    return None;
                }
                let Some(index) = build(dictionary, beats_decoding) else {
                    rejection.decoding_steps_per_run = per_run;
                    rejection.removals_left = self.exact / RETRY_DIVISOR;
                    return None;
                };
                return Some(self.index.get_or_init(|| Box::new(index)));
            }
        }
        let index = self.index.get()?;
        beats_decoding(index).then_some(index)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let index = self.index.get();
        index.map_or(0, |index| size_of_val(&**index) + index.heap_bytes())
    }
}

/// Reads the patterns back one at a time. More patterns only slow a search, so it gives up as soon
/// as those so far are seen to be too slow.
fn build<T: Symbol>(
    dictionary: &dyn Searchable<T>,
    beats_decoding: impl Fn(&RunIndex<T>) -> bool,
) -> Option<RunIndex<T>> {
    let mut index = RunIndex::default();
    for (count, (slot, _)) in (1usize..).zip(dictionary.forms().occupied()) {
        index.insert(slot, dictionary.matcher().pattern(slot).view());
        if count >= 16 && count.is_power_of_two() && !beats_decoding(&index) {
            return None;
        }
    }
    index.shrink_to_fit();
    beats_decoding(&index).then_some(index)
}
