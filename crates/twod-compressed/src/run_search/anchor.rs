//! The seam of a pattern that proposes its candidates.

use hashbrown::HashMap;
use twod_grid::{RunGrid, RunRow, Symbol};

/// The most whole runs in an anchor. More would seldom be rarer, and each costs a probe a text run.
pub(super) const MAX_WHOLE: usize = 4;

/// A seam of a pattern, the `whole` runs that follow it, and a run on either side. The text must
/// have the whole runs exactly, and the side runs at least as long.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor<T> {
    /// The hash of all the values, and of the lengths of the whole runs.
    pub(super) key: u64,
    /// The cell of the pattern that follows the seam.
    pub(super) x: u32,
    pub(super) y: u32,
    pub(super) whole: u32,
    /// The length of the first whole run and of them all, or 0.
    pub(super) first_len: u32,
    pub(super) whole_len: u32,
    pub(super) left_len: u32,
    right_len: u32,
    left_value: T,
    next_value: T,
}

#[inline]
fn mix(key: u64, number: u64) -> u64 {
    (key.rotate_left(26) ^ number).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The key of the seam between runs of two values.
#[inline]
pub(super) fn seam_key<T: Symbol>(left: T, right: T) -> u64 {
    mix(mix(1, left.to_u64()), right.to_u64())
}

/// The key once the last run is known to be whole, with `len` cells, and `next` follows it.
#[inline]
pub(super) fn longer_key<T: Symbol>(key: u64, len: u32, next: T) -> u64 {
    mix(key, next.to_u64() ^ u64::from(len) << 32)
}

impl<T: Symbol> Anchor<T> {
    /// The anchor that looks rarest, or `None` if no row has a seam. `uses` counts the keys of the
    /// anchors chosen so far, so that patterns spread over the keys.
    pub(super) fn choose(pattern: &RunGrid<T>, uses: &mut HashMap<u64, u32>) -> Option<Self> {
        let mut best: Option<(i32, Self)> = None;
        for y in 0..pattern.height() {
            let row = pattern.row(y);
            for run in 0..row.len() - 1 {
                let whole = (row.len() - 2 - run).min(MAX_WHOLE);
                let rarity = rarity(row, run, whole);
                if best.is_some_and(|(score, _)| score >= rarity) {
                    continue;
                }
                let anchor = Self::new(row, y, run, whole);
                let score = rarity - uses.get(&anchor.key).map_or(0, |&uses| bits(uses as usize));
                if best.is_none_or(|(best, _)| score > best) {
                    best = Some((score, anchor));
                }
            }
        }
        let (_, anchor) = best?;
        *uses.entry(anchor.key).or_insert(0) += 1;
        Some(anchor)
    }

    fn new(row: RunRow<'_, T>, y: usize, run: usize, whole: usize) -> Self {
        let len = |run| (row.end(run) - row.start(run)) as u32;
        let longer = |key, run| longer_key(key, len(run), row.values[run + 1]);
        Self {
            key: (run + 1..=run + whole)
                .fold(seam_key(row.values[run], row.values[run + 1]), longer),
            x: row.ends[run],
            y: y as u32,
            whole: whole as u32,
            first_len: if whole > 0 { len(run + 1) } else { 0 },
            whole_len: row.ends[run + whole] - row.ends[run],
            left_len: len(run),
            right_len: len(run + whole + 1),
            left_value: row.values[run],
            next_value: row.values[run + 1],
        }
    }

    /// Whether the seam after `run` may be this one. The row must have a run after the whole ones.
    #[inline]
    pub(super) fn admits(&self, row: RunRow<'_, T>, run: usize) -> bool {
        let last = run + self.whole as usize;
        row.ends[last + 1] - row.ends[last] >= self.right_len
            && row.values[run] == self.left_value
            && row.values[run + 1] == self.next_value
            && row.end(run) - row.start(run) >= self.left_len as usize
    }
}

/// A guess at the bits that it takes to describe an anchor's runs, since long runs are rarer than
/// short ones. An exact length says more than a least one.
fn rarity<T: Symbol>(row: RunRow<'_, T>, run: usize, whole: usize) -> i32 {
    let length_bits = |run| bits(row.end(run) - row.start(run));
    let exact: i32 = (run + 1..=run + whole)
        .map(|run| 3 + 2 * length_bits(run))
        .sum();
    exact + length_bits(run) + length_bits(run + whole + 1)
}

fn bits(number: usize) -> i32 {
    (usize::BITS - number.leading_zeros()) as i32
}
