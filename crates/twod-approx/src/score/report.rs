//! Passes one pattern's scores on to the caller.

use twod_core::Slot;
use twod_grid::Region;

/// Receives a slot, a column, a row and a score.
pub(super) type Found<'a> = dyn FnMut(Slot, usize, usize, f32) + 'a;

/// Covers the rounding of a score to `f32`, and of the arithmetic on a bound.
const ROUNDING_MARGIN: f64 = 1e-6;

/// Which scores are wanted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    pub(super) threshold: f32,
    pub(super) best_only: bool,
}

/// One pattern's results in one search.
#[derive(Debug)]
pub(super) struct Report {
    slot: Slot,
    /// With `best_only`, its threshold rises to the best score so far.
    goal: Goal,
    /// The row and column of the best score so far.
    best: Option<(usize, usize)>,
}

impl Report {
    pub(super) fn new(slot: Slot, goal: Goal) -> Self {
        Self {
            slot,
            goal,
            best: None,
        }
    }

    /// A place may be discarded if its correlation is below this.
    #[inline(always)]
    pub(super) fn cutoff(&self) -> f64 {
        f64::from(self.goal.threshold) - ROUNDING_MARGIN
    }

    /// Takes a place's score. Places may come in any order, but each only once.
    #[inline(always)]
    pub(super) fn offer(&mut self, x: usize, y: usize, score: f32, found: &mut Found<'_>) {
        if score < self.goal.threshold {
            return;
        }
        if !self.goal.best_only {
            found(self.slot, x, y, score);
        } else if score > self.goal.threshold || self.best.is_none_or(|best| (y, x) < best) {
            self.goal.threshold = score;
            self.best = Some((y, x));
        }
    }

    /// Takes a rectangle of places that all score 0.
    pub(super) fn offer_flat(&mut self, places: Region, found: &mut Found<'_>) {
        if self.goal.best_only {
            self.offer(places.x(), places.y(), 0.0, found);
        } else if self.goal.threshold <= 0.0 {
            for y in places.y()..places.y() + places.height() {
                (places.x()..places.x() + places.width()).for_each(|x| found(self.slot, x, y, 0.0));
            }
        }
    }

    /// Reports the best place, if that was held back.
    pub(super) fn finish(&self, found: &mut Found<'_>) {
        if let Some((y, x)) = self.best {
            found(self.slot, x, y, self.goal.threshold);
        }
    }
}
