//! Compares a batch of candidates with plainly stored patterns.
//!
//! The batch is swept several times, a few rows of each candidate at a time. In a sweep of long rows
//! no branch depends on the text, so cache misses overlap, and candidates side by side read it in order.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*, u8x16, u8x32, u8x64};
use twod_core::{GroupId, RowId, Slot};

use crate::budget::Budget;
use crate::kernels::{Kernels, prefetch, prefetch_far, prefetch_once};

/// The rows of each candidate in one sweep. Fewer scatter the reads of the patterns, and more
/// scatter those of the text.
const SWEEP_ROWS: usize = 8;
/// The same for rows shorter than a cache line, where the sweep itself is most of the cost.
const NARROW_SWEEP_ROWS: usize = 16;
/// The rows of a candidate are prefetched while those of the one this far before it are compared.
const LOOK_AHEAD: usize = 5;
/// Rows shorter than a cache line prefetch the text this many bytes to their right instead.
const NARROW_LEAD: usize = 256;

/// An exact pattern at a place in the block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub(crate) slot: Slot,
    pub(crate) group: GroupId,
    pub(crate) x: u32,
    pub(crate) y: u32,
}

/// A sighting whose comparison is under way. Lengths and offsets are in bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pending<'a> {
    pub(crate) sighting: Sighting,
    /// The pattern's rows, and where the first of them lies in the text.
    pub(crate) rows: &'a [RowId],
    pub(crate) start: usize,
    pub(crate) store: &'a [u8],
    pub(crate) row_len: usize,
    pub(crate) guard_row: u16,
    /// Whether the rows compared so far were equal.
    pub(crate) holds: bool,
}

impl Pending<'_> {
    #[inline]
    fn row_equal(&self, y: usize, text: Text<'_>) -> bool {
        let ours = &self.store[self.rows[y].index() * self.row_len..][..self.row_len];
        *ours == text.bytes[self.start + y * text.stride..][..self.row_len]
    }
}

/// The budget's charge for comparing rows.
#[inline]
pub(crate) fn comparison_work(rows: usize, row_len: usize) -> usize {
    2 + rows * (1 + row_len / 64)
}

/// The candidates of one block that wait to be compared, and those that were equal.
pub(crate) struct Comparer<'a> {
    text: Text<'a>,
    batch: Vec<Pending<'a>>,
    /// Whether most of the last batch were false, so that trying one row of each first pays.
    guarding: bool,
    pub(crate) equal: Vec<Sighting>,
}

#[derive(Clone, Copy)]
struct Text<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> Comparer<'a> {
    pub(crate) fn new(bytes: &'a [u8], stride: usize) -> Self {
        Self {
            text: Text { bytes, stride },
            batch: Vec::new(),
            guarding: true,
            equal: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, pending: Pending<'a>) {
        self.batch.push(pending);
    }

    /// Compares the batch. A candidate is charged when it is settled, and dropped if its group cannot pay.
    pub(crate) fn settle(&mut self, kernels: Kernels, budget: &mut Budget) {
        let (candidates, before) = (self.batch.len(), self.equal.len());
        if self.guarding {
            self.try_guard_rows();
        }
        let mut done = 0;
        while !self.batch.is_empty() {
            let is_narrow = self.batch[0].row_len < 64;
            let rows = done..done
                + if is_narrow {
                    NARROW_SWEEP_ROWS
                } else {
                    SWEEP_ROWS
                };
            done = rows.end;
            if dispatch!(kernels.0, simd => sweep(simd, &mut self.batch, rows, self.text)) {
                continue;
            }
            self.batch.retain(|pending| {
                let goes_on = pending.holds && done < pending.rows.len();
                if !goes_on {
                    let work = comparison_work(done.min(pending.rows.len()), pending.row_len);
                    let Sighting { group, x, y, .. } = pending.sighting;
                    if budget.spend(group, x, y, work) && pending.holds {
                        self.equal.push(pending.sighting);
                    }
                }
                goes_on
            });
        }
        self.guarding = 2 * (self.equal.len() - before) <= candidates;
    }

    fn try_guard_rows(&mut self) {
        for pending in &mut self.batch {
            pending.holds = pending.row_equal(pending.guard_row.into(), self.text);
        }
        self.batch.retain(|pending| pending.holds);
    }
}

