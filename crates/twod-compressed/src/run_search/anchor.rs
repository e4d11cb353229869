//! The two seams of a pattern that propose and test its candidates.

use std::num::NonZeroU32;

use twod_grid::{RunGrid, RunRow, Symbol};

/// The most whole runs in an anchor. More would seldom be rarer, and each costs a look-up a text run.
pub(super) const MAX_WHOLE: usize = 4;

/// A hash of the values around a seam and of the lengths of the whole runs after it. Its low bits
/// hold the number of those runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key(pub(super) u32);

impl Key {
    pub(super) const WHOLE_BITS: u32 = 3;

    #[inline]
    pub(super) fn new(hash: u64, whole: usize) -> Self {
        Self(((hash >> (32 + Self::WHOLE_BITS)) as u32) << Self::WHOLE_BITS | whole as u32)
    }

    /// The key of the seam after `run`. The row must have a run after the `whole` ones.
    #[inline]
    fn of<T: Symbol>(row: RunRow<'_, T>, run: usize, whole: usize) -> Self {
        let mut hash = seam_hash(row.values[run], row.values[run + 1]);
        for next in run + 1..run + 1 + whole {
            let len = row.ends[next] - row.ends[next - 1];
            hash = longer_hash(hash, len, row.values[next + 1]);
        }
        Self::new(hash, whole)
    }

    #[inline]
    pub(super) fn whole(self) -> usize {
        self.0 as usize % (1 << Self::WHOLE_BITS)
    }
}

#[inline]
fn mix(hash: u64, number: u64) -> u64 {
    (hash.rotate_left(26) ^ number).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The hash of the seam between runs of two values.
#[inline]
pub(super) fn seam_hash<T: Symbol>(left: T, right: T) -> u64 {
    mix(mix(1, left.to_u64()), right.to_u64())
}

/// The hash once the last run is known to be whole, with `len` cells, and `next` follows it.
#[inline]
pub(super) fn longer_hash<T: Symbol>(hash: u64, len: u32, next: T) -> u64 {
    mix(hash, next.to_u64() ^ u64::from(len) << 32)
}

/// A seam of a pattern, the whole runs that follow it, and a run on either side. The text must have
/// the whole runs exactly, and the side runs at least as long. Passing these tests only proposes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seam {
    pub(super) key: Key,
    /// The cell of the pattern that follows the seam.
    pub(super) x: NonZeroU32,
    pub(super) y: u32,
    /// The lengths of the side runs, capped at `u16::MAX`.
    pub(super) left_len: u16,
    right_len: u16,
}

impl Seam {
    fn new<T: Symbol>(pattern: &RunGrid<T>, y: usize, run: usize) -> Self {
        let row = pattern.row(y);
        let whole = whole_runs(row, run);
        let len = |run| u16::try_from(row.end(run) - row.start(run)).unwrap_or(u16::MAX);
        Self {
            key: Key::of(row, run, whole),
            x: NonZeroU32::new(row.ends[run]).expect("no run is empty"),
            y: y as u32,
            left_len: len(run),
            right_len: len(run + whole + 1),
        }
    }

    /// Whether the side runs of the seam after `run` are long enough. The row must have a run after
    /// the whole ones.
    #[inline]
    pub(super) fn has_room<T: Symbol>(&self, row: RunRow<'_, T>, run: usize) -> bool {
        let last = run + self.key.whole();
        // One branch is mispredicted less often than two.
        (row.ends[last + 1] - row.ends[last] >= self.right_len.into())
            & (row.end(run) - row.start(run) >= self.left_len.into())
    }

    /// Whether the seam after `run` may be this one, with the same condition on the row.
    #[inline]
    pub(super) fn may_follow<T: Symbol>(&self, row: RunRow<'_, T>, run: usize) -> bool {
        self.has_room(row, run) && Key::of(row, run, self.key.whole()) == self.key
    }

    /// Whether `text` may have this seam where a pattern at column `x` and row `y` would put it.
    /// Takes one binary search.
    #[inline]
    pub(super) fn may_be_at<T: Symbol>(&self, text: &RunGrid<T>, x: u32, y: u32) -> bool {
        let (x, y) = (x as usize + self.x.get() as usize, (y + self.y) as usize);
        y < text.height() && {
            let row = text.row(y);
            let run = row.run_at(x - 1);
            run + self.key.whole() + 1 < row.len() && row.end(run) == x && self.may_follow(row, run)
        }
    }
}

/// All that a search keeps of a pattern that has a seam.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    /// Proposes the candidates.
    pub(super) seam: Seam,
    /// The length of the first whole run after `seam`, and of them all. Both are 0 if there is none.
    pub(super) first_len: u32,
    pub(super) whole_len: u32,
    /// A second seam, which rejects most candidates before the pattern is read.
    pub(super) probe: Seam,
}

impl Anchor {
    /// The anchor that looks rarest, or `None` if no row has a seam. `uses` tells how many anchors
    /// have a key already, so that patterns spread over the keys. O(runs).
    pub(super) fn choose<T: Symbol>(
        pattern: &RunGrid<T>,
        uses: impl Fn(Key) -> usize,
    ) -> Option<Self> {
        let mut best: Option<(i32, usize, usize)> = None;
        for y in 0..pattern.height() {
            let row = pattern.row(y);
            for run in 0..row.len() - 1 {
                let rarity = rarity(row, run);
                if best.is_some_and(|(score, ..)| score >= rarity) {
                    continue;
                }
                let score = rarity - bits(uses(Key::of(row, run, whole_runs(row, run))));
                if best.is_none_or(|(best, ..)| score > best) {
                    best = Some((score, y, run));
                }
            }
        }
        let (_, y, run) = best?;
        let row = pattern.row(y);
        let len_of = |runs: usize| row.ends[run + runs] - row.ends[run];
        Some(Self {
            seam: Seam::new(pattern, y, run),
            first_len: len_of(whole_runs(row, run).min(1)),
            whole_len: len_of(whole_runs(row, run)),
            probe: choose_probe(pattern, y)?,
        })
    }
}

/// The rarest seam of a detailed row far from the anchor's, since near rows tend to look like it.
fn choose_probe<T: Symbol>(pattern: &RunGrid<T>, anchor_row: usize) -> Option<Seam> {
    let with_seam = (0..pattern.height()).filter(|&y| pattern.row(y).len() > 1);
    let y = with_seam.max_by_key(|&y| {
        let distance = y.abs_diff(anchor_row);
        (pattern.row(y).len() * distance.min(3), distance)
    })?;
    let row = pattern.row(y);
    let run = (0..row.len() - 1).max_by_key(|&run| rarity(row, run))?;
    Some(Seam::new(pattern, y, run))
}

/// How many whole runs a pattern's seam after `run` takes in.
fn whole_runs<T: Symbol>(row: RunRow<'_, T>, run: usize) -> usize {
    (row.len() - 2 - run).min(MAX_WHOLE)
}

/// A guess at the bits that it takes to describe a seam's runs, since long runs are rarer than
/// short ones. An exact length says more than a least one.
fn rarity<T: Symbol>(row: RunRow<'_, T>, run: usize) -> i32 {
    let whole = whole_runs(row, run);
    let length_bits = |run| bits(row.end(run) - row.start(run));
    let exact: i32 = (run + 1..=run + whole)
        .map(|run| 3 + 2 * length_bits(run))
        .sum();
    exact + length_bits(run) + length_bits(run + whole + 1)
}

fn bits(number: usize) -> i32 {
    (usize::BITS - number.leading_zeros()) as i32
}
