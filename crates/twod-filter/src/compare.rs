//! Compares a batch of candidates with plainly stored patterns.
//!
//! The batch is swept several times, a few rows of each candidate at a time. In a sweep of long rows
//! no branch depends on the text, so cache misses overlap, and candidates side by side read it in order.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*, u8x16, u8x32, u8x64};
use twod_core::{GroupId, RowId, Slot};

use crate::budget::Budget;
use crate::kernels::{Kernels, prefetch_far};

/// The rows of each candidate in one sweep. Fewer scatter the reads of the patterns, and more
/// scatter those of the text.
const SWEEP_ROWS: usize = 8;
/// The same for rows shorter than a cache line, where the sweep itself is most of the cost.
const NARROW_SWEEP_ROWS: usize = 16;
/// The text under a candidate is prefetched while the one this far before it is compared.
const LOOK_AHEAD: usize = 8;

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
        let (now, later) = (
            &batch[at],
            batch[(at + LOOK_AHEAD).min(batch.len() - 1)].start,
        );
        let mut ours = rows.start..rows.end.min(now.rows.len());
        // The usual lengths are constants, so that a row takes no loop.
        let holds = match now.row_len {
            0..16 => ours.all(|y| now.row_equal(y, text)),
            16 => rows_equal::<S, u8x16<S>>(simd, now, later, ours, 16, text),
            len @ 17..32 => rows_equal::<S, u8x16<S>>(simd, now, later, ours, len, text),
            len @ 32..64 => rows_equal::<S, u8x32<S>>(simd, now, later, ours, len, text),
            64 => rows_equal::<S, u8x64<S>>(simd, now, later, ours, 64, text),
            128 => rows_equal::<S, u8x64<S>>(simd, now, later, ours, 128, text),
            len => rows_equal::<S, u8x64<S>>(simd, now, later, ours, len, text),
        };
        all_go_on &= holds & (rows.end < now.rows.len());
        batch[at].holds = holds;
    }
    all_go_on
}

/// Compares rows of at least one vector; a row's last vector may overlap the one before.
/// Rows of whole cache lines prefetch the same rows of the text from `later`, and shorter ones a few
/// lines on. A pattern's rows mostly follow one another, so the processor prefetches them itself.
#[inline(always)]
fn rows_equal<S: Simd, V: SimdInt<S, Element = u8>>(
    simd: S,
    now: &Pending<'_>,
    later: usize,
    rows: Range<usize>,
    len: usize,
    text: Text<'_>,
) -> bool {
    let (store, names) = (now.store, &now.rows[rows.clone()]);

    let (mut at, lead) = (
        now.start + rows.start * text.stride,
        if V::LEN == 64 {
            later.wrapping_sub(now.start)
        } else {
            256
        },
    );
    let zero = V::splat(simd, 0);
    let mut difference = zero;
    for name in names {
        let start = name.index() * len;
        let (ours, theirs) = (&store[start..start + len], &text.bytes[at..at + len]);
        for step in 0..len.div_ceil(V::LEN) {
            let x = (step * V::LEN).min(len - V::LEN);
            prefetch_far(text.bytes, (at + x).wrapping_add(lead));
            difference |= V::from_slice(simd, &ours[x..][..V::LEN])
                ^ V::from_slice(simd, &theirs[x..][..V::LEN]);
        }
        at += text.stride;
    }
    difference.simd_eq(zero).all_true()
}
