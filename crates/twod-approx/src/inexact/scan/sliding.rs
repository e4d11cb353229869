//! Moves a window down a row at a time, and compares each run of equal pattern rows with only the
//! text row that enters it.
//!
//! That is what keeps a large plain pattern quick in a text that is nearly flat: it matches or nearly
//! matches at every place, but no window repeats its neighbour.

use std::ops::Range;

use crate::rows::{Rows, Window};
use crate::verify::{Distance, Verifier};

/// The most row results that are kept, which take 16 MiB. It allows a white 1000² pattern.
const MAX_ROW_RESULTS: usize = 1 << 20;
/// A step must be expected to be this many times quicker than a whole comparison. The gain has to
/// repay the first step of a column, which is slower, even in the short columns of a fax page.
const MIN_GAIN: usize = 3;

/// The state of one pattern's windows, one for each column of a block.
#[derive(Debug, Default)]
pub(super) struct Sliding {
    /// The pattern's runs of equal rows. There are none if sliding would not pay.
    runs: Vec<Range<usize>>,
    /// Its other rows, which are compared at every step.
    others: Vec<Range<usize>>,
    columns: usize,
    /// By pattern row and then by column. Each run uses its own rows as a ring of results.
    rings: Vec<Distance>,
    /// By column and then by run, the sum of the ring's mismatches and its largest difference.
    totals: Vec<Distance>,
}

impl Sliding {
    /// Takes a pattern, and returns whether sliding pays for it. O(its cells).
    pub(super) fn prepare(&mut self, pattern: &Rows<'_>, columns: usize) -> bool {
        let height = pattern.size().1;
        self.runs.clear();
        self.others.clear();
        let mut start = 0;
        for end in (1..=height).filter(|&y| y == height || !pattern.repeats_row_above(y)) {
            let is_run = pattern.nanos_to_compare(end - start) > 2 * pattern.nanos_to_compare(1);
            match self.others.last_mut() {
                _ if is_run => self.runs.push(start..end),
                Some(last) if last.end == start => last.end = end,
                _ => self.others.push(start..end),
            }
            start = end;
        }
        let others: usize = self
            .others
            .iter()
            .map(|rows| pattern.nanos_to_compare(rows.len()))
            .sum();
        let step = others + self.runs.len() * pattern.nanos_to_compare(1);
        if MIN_GAIN * step > pattern.nanos_to_compare(height)
            || height.saturating_mul(columns) > MAX_ROW_RESULTS
        {
            return false;
        }
        self.columns = columns;
        self.rings
            .resize(self.rings.len().max(height * columns), Distance::default());
        self.totals
            .resize(self.runs.len() * columns, Distance::default());
        true
    }

    /// The distance of the window at `x`, `y`, however far. If it `follows`, the last call for this
    /// column must have been for the row above.
    pub(super) fn step(
        &mut self,
        verifier: &Verifier,
        pattern: &Rows<'_>,
        window: Window<'_>,
        (x, y): (usize, usize),
        follows: bool,
    ) -> Distance {
        let mut whole = Distance::default();
        for (run, total) in self
            .runs
            .iter()
            .zip(&mut self.totals[x * self.runs.len()..])
        {
            // A text row keeps its place in the ring while the run moves down over it.
            let place = |row: usize| (run.start + (y + row) % run.len()) * self.columns + x;
            if follows {
                let entering = verifier.measure(pattern, window, run.end - 1..run.end);
                let leaving = std::mem::replace(&mut self.rings[place(run.end - 1)], entering);
                total.mismatches = total.mismatches - leaving.mismatches + entering.mismatches;
                if entering.difference >= total.difference {
                    total.difference = entering.difference;
                } else if leaving.difference == total.difference {
                    let ring = run
                        .clone()
                        .map(|row| self.rings[row * self.columns + x].difference);
                    total.difference = ring.fold(0.0, f64::max);
                }
            } else {
                *total = Distance::default();
                for row in run.clone() {
                    self.rings[place(row)] = verifier.measure(pattern, window, row..row + 1);
                    *total = total.joined(self.rings[place(row)]);
                }
            }
            whole = whole.joined(*total);
        }
        let others = self
            .others
            .iter()
            .map(|rows| verifier.measure(pattern, window, rows.clone()));
        others.fold(whole, Distance::joined)
    }
}