/// Compares those of `rows` that each candidate has, and says whether all must go on.
#[inline(always)]
fn sweep<S: Simd>(simd: S, batch: &mut [Pending<'_>], rows: Range<usize>, text: Text<'_>) -> bool {
    let mut all_go_on = true;
    for at in 0..batch.len() {
        let now = &batch[at];
        let ahead = || Ahead::of(batch, at + LOOK_AHEAD, &rows, text);
        let mut ours = rows.start..rows.end.min(now.rows.len());
        // The usual lengths are constants, so that a row takes no loop.
        let holds = match now.row_len {
            0..16 => ours.all(|y| now.row_equal(y, text)),
            16 => rows_equal::<S, u8x16<S>>(simd, now, ahead, ours, 16, text),
            len @ 17..32 => rows_equal::<S, u8x16<S>>(simd, now, ahead, ours, len, text),
            len @ 32..64 => rows_equal::<S, u8x32<S>>(simd, now, ahead, ours, len, text),
            64 => rows_equal::<S, u8x64<S>>(simd, now, ahead, ours, 64, text),
            128 => rows_equal::<S, u8x64<S>>(simd, now, ahead, ours, 128, text),
            len => rows_equal::<S, u8x64<S>>(simd, now, ahead, ours, len, text),
        };
        all_go_on &= holds & (rows.end < now.rows.len());
        batch[at].holds = holds;
    }
    all_go_on
}

/// Where the rows of a coming comparison begin. A pattern's rows mostly follow one another.
struct Ahead<'a> {
    text: usize,
    pattern: &'a [u8],
}

impl<'a> Ahead<'a> {
    /// For the candidate `at` in a sweep of `rows`. Past the end of the batch comes the next sweep.
    #[inline(always)]
    fn of(batch: &[Pending<'a>], at: usize, rows: &Range<usize>, text: Text<'_>) -> Self {
        let (pending, y) = match batch.get(at) {
            Some(pending) => (pending, rows.start),
            None => (&batch[at % batch.len()], rows.end),
        };
        let name = pending.rows.get(y).map_or(0, |name| name.index());
        Self {
            text: pending.start + y * text.stride,
            pattern: &pending.store[name * pending.row_len..],
        }
    }
}

/// Compares rows of at least one vector; a row's last vector may overlap the one before.
/// Rows of whole cache lines prefetch what is `ahead`.
#[inline(always)]
fn rows_equal<'a, S: Simd, V: SimdInt<S, Element = u8>>(
    simd: S,
    now: &Pending<'_>,
    ahead: impl FnOnce() -> Ahead<'a>,
    rows: Range<usize>,
    len: usize,
    text: Text<'_>,
) -> bool {
    let mut at = now.start + rows.start * text.stride;
    let ahead = (V::LEN == 64).then(ahead);
    let lead = ahead
        .as_ref()
        .map_or(NARROW_LEAD, |ahead| ahead.text.wrapping_sub(at));
    // One test for each row then covers both ends of its slices.
    let (last_ours, last_theirs) = (now.store[len..].len(), text.bytes[len..].len());
    let zero = V::splat(simd, 0);
    let mut difference = zero;

    for (y, name) in now.rows[rows].iter().enumerate() {
        let start = name.index() * len;
        assert!(start <= last_ours);
        assert!(at <= last_theirs);
        let (ours, theirs) = (&now.store[start..][..len], &text.bytes[at..][..len]);
        for step in 0..len.div_ceil(V::LEN) {
            let x = (step * V::LEN).min(len - V::LEN);
            let later = (at + x).wrapping_add(lead);
            match &ahead {
                Some(ahead) => {
                    prefetch_once(simd, text.bytes, later);
                    prefetch(ahead.pattern, y * len + x);
                }
                None => prefetch_far(text.bytes, later),
            }
            difference |= V::from_slice(simd, &ours[x..][..V::LEN])
                ^ V::from_slice(simd, &theirs[x..][..V::LEN]);
        }
        at += text.stride;
    }
    difference.simd_eq(zero).all_true()
}
