//! The matches of a [`RunDictionary`], in order.

use std::iter::FusedIterator;

use twod_grid::{Match, Region, RunGrid, Symbol};

use super::counters::Counters;
use super::dictionary::RunDictionary;
use super::scan::RunScan;
use crate::spans::{Span, SpanQueue};

/// The occurrences in a [`RunGrid`], by row, column and pattern.
#[derive(Debug)]
#[must_use = "the text is searched only as the iterator is read"]
pub struct RunFindIter<'a, T: Symbol> {
    dictionary: &'a RunDictionary<T>,
    scan: RunScan<'a, T, RunDictionary<T>>,
    /// What is left of the last row that was scanned.
    queue: SpanQueue,
}

impl<'a, T: Symbol> RunFindIter<'a, T> {
    pub(super) fn new(
        dictionary: &'a RunDictionary<T>,
        text: &'a RunGrid<T>,
        region: Region,
    ) -> Self {
        let (index, options) = (&dictionary.index, dictionary.options);
        Self {
            dictionary,
            scan: RunScan::new(index, dictionary, options, text, region),
            queue: SpanQueue::default(),
        }
    }

    /// The number of matches that have not been returned, and the work of the whole search.
    pub(super) fn count_with_work(mut self) -> (u64, Counters) {
        let distinct = &self.dictionary.distinct;
        let rest = (self.scan).count_rest(|slot| distinct[slot.index()].ids.len() as u64);
        let queued = self.queue.remaining(|_| 1);
        (queued.saturating_add(rest), self.scan.counters)
    }
}

impl<T: Symbol> Iterator for RunFindIter<'_, T> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        loop {
            if let Some((_, found)) = self.queue.pop() {
                return Some(found);
            }
            self.scan.next_row(|slot, columns, y| {
                let pattern = &self.dictionary.distinct[slot.index()];
                let (width, height) = (pattern.runs.width(), pattern.runs.height());
                let region = Region::new(columns.start, y, width, height);
                for &id in &pattern.ids {
                    let first = Match::new(id, region);
                    self.queue.push(Span::new(slot, first, columns.len()));
                }
            })?;
        }
    }

    /// Counts a stretch of matches in one step.
    fn count(self) -> usize {
        self.count_with_work().0.try_into().unwrap_or(usize::MAX)
    }
}

impl<T: Symbol> FusedIterator for RunFindIter<'_, T> {}
