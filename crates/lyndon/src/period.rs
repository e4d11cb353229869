//! The periods of a whole string.

use alloc::vec;
use core::cmp::Ordering;

/// Every period of `string` in rising order, ending with its length. O(n) time and words.
///
/// ```
/// assert!(lyndon::periods(b"abaaba").eq([3, 5, 6]));
/// ```
pub fn periods<S: Eq>(string: &[S]) -> impl Iterator<Item = usize> + use<S> {
    // borders[k]: the longest proper prefix of string[..k] that is also its suffix.
    let mut borders = vec![0; string.len() + 1];
    let mut border = 0;
    for (at, symbol) in string.iter().enumerate().skip(1) {
        while border > 0 && string[border] != *symbol {
            border = borders[border];
        }
        border += usize::from(string[border] == *symbol);
        borders[at + 1] = border;
    }
    let len = string.len();
    let mut border = len;
    core::iter::from_fn(move || {
        (border > 0).then(|| {
            border = borders[border];
            len - border
        })
    })
}

/// The smallest period of `string`, or 0 if it is empty. O(n) time and words.
///
/// ```
/// assert_eq!(lyndon::period(b"abcab"), 3);
/// ```
pub fn period<S: Eq>(string: &[S]) -> usize {
    periods(string).next().unwrap_or(0)
}

/// The smallest period of `string`, if it is from 1 to `limit`.
///
/// For a limit of up to half the length it allocates nothing, picks the only possible period in
/// O(limit) time, and then compares the string with itself up to the first difference. For a larger
/// limit it costs what [`period`] does.
///
/// ```
/// assert_eq!(lyndon::period_at_most(b"abababab", 2), Some(2));
/// assert_eq!(lyndon::period_at_most(b"abababaa", 4), None);
/// ```
pub fn period_at_most<S: Ord>(string: &[S], limit: usize) -> Option<usize> {
    let (first, rest) = string.split_first()?;
    if limit > string.len() / 2 {
        return Some(period(string)).filter(|&period| period <= limit);
    }
    let repeat = 1 + rest[..limit].iter().position(|symbol| symbol == first)?;
    let has_period = |period: usize| string[period..] == string[..string.len() - period];
    if repeat == 1 && rest.get(1) == Some(first) && has_period(1) {
        return Some(1);
    }
    // By Fine and Wilf, a period within the limit is also the smallest period of this prefix. The
    // later of its two extreme suffixes starts at a critical position, and so has that period too.
    let prefix = &string[..2 * limit];
    let greatest = extreme_suffix(prefix, limit, Ordering::Greater)?;
    let least = extreme_suffix(prefix, limit, Ordering::Less)?;
    let (_, period) = greatest.max(least);
    has_period(period).then_some(period)
}

/// The start and period of the suffix that beats all others in the direction `wins`. Gives up once
/// either shows that `string` has no period within `limit`.
fn extreme_suffix<S: Ord>(string: &[S], limit: usize, wins: Ordering) -> Option<(usize, usize)> {
    let (mut start, mut period) = (0, 1);
    let (mut rival, mut agreed) = (1, 0);
    while rival + agreed < string.len() {
        match string[rival + agreed].cmp(&string[start + agreed]) {
            Ordering::Equal if agreed + 1 < period => agreed += 1,
            Ordering::Equal => (rival, agreed) = (rival + period, 0),
            order if order == wins => (start, period, rival, agreed) = (rival, 1, rival + 1, 0),
            _ => {
                (rival, agreed) = (rival + agreed + 1, 0);
                period = rival - start;
            }
        }
        if start >= limit || period > limit {
            return None;
        }
    }
    Some((start, period))
}
