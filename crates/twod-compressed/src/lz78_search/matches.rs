//! Going down an LZ78 grid in bands of start rows, and putting the matches in order.

use std::iter::FusedIterator;
use std::ops::{ControlFlow, Range};

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use twod_grid::{Lz78Grid, Match, PatternId, Region, Symbol};

use super::band::BandSpace;
use super::dictionary::{Engine, Lz78Dictionary};
use super::in_place::InPlaceSpace;
use crate::spans::{Span, SpanQueue};

/// The start rows of a band, in heights of the tallest pattern. Each band decodes that height again.
const BAND_HEIGHTS: usize = 4;

/// A search that has got as far as some band.
#[derive(Debug)]
pub(super) struct Bands<'a, T: Symbol> {
    dictionary: &'a Lz78Dictionary<T>,
    text: &'a Lz78Grid<T>,
    region: Region,
    /// The start rows still to search.
    rows: Range<usize>,
    in_place: InPlaceSpace<'a, T>,
    band: BandSpace<T>,
}

impl<'a, T: Symbol> Bands<'a, T> {
    pub(super) fn new(
        dictionary: &'a Lz78Dictionary<T>,
        text: &'a Lz78Grid<T>,
        region: Region,
    ) -> Self {
        let region = region.clipped(text.width(), text.height());
        Self {
            dictionary,
            text,
            region,
            rows: if region.width() == 0 {
                0..0
            } else {
                region.y()..region.bottom()
            },
            in_place: InPlaceSpace::default(),
            band: BandSpace::default(),
        }
    }

    /// Searches the next band, which must exist.
    fn search_next(&mut self, found: &mut dyn FnMut(Match) -> ControlFlow<()>) -> ControlFlow<()> {
        let max_height = self.dictionary.max_height;
        let start_rows = self.rows.len().min(BAND_HEIGHTS * max_height);
        let height = self.rows.len().min(start_rows + max_height - 1);
        let area = Region::new(
            self.region.x(),
            self.rows.start,
            self.region.width(),
            height,
        );
        self.rows.start += start_rows;
        match &self.dictionary.engine {
            Engine::InPlace(engine) => {
                engine.search(self.text, area, start_rows, &mut self.in_place, found)
            }
            Engine::Banded(engine) => {
                engine.search(self.text, area, start_rows, &mut self.band, found)
            }
        }
    }

    pub(super) fn search_rest<B>(
        mut self,
        mut found: impl FnMut(Match) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut outcome = ControlFlow::Continue(());
        let mut report = |one| found(one).map_break(|value| outcome = ControlFlow::Break(value));
        while !self.rows.is_empty() && self.search_next(&mut report).is_continue() {}
        outcome
    }

    pub(super) fn count_rest(self, weight: impl Fn(PatternId) -> u64) -> u64 {
        let mut count = 0u64;
        let _ = self.search_rest(|found| {
            count = count.saturating_add(weight(found.pattern()));
            ControlFlow::<()>::Continue(())
        });
        count
    }
}

/// The occurrences in an [`Lz78Grid`], by row, column and pattern.
#[derive(Debug)]
#[must_use = "the text is searched only as the iterator is read"]
pub struct Lz78FindIter<'a, T: Symbol> {
    bands: Bands<'a, T>,
    /// During a band, the span that each pattern may yet extend in each row.
    open: HashMap<(PatternId, usize), Span>,
    queue: SpanQueue,
}

impl<'a, T: Symbol> Lz78FindIter<'a, T> {
    pub(super) fn new(bands: Bands<'a, T>) -> Self {
        Self {
            bands,
            open: HashMap::new(),
            queue: SpanQueue::default(),
        }
    }

    /// The sum of `weight` over the matches that have not been returned, up to `u64::MAX`. It costs
    /// what `count` does.
    #[doc(hidden)]
    pub fn count_weighted(self, weight: impl Fn(PatternId) -> u64) -> u64 {
        let queued = self.queue.remaining(&weight);
        queued.saturating_add(self.bands.count_rest(weight))
    }

    fn queue_next_band(&mut self) {
        let _ = self.bands.search_next(&mut |found| {
            let alone = Span::new(found, 1, 1);
            match self.open.entry((found.pattern(), found.y())) {
                Entry::Occupied(mut open) => {
                    if !open.get_mut().try_extend(found.x()) {
                        self.queue.push(open.insert(alone));
                    }
                }
                Entry::Vacant(none) => {
                    none.insert(alone);
                }
            }
            ControlFlow::Continue(())
        });
        self.open
            .drain()
            .for_each(|(_, span)| self.queue.push(span));
    }
}

impl<T: Symbol> Iterator for Lz78FindIter<'_, T> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        loop {
            let found = self.queue.pop();
            if found.is_some() || self.bands.rows.is_empty() {
                return found;
            }
            self.queue_next_band();
        }
    }

    /// Holds and orders no more matches.
    fn count(self) -> usize {
        self.count_weighted(|_| 1).try_into().unwrap_or(usize::MAX)
    }
}

impl<T: Symbol> FusedIterator for Lz78FindIter<'_, T> {}
