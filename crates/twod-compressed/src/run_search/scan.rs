//! Going down a run-length grid a row at a time, for the patterns with seams and those without.

use std::borrow::Cow;
use std::ops::Range;

use twod_core::{Slot, interrupt};
use twod_grid::{Region, RunGrid, Symbol};

use super::counters::Counters;
use super::index::RunIndex;
use super::patterns::RunPatterns;
use super::seams::SeamSearch;
use super::stripes::StripeSearch;

/// How to search over runs.
#[derive(Clone, Copy, Debug)]
pub struct RunOptions {
    /// No pattern with a seam is taller.
    pub max_height: usize,
    /// Whether no candidate is compared directly.
    pub is_linear: bool,
}

/// A search that has got as far as some row.
#[derive(Debug)]
pub(super) struct RunScan<'a, T: Symbol, P: ?Sized> {
    text: Cow<'a, RunGrid<T>>,
    /// Where `text` lies in the caller's.
    origin: (usize, usize),
    /// The rows still to report.
    rows: Range<usize>,
    seams: SeamSearch<'a, T, P>,
    stripes: Vec<(Slot, StripeSearch<'a, T>)>,
    pub(super) counters: Counters,
}

impl<'a, T: Symbol, P: RunPatterns<T> + ?Sized> RunScan<'a, T, P> {
    /// Unless `region` covers the text, its runs are copied.
    pub(super) fn new(
        index: &'a RunIndex<T>,
        patterns: &'a P,
        options: RunOptions,
        text: &'a RunGrid<T>,
        region: Region,
    ) -> Self {
        let region = region.clipped(text.width(), text.height());
        let is_whole = (region.width(), region.height()) == (text.width(), text.height());
        let stripes = (index.striped.iter())
            .map(|(&slot, pattern)| (slot, StripeSearch::new(pattern, region.width())));
        Self {
            text: if is_whole {
                Cow::Borrowed(text)
            } else {
                Cow::Owned(text.crop(region))
            },
            origin: (region.x(), region.y()),
            rows: 0..region.height(),
            seams: SeamSearch::new(&index.anchors, patterns, options),
            stripes: stripes.collect(),
            counters: Counters::default(),
        }
    }

    /// Calls `found(slot, columns, y)`, in any order, for the matches that start in the next row
    /// that may have any. Returns `None` if there is no such row.
    #[inline]
    pub(super) fn next_row(
        &mut self,
        mut found: impl FnMut(Slot, Range<usize>, usize),
    ) -> Option<()> {
        if self.stripes.is_empty() {
            self.rows.start = self.rows.start.max(self.seams.first_row_to_ask(&self.text));
        }
        let y = self.rows.next().filter(|_| !interrupt::is_requested())?;
        let (left, top) = self.origin;
        let mut report = |slot, columns: Range<u32>| {
            let columns = left + columns.start as usize..left + columns.end as usize;
            found(slot, columns, top + y);
        };
        for &(slot, start) in self.seams.row(&self.text, y, &mut self.counters) {
            report(slot, start.x..start.x + 1);
        }
        for (slot, search) in &mut self.stripes {
            for columns in search.row(&self.text, y, &mut self.counters) {
                report(*slot, columns.clone());
            }
        }
        Some(())
    }

    /// The sum of `weight` over the matches in the rows that are left, up to `u64::MAX`.
    pub(super) fn count_rest(&mut self, weight: impl Fn(Slot) -> u64) -> u64 {
        let mut count = 0u64;
        let mut add = |slot, columns: Range<usize>, _| {
            count = count.saturating_add(weight(slot).saturating_mul(columns.len() as u64));
        };
        while self.next_row(&mut add).is_some() {}
        count
    }
}
