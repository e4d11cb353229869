//! The search over runs for the patterns of a matcher, which it reads where they are stored.

use std::fmt;

use twod_core::{PlainRows, Slot};
use twod_grid::{GridView, Match, Region, RunGrid, RunRow, Symbol};

use super::index::RunIndex;
use super::patterns::{History, RunPatterns};
use super::plans::Plans;
use super::scan::{RunOptions, RunScan};
use crate::abf::{Plan, Start};
use crate::spans::{Span, SpanQueue};
use crate::stored::AnyMatcher;

/// Expanding or comparing this many bytes of cells costs about as much as comparing a run of a fax page.
const BYTES_PER_STEP: usize = 32;

/// The occurrences in a [`RunGrid`] of the patterns that a [`RunIndex`] and a matcher both have.
pub struct RunMatches<'a, T: Symbol> {
    scan: RunScan<'a, T, AnyMatcher<'a, T>>,
    /// What is left of the last row that was scanned.
    queue: SpanQueue,
}

impl<'a, T: Symbol> RunMatches<'a, T> {
    /// A search for the occurrences that lie wholly inside `region`. Unless that is the whole text,
    /// its runs are copied first.
    pub fn new(
        index: &'a RunIndex<T>,
        matcher: &'a AnyMatcher<'a, T>,
        options: RunOptions,
        text: &'a RunGrid<T>,
        region: Region,
    ) -> Self {
        Self {
            scan: RunScan::new(index, matcher, options, text, region),
            queue: SpanQueue::default(),
        }
    }

    /// The next match and its slot, in the order of the matches that `label(slot, x, y)` makes.
    pub fn next(&mut self, label: impl Fn(Slot, usize, usize) -> Match) -> Option<(Slot, Match)> {
        loop {
            if let Some(found) = self.queue.pop() {
                return Some(found);
            }
            self.scan.next_row(|slot, columns, y| {
                let first = label(slot, columns.start, y);
                self.queue.push(Span::new(slot, first, columns.len()));
            })?;
        }
    }

    /// The sum of `weight` over the matches that have not been returned, up to `u64::MAX`.
    pub fn count(mut self, weight: impl Fn(Slot) -> u64) -> u64 {
        let queued = self.queue.remaining(&weight);
        queued.saturating_add(self.scan.count_rest(weight))
    }
}

impl<T: Symbol> fmt::Debug for RunMatches<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RunMatches").finish_non_exhaustive()
    }
}

impl<T: Symbol> RunPatterns<T> for AnyMatcher<'_, T> {
    fn size(&self, slot: Slot) -> (usize, usize) {
        self.size(slot)
    }

    /// A compressed pattern is decoded only where the text has its fingerprints, and only until it
    /// is found. Later candidates are compared with the text at that place.
    #[inline]
    fn occurs_at(
        &self,
        slot: Slot,
        text: &RunGrid<T>,
        start: Start,
        history: &mut History,
        buffer: &mut Vec<T>,
    ) -> bool {
        if let Some(pattern) = self.plain_rows(slot) {
            return equals_plain_rows(text, start, pattern, history, buffer);
        }
        let (width, height) = self.size(slot);
        if let Some(occurrence) = history.occurrence {
            return history.all_rows(height, |y, spent| {
                let [a, b] = [start, occurrence].map(|at| (text.row(at.y as usize + y), at.x));
                equal_windows(a, b, width as u32, spent)
            });
        }
        buffer.resize(width * height, T::default());
        for (y, row) in (start.y as usize..).zip(buffer.chunks_exact_mut(width)) {
            let runs = text.row(y);
            runs.expand(start.x as usize, row);
            history.spent += (2 + size_of_val(row) / BYTES_PER_STEP) as u64;
        }
        let window = GridView::new(buffer, width, height).expect("the buffer has that size");
        if !self.may_equal(slot, window) {
            return false;
        }
        history.spent += (width * height) as u64;
        let occurs = self.pattern(slot).cells() == &buffer[..];
        history.occurrence = occurs.then_some(start);
        occurs
    }

    fn plan<'a>(&'a self, slot: Slot, plans: &'a mut Plans<T>) -> &'a Plan<T> {
        plans.get(slot, || self.pattern(slot))
    }
}

/// Compares the text at `start` with a pattern of the plain store, a row at a time.
#[inline]
fn equals_plain_rows<T: Symbol>(
    text: &RunGrid<T>,
    start: Start,
    pattern: PlainRows<'_, T>,
    history: &mut History,
    buffer: &mut Vec<T>,
) -> bool {
    /// A fill of fixed length needs no call, and the next run overwrites what it spills.
    const FILL: usize = 32;
    let (left, width) = (start.x as usize, pattern.width);
    buffer.resize(buffer.len().max(width + FILL), T::default());
    // The last row that was found to be of one colour. A blank border repeats it.
    let mut flat = None;
    history.all_rows(pattern.rows.len(), |y, spent| {
        let (row, name) = (text.row(start.y as usize + y), pattern.rows[y]);
        let first = row.run_at(left);
        *spent += 1;
        if row.end(first) >= left + width {
            let colour = Some((name, row.values[first]));
            if std::mem::replace(&mut flat, colour) == colour {
                return true;
            }
        }
        let (mut run, mut done) = (first, 0);
        while done < width {
            let (end, value) = (width.min(row.end(run) - left), row.values[run]);
            buffer[done..done + FILL].fill(value);
            if end > done + FILL {
                buffer[done + FILL..end].fill(value);
            }
            (run, done) = (run + 1, end);
        }
        *spent += (run - first - 1 + width * size_of::<T>() / BYTES_PER_STEP) as u64;
        buffer[..width] == pattern.cells[name.index() * width..][..width]
    })
}

/// Whether two rows have the same `width` cells, each from its own column on.
#[inline]
fn equal_windows<T: Symbol>(
    (a, a_left): (RunRow<'_, T>, u32),
    (b, b_left): (RunRow<'_, T>, u32),
    width: u32,
    spent: &mut u64,
) -> bool {
    let (mut a_run, mut b_run) = (a.run_at(a_left as usize), b.run_at(b_left as usize));
    loop {
        *spent += 1;
        let end = width.min(a.ends[a_run] - a_left);
        if end != width.min(b.ends[b_run] - b_left) || a.values[a_run] != b.values[b_run] {
            return false;
        }
        if end == width {
            return true;
        }
        (a_run, b_run) = (a_run + 1, b_run + 1);
    }
}
