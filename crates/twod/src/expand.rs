//! Turns the matches of slots into those of all their forms, in order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use twod_core::Slot;
use twod_grid::Match;

use crate::forms::FormTable;

/// Merges the forms of the slots that match at one place. It holds one match for each such slot,
/// however many duplicates that has.
#[derive(Debug, Default)]
pub(crate) struct Expander {
    /// For each slot, its next match, and the position of the duplicate after that.
    pending: BinaryHeap<Reverse<(Match, Slot, usize)>>,
    /// The first match at a later place, which showed that the place of `pending` has no more.
    lookahead: Option<(Slot, Match)>,
}

impl Expander {
    /// The next match. `source` gives, in order, the matches of the slots' first forms.
    #[inline]
    pub(crate) fn next(
        &mut self,
        forms: &FormTable,
        mut source: impl FnMut() -> Option<(Slot, Match)>,
    ) -> Option<Match> {
        if self.pending.is_empty() {
            let (slot, first) = self.lookahead.take().or_else(&mut source)?;
            if forms.get(slot).count == 1 {
                return Some(first);
            }
            self.pending.push(Reverse((first, slot, 0)));
            while let Some((slot, found)) = source() {
                if (found.x(), found.y()) != (first.x(), first.y()) {
                    self.lookahead = Some((slot, found));
                    break;
                }
                self.pending.push(Reverse((found, slot, 0)));
            }
        }
        self.pop(forms)
    }

    fn pop(&mut self, forms: &FormTable) -> Option<Match> {
        let mut least = self.pending.peek_mut()?;
        let Reverse((found, slot, from)) = *least;
        match forms.duplicates(slot, from).next() {
            Some((at, duplicate)) => *least = Reverse((duplicate.at(found), slot, at + 1)),
            None => drop(PeekMut::pop(least)),
        }
        Some(found)
    }

    /// Consumes and counts the matches that it has taken from the source and not yet given.
    pub(crate) fn count_held(&mut self, forms: &FormTable) -> u64 {
        let later = self
            .lookahead
            .take()
            .map_or(0, |(slot, _)| forms.get(slot).count);
        let left = |Reverse((_, slot, from))| 1 + forms.duplicates(slot, from).count() as u64;
        u64::from(later) + self.pending.drain().map(left).sum::<u64>()
    }

    pub(crate) fn clear(&mut self) {
        self.pending.clear();
        self.lookahead = None;
    }
}
