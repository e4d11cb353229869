//! Going down an LZ78 grid in bands of start rows, and putting the matches in order.

use std::ops::{ControlFlow, Range};

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use twod_core::{Slot, interrupt};
use twod_grid::{Lz78Grid, Match, Region, Symbol};

use super::blocks::{Band, Found};
use crate::spans::{Span, SpanQueue};

/// The start rows of a band, in heights of the tallest pattern. Each band decodes that height again.
const BAND_HEIGHTS: usize = 4;

/// Patterns, with the working space of a search for them.
pub(super) trait BandSearch<'a, T> {
    /// Reports the occurrences of a band, in the text's coordinates.
    fn search(&mut self, band: Band<'a, T>, found: &mut Found<'_>) -> ControlFlow<()>;
}

/// A search that has got as far as some band.
#[derive(Debug)]
pub(super) struct Bands<'a, T, S> {
    search: S,
    max_height: usize,
    text: &'a Lz78Grid<T>,
    region: Region,
    /// The start rows still to search.
    rows: Range<usize>,
    /// During a band, the span that each slot may yet extend in each row.
    open: HashMap<(Slot, usize), Span>,
    /// What is left of the last band that was searched.
    queue: SpanQueue,
}

impl<'a, T: Symbol, S: BandSearch<'a, T>> Bands<'a, T, S> {
    /// No pattern is taller than `max_height`, which is at least 1.
    pub(super) fn new(search: S, max_height: usize, text: &'a Lz78Grid<T>, region: Region) -> Self {
        let region = region.clipped(text.width(), text.height());
        Self {
            search,
            max_height,
            text,
            region,
            rows: if region.width() == 0 {
                0..0
            } else {
                region.y()..region.bottom()
            },
            open: HashMap::new(),
            queue: SpanQueue::default(),
        }
    }

    fn next_band(&mut self) -> Option<Band<'a, T>> {
        if self.rows.is_empty() || interrupt::is_requested() {
            return None;
        }
        let start_rows = self.rows.len().min(BAND_HEIGHTS * self.max_height);
        let height = self.rows.len().min(start_rows + self.max_height - 1);
        let (x, width) = (self.region.x(), self.region.width());
        let area = Region::new(x, self.rows.start, width, height);
        self.rows.start += start_rows;
        Some(Band {
            text: self.text,
            area,
            start_rows,
        })
    }

    /// Reports, in any order, the occurrences of the bands that have not been searched.
    pub(super) fn search_rest(mut self, found: &mut Found<'_>) {
        while let Some(band) = self.next_band()
            && self.search.search(band, found).is_continue()
        {}
    }

    /// The sum of `weight` over the matches that have not been returned, up to `u64::MAX`.
    pub(super) fn count(self, weight: impl Fn(Slot) -> u64) -> u64 {
        let mut count = self.queue.remaining(&weight);
        self.search_rest(&mut |slot, _, _| {
            count = count.saturating_add(weight(slot));
            ControlFlow::Continue(())
        });
        count
    }

    /// The next match and its slot, in the order of the matches that `label(slot, x, y)` makes.
    pub(super) fn next(
        &mut self,
        label: impl Fn(Slot, usize, usize) -> Match,
    ) -> Option<(Slot, Match)> {
        loop {
            if let Some(found) = self.queue.pop() {
                return Some(found);
            }
            let band = self.next_band()?;
            let _ = self.search.search(band, &mut |slot, x, y| {
                let alone = || Span::new(slot, label(slot, x, y), 1);
                match self.open.entry((slot, y)) {
                    Entry::Occupied(mut open) => {
                        if !open.get_mut().try_extend(x) {
                            self.queue.push(open.insert(alone()));
                        }
                    }
                    Entry::Vacant(none) => {
                        none.insert(alone());
                    }
                }
                ControlFlow::Continue(())
            });
            self.open
                .drain()
                .for_each(|(_, span)| self.queue.push(span));
        }
    }
}
