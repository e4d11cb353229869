//! Putting the matches of a search over runs in order.

use std::borrow::Cow;
use std::iter::FusedIterator;
use std::ops::Range;

use twod_grid::{Match, PatternId, Region, RunGrid, Symbol};

use super::counters::Counters;
use super::dictionary::{Label, RunDictionary};
use super::seams::SeamSearch;
use super::stripes::StripeSearch;
use crate::spans::{Span, SpanQueue};

/// The occurrences in a [`RunGrid`], by row, column and pattern.
#[derive(Debug)]
#[must_use = "the text is searched only as the iterator is read"]
pub struct RunFindIter<'a, T: Symbol> {
    searches: Searches<'a, T>,
    /// Where the searched text lies in the caller's.
    origin: (usize, usize),
    rows: Range<usize>,
    /// What is left of the row before `rows`.
    queue: SpanQueue,
}

#[derive(Debug)]
struct Searches<'a, T: Symbol> {
    text: Cow<'a, RunGrid<T>>,
    dictionary: &'a RunDictionary<T>,
    seams: SeamSearch<'a, T>,
    stripes: Vec<StripeSearch<'a, T>>,
    counters: Counters,
}

impl<T: Symbol> Searches<'_, T> {
    /// Calls `found` with the columns of the matches that start in row `y`, in any order.
    #[inline]
    fn row(&mut self, y: usize, mut found: impl FnMut(&Label, Range<u32>)) {
        for (id, start) in self.seams.row(&self.text, y, &mut self.counters) {
            found(
                &self.dictionary.seamed_labels[id.index()],
                start.x..start.x + 1,
            );
        }
        for (search, (_, label)) in self.stripes.iter_mut().zip(&self.dictionary.striped) {
            for columns in search.row(&self.text, y, &mut self.counters) {
                found(label, columns.clone());
            }
        }
    }
}

impl<'a, T: Symbol> RunFindIter<'a, T> {
    pub(super) fn new(
        dictionary: &'a RunDictionary<T>,
        text: &'a RunGrid<T>,
        region: Region,
    ) -> Self {
        let region = region.clipped(text.width(), text.height());
        let is_whole = (region.width(), region.height()) == (text.width(), text.height());
        let text = if is_whole {
            Cow::Borrowed(text)
        } else {
            Cow::Owned(text.crop(region))
        };
        let stripes = dictionary
            .striped
            .iter()
            .map(|(pattern, _)| StripeSearch::new(pattern, region.width()));
        let searches = Searches {
            dictionary,
            seams: SeamSearch::new(&dictionary.seamed),
            text,
            stripes: stripes.collect(),
            counters: Counters::default(),
        };
        Self {
            searches,
            rows: 0..region.height(),
            origin: (region.x(), region.y()),
            queue: SpanQueue::default(),
        }
    }

    /// The sum of `weight` over the matches that have not been returned, up to `u64::MAX`. It costs
    /// what `count` does.
    #[doc(hidden)]
    pub fn count_weighted(self, weight: impl Fn(PatternId) -> u64) -> u64 {
        self.tally(weight).0
    }

    /// The weight of the matches that have not been returned, and the work of the whole search.
    pub(super) fn tally(mut self, weight: impl Fn(PatternId) -> u64) -> (u64, Counters) {
        let mut count = self.queue.remaining(&weight);
        for y in self.rows {
            self.searches.row(y, |label, columns| {
                let each: u64 = label.ids.iter().map(|&id| weight(id)).sum();
                count = count.saturating_add(each.saturating_mul(columns.len() as u64));
            });
        }
        (count, self.searches.counters)
    }
}

impl<T: Symbol> Iterator for RunFindIter<'_, T> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        loop {
            if let Some(found) = self.queue.pop() {
                return Some(found);
            }
            let y = self.rows.next()?;
            self.searches.row(y, |label, columns| {
                let region = Region::new(
                    self.origin.0 + columns.start as usize,
                    self.origin.1 + y,
                    label.width,
                    label.height,
                );
                for &id in &label.ids {
                    self.queue
                        .push(Span::new(Match::new(id, region), columns.len(), 1));
                }
            });
        }
    }

    /// Counts a stretch of matches in one step.
    fn count(self) -> usize {
        self.tally(|_| 1).0.try_into().unwrap_or(usize::MAX)
    }
}

impl<T: Symbol> FusedIterator for RunFindIter<'_, T> {}
