//! Runs: periodic substrings that cannot be extended.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use crate::{Root, period_at_most};

/// A substring of at least two periods that loses its period if it grows at either end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Run {
    start: usize,
    end: usize,
    period: usize,
}

impl Run {
    /// The position of its first symbol.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The position after its last symbol.
    pub fn end(&self) -> usize {
        self.end
    }

    /// `start..end`.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Its smallest period.
    pub fn period(&self) -> usize {
        self.period
    }

    /// The Lyndon word that it repeats, placed by position in `string`. O(period) time, no heap.
    ///
    /// # Panics
    ///
    /// If `string` is too short to be the one that the run was found in.
    pub fn root<S: Ord>(&self, string: &[S]) -> Root {
        Root::of(&string[self.range()], self.period).moved_right(self.start)
    }
}

/// The run of at least `min_len` symbols whose period is at most `max_period`. O(n) time, no heap.
///
/// All substrings of `min_len` symbols share the middle `2 * min_len - n` of the string. Only periods
/// that fit twice into that middle are considered, which leaves at most one run. A string of up to
/// 3m/2 symbols with `min_len` m thus allows periods of up to m/4. For others see [`runs_across`].
///
/// ```
/// let row = b"xyababababab";
/// let run = lyndon::long_run(row, 8, 2).unwrap();
/// assert_eq!((run.range(), run.period()), (2..12, 2));
/// assert_eq!(&row[run.root(row).range()], b"ab");
/// ```
pub fn long_run<S: Ord>(string: &[S], min_len: usize, max_period: usize) -> Option<Run> {
    let from = string.len().checked_sub(min_len)?;
    let middle = string.get(from..min_len)?;
    let period = period_at_most(middle, max_period.min(middle.len() / 2))?;
    let repeats = |&(earlier, later): &(&S, &S)| earlier == later;
    let leftwards = string[..from]
        .iter()
        .rev()
        .zip(string[..from + period].iter().rev());
    let rightwards = string[min_len - period..].iter().zip(&string[min_len..]);
    let start = from - leftwards.take_while(repeats).count();
    let end = min_len + rightwards.take_while(repeats).count();
    (end - start >= min_len).then_some(Run { start, end, period })
}

/// Every run that holds both `string[boundary - 1]` and `string[boundary]`, each once, in no set
/// order. This is the conquering step of Main and Lorentz: O(n) time and words.
///
/// ```
/// let mut runs = lyndon::runs_across(b"abaaba", 3);
/// runs.sort();
/// let found: Vec<_> = runs.iter().map(|run| (run.range(), run.period())).collect();
/// assert_eq!(found, [(0..6, 3), (2..4, 1)]);
/// ```
pub fn runs_across<S: Eq>(string: &[S], boundary: usize) -> Vec<Run> {
    let len = string.len();
    if boundary == 0 || boundary >= len {
        return Vec::new();
    }
    let mut runs = runs_with_period_after(len, boundary, |at| &string[at]);
    let mirrored = runs_with_period_after(len, len - boundary, |at| &string[len - 1 - at]);
    let restored = (mirrored.into_iter()).map(|run| Run {
        start: len - run.end,
        end: len - run.start,
        period: run.period,
    });
    runs.extend(restored.filter(|run| run.end < boundary + run.period));
    runs
}

/// The runs across `boundary` that have a whole period after it.
fn runs_with_period_after<'s, S: Eq + 's>(
    len: usize,
    boundary: usize,
    symbol: impl Fn(usize) -> &'s S,
) -> Vec<Run> {
    let after = len - boundary;
    let forwards = prefix_agreements(after, |at| symbol(boundary + at));
    // What precedes the boundary, backwards, and then the whole string backwards.
    let backwards = prefix_agreements(boundary + len, |at| {
        symbol(if at < boundary {
            boundary - 1 - at
        } else {
            len - 1 - (at - boundary)
        })
    });
    let mut is_multiple = vec![false; after + 1];
    let mut runs = Vec::new();
    for period in 1..=after {
        if is_multiple[period] {
            continue;
        }
        let ahead = period + forwards.get(period).unwrap_or(&0);
        for multiple in (2 * period..=ahead).step_by(period) {
            is_multiple[multiple] = true;
        }
        let behind = backwards[len - period].min(boundary);
        if behind > 0 && behind + ahead >= 2 * period {
            runs.push(Run {
                start: boundary - behind,
                end: boundary + ahead,
                period,
            });
        }
    }
    runs
}

/// For each position from 1, how far the string from there agrees with its own start.
fn prefix_agreements<'s, S: Eq + 's>(len: usize, symbol: impl Fn(usize) -> &'s S) -> Vec<usize> {
    let mut agreements = vec![0; len];
    let mut known = 0..0;
    for at in 1..len {
        let mut agreed = if at < known.end {
            agreements[at - known.start].min(known.end - at)
        } else {
            0
        };
        while at + agreed < len && symbol(agreed) == symbol(at + agreed) {
            agreed += 1;
        }
        agreements[at] = agreed;
        if at + agreed > known.end {
            known = at..at + agreed;
        }
    }
    agreements
}
