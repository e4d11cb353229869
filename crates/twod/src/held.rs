//! The matches of one band, held until they are reported in order.

use twod_approx::Found;
use twod_core::Slot;
use twod_grid::Match;

use crate::forms::FormTable;

/// A match in half the bytes of a [`Found`]. Among dense exact matches, as on a blank page, the time
/// goes into storing and sorting these.
#[derive(Clone, Copy)]
struct Entry {
    x: usize,
    /// In the band, which has at most 65,536 start rows or four times the tallest pattern's.
    y: u32,
    slot: Slot,
    /// Its place in [`HeldMatches::measures`], or `None` for an exact match.
    measures: Option<u32>,
}

/// How far an inexact match is from its pattern.
#[derive(Clone, Copy)]
struct Measures {
    mismatches: u32,
    difference: f64,
    score: Option<f32>,
}

#[derive(Default)]
pub(crate) struct HeldMatches {
    /// Once sorted, the next to be reported is last.
    entries: Vec<Entry>,
    measures: Vec<Measures>,
}

impl HeldMatches {
    pub(crate) fn clear(&mut self) {
        self.entries.clear();
        self.measures.clear();
    }

    #[inline]
    pub(crate) fn push(&mut self, found: Found) {
        let Found {
            slot,
            x,
            y,
            mismatches,
            difference,
            score,
            ..
        } = found;
        let is_exact = mismatches == 0 && difference == 0.0 && score.is_none();
        let measures = (!is_exact).then(|| {
            self.measures.push(Measures {
                mismatches,
                difference,
                score,
            });
            self.measures.len() as u32 - 1
        });
        let y = y as u32;
        self.entries.push(Entry {
            x,
            y,
            slot,
            measures,
        });
    }

    /// Sorts by row, column, and the first form of the slot.
    pub(crate) fn sort(&mut self, forms: &FormTable) {
        let form = |entry: &Entry| (forms.get(entry.slot).id, forms.get(entry.slot).transform);
        self.entries.sort_by(|a, b| {
            let by_place = (a.y, a.x).cmp(&(b.y, b.x));
            by_place.then_with(|| form(a).cmp(&form(b)))
        });
        self.entries.reverse();
    }

    /// The next slot and the match of its first form, for a band whose corner is at `origin`.
    #[inline]
    pub(crate) fn pop(
        &mut self,
        forms: &FormTable,
        origin: (usize, usize),
    ) -> Option<(Slot, Match)> {
        let entry = self.entries.pop()?;
        let mut found = Found::exact(entry.slot, entry.x, entry.y as usize);
        if let Some(at) = entry.measures {
            let Measures {
                mismatches,
                difference,
                score,
            } = self.measures[at as usize];
            (found.mismatches, found.difference, found.score) = (mismatches, difference, score);
        }
        Some((entry.slot, forms.get(entry.slot).at(origin, found)))
    }

    /// The slot of each match that is left.
    pub(crate) fn slots(&self) -> impl Iterator<Item = Slot> {
        self.entries.iter().map(|entry| entry.slot)
    }
}
