//! Rotations and Lyndon words.

use core::cmp::Ordering;
use core::ops::Range;

use crate::period_at_most;

/// The first position at which the smallest rotation of `string` starts. O(n) time, no heap.
///
/// ```
/// assert_eq!(lyndon::least_rotation(b"baba"), 1);
/// ```
pub fn least_rotation<S: Ord>(string: &[S]) -> usize {
    let len = string.len();
    let around = |at: usize| &string[if at < len { at } else { at - len }];
    // Every start before `rival`, other than `best`, has lost to some other start.
    let (mut best, mut rival, mut agreed) = (0, 1, 0);
    while rival < len && agreed < len {
        match around(best + agreed).cmp(around(rival + agreed)) {
            Ordering::Equal => agreed += 1,
            Ordering::Less => (rival, agreed) = (rival + agreed + 1, 0),
            Ordering::Greater => {
                best = rival.max(best + agreed + 1);
                (rival, agreed) = (best + 1, 0);
            }
        }
    }
    best
}

/// Whether `string` is not empty and is smaller than its other rotations. O(n) time, no heap.
///
/// ```
/// assert!(lyndon::is_lyndon(b"aab") && !lyndon::is_lyndon(b"abab"));
/// ```
pub fn is_lyndon<S: Ord>(string: &[S]) -> bool {
    factors(string)
        .next()
        .is_some_and(|first| first.len() == string.len())
}

/// Splits `string` into Lyndon words, none larger than the one before, which can be done in just one
/// way. Duval's algorithm: O(n) time in all, no heap.
///
/// ```
/// assert!(lyndon::factors(&[2, 1, 3, 1]).eq([&[2][..], &[1, 3], &[1]]));
/// ```
pub fn factors<S: Ord>(string: &[S]) -> impl Iterator<Item = &[S]> {
    let (mut rest, mut len, mut copies) = (string, 0, 0);
    core::iter::from_fn(move || {
        if copies == 0 {
            (len, copies) = leading_power(rest)?;
        }
        copies -= 1;
        rest.split_off(..len)
    })
}

/// The length of the first Lyndon factor, and how many times it comes in a row.
fn leading_power<S: Ord>(string: &[S]) -> Option<(usize, usize)> {
    string.first()?;
    let (mut len, mut end) = (1, 1);
    while end < string.len() && string[end - len] <= string[end] {
        if string[end - len] < string[end] {
            len = end + 1;
        }
        end += 1;
    }
    Some((len, end / len))
}

/// The Lyndon word that a periodic string repeats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Root {
    period: usize,
    offset: usize,
}

impl Root {
    /// `period` is the smallest period of `string`, and at most half its length.
    pub(crate) fn of<S: Ord>(string: &[S], period: usize) -> Self {
        Self {
            period,
            offset: least_rotation(&string[..period]),
        }
    }

    pub(crate) fn moved_right(self, by: usize) -> Self {
        Self {
            offset: self.offset + by,
            ..self
        }
    }

    /// The length of the word, which is the string's smallest period.
    pub fn period(&self) -> usize {
        self.period
    }

    /// Where the word first starts within the periodic substring.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Where that first copy lies. It is always within the string.
    pub fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.period
    }
}

/// The Lyndon word that `string` repeats, if its smallest period is at most `limit` and at most half
/// its length. O(n) time, no heap.
///
/// ```
/// let root = lyndon::lyndon_root(b"cabcabca", 3).unwrap();
/// assert_eq!((root.period(), root.offset()), (3, 1));
/// ```
pub fn lyndon_root<S: Ord>(string: &[S], limit: usize) -> Option<Root> {
    period_at_most(string, limit.min(string.len() / 2)).map(|period| Root::of(string, period))
}
