//! Giving back the room of vacant slots.
//!
//! Tables by slot shrink only from their end. So while many slots are vacant, each removal moves the
//! patterns of the last slots into the first vacant ones. A small dictionary is built again instead,
//! which also trims whatever follows its peak size.

use twod_core::{Matcher, Slot};
use twod_grid::Symbol;

use super::DynamicDictionary;
use crate::distinct::PatternHash;
use crate::pattern::OwnedPattern;

/// Vacant slots matter once there is one for this many pattern cells. With the 32² patterns of the
/// `updates` benchmark that is one for four patterns, and their tables take under a tenth of the heap.
const CELLS_PER_VACANCY: usize = 4096;
/// They must also number this fraction of the occupied slots, so that removals pay for the moves.
const VACANCY_DIVISOR: usize = 4;
/// Fewer vacant slots take only a few kilobytes, and replacing patterns, as the `cycles` benchmark
/// does, leaves fewer even with all symmetries.
const MIN_VACANCIES: usize = 16;
/// The moves for each slot that a removal vacates. One would only keep the number of vacancies level.
const MOVES_PER_VACATED_SLOT: usize = 2;
/// The most cells and forms of a dictionary that is built again. In profile `small`, that takes about
/// a third of the 100 ms that the `updates` benchmark allows.
const MAX_REBUILT_CELLS: usize = 1 << 17;
const MAX_REBUILT_FORMS: usize = 1024;

impl<T: Symbol> DynamicDictionary<T> {
    /// Follows a removal that has vacated `vacated` slots.
    pub(super) fn reclaim_vacancies(&mut self, vacated: usize) {
        let forms = self.len() * self.index.options.symmetries.transforms().len();
        if forms <= MAX_REBUILT_FORMS && self.totals.cells() <= MAX_REBUILT_CELLS {
            if self.has_many_vacancies(self.peak_slots) {
                return self.rebuild();
            }
        } else {
            for _ in 0..MOVES_PER_VACATED_SLOT * vacated {
                let slots = self.index.forms.trim();
                if self.has_many_vacancies(slots) {
                    self.move_last_slot();
                }
            }
        }
        self.contents.truncate(self.index.forms.trim());
    }

    /// Whether tables with room for `slots` slots are worth shrinking.
    fn has_many_vacancies(&self, slots: usize) -> bool {
        let occupied = self.index.matcher.len();
        let vacant = slots - occupied;
        vacant >= MIN_VACANCIES.max(occupied / VACANCY_DIVISOR)
            && vacant.saturating_mul(CELLS_PER_VACANCY) >= self.totals.cells()
    }

    /// Moves the forms of the last slot, which is occupied, to the first vacant one. It costs an insert
    /// and a remove, but stores no row anew.
    fn move_last_slot(&mut self) {
        let index = &mut self.index;
        let from = Slot::new(index.forms.len() as u32 - 1);
        let (cells, fixed) = (index.matcher.pattern(from), index.masks.to_grid(from));
        let copy = OwnedPattern { cells, fixed };
        let pattern = copy.lend();
        // The matcher holds the pattern twice for a moment. At its limits it refuses, and nothing moves.
        let Ok(to) = index.matcher.insert(index.options.for_matcher(pattern)) else {
            return;
        };
        for form in index.forms.all_in(from) {
            index.remove(from, form.id);
            index.forms.insert(to, form);
            self.slots.replace(form.id, from, to);
        }
        index.matcher.remove(from);
        index.insert(vec![pattern.in_slot(to)], true);
        self.contents.remove(from.index());
        (self.contents).insert(PatternHash::of(pattern, &self.hasher), to.index());
    }

    /// Starts again with the same ids.
    fn rebuild(&mut self) {
        let copy = |id| {
            let (cells, fixed) = (self.pattern(id)?, self.mask(id));
            Some((id, OwnedPattern { cells, fixed }))
        };
        let live: Vec<_> = self.ids().filter_map(copy).collect();
        let patterns = live.iter().map(|(id, pattern)| (*id, pattern.lend()));
        let mut fresh = Self::with_options(&self.index.options);
        fresh.next_id = self.next_id;
        if fresh.insert_as(patterns.collect()).is_ok() {
            fresh.index.rules = self.index.rules.take();
            *self = fresh;
        }
    }
}
