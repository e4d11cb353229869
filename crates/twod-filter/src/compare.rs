//! Compares a batch of candidates with plainly stored patterns.
//!
//! The batch is swept several times, a few rows of each candidate at a time. No branch depends on
//! the text, so cache misses overlap, and candidates side by side read it in order.

use fearless_simd::dispatch;
use twod_core::{GroupId, RowId, Slot};

use crate::budget::Budget;
use crate::kernels::Kernels;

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
    /// The rows still to compare, and where the first of them lies in the text.
    pub(crate) rows: &'a [RowId],
    pub(crate) start: usize,
    pub(crate) store: &'a [u8],
    pub(crate) row_len: usize,
    pub(crate) guard_row: u16,
}

/// The budget's charge for comparing rows.
#[inline]
pub(crate) fn comparison_work(rows: usize, row_len: usize) -> usize {
    2 + rows * (1 + row_len / 64)
}

/// Empties `batch`, and appends the sightings that are equal in every row and within budget.
pub(crate) fn compare_batch(
    kernels: Kernels,
    batch: &mut Vec<Pending<'_>>,
    text: &[u8],
    stride: usize,
    budget: &mut Budget,
    equal: &mut Vec<Sighting>,
) {
    dispatch!(kernels.0, _simd => sweep(batch, text, stride, budget, equal));
}

#[inline(always)]
fn sweep(
    batch: &mut Vec<Pending<'_>>,
    text: &[u8],
    stride: usize,
    budget: &mut Budget,
    equal: &mut Vec<Sighting>,
) {
    let mut kept = 0;
    for at in 0..batch.len() {
        let pending = batch[at];
        let guard = usize::from(pending.guard_row);
        let text = &text[pending.start + guard * stride..];
        batch[kept] = pending;
        kept += usize::from(rows_equal(
            &pending,
            &pending.rows[guard..=guard],
            text,
            stride,
        ));
    }
    batch.truncate(kept);

    while !batch.is_empty() {
        let mut kept = 0;
        for at in 0..batch.len() {
            let mut pending = batch[at];
            let row_len = pending.row_len;
            let step = if row_len <= 32 { 16 } else { 4 };
            let (now, later) = pending.rows.split_at(step.min(pending.rows.len()));
            if !budget.spend(pending.sighting.group, comparison_work(now.len(), row_len)) {
                continue;
            }
            let holds = rows_equal(&pending, now, &text[pending.start..], stride);
            if later.is_empty() {
                equal.push(pending.sighting);
                equal.truncate(equal.len() - usize::from(!holds));
            } else {
                (pending.rows, pending.start) = (later, pending.start + step * stride);
                batch[kept] = pending;
                kept += usize::from(holds);
            }
        }
        batch.truncate(kept);
    }
}

#[inline(always)]
fn rows_equal(pending: &Pending<'_>, rows: &[RowId], text: &[u8], stride: usize) -> bool {
    let (store, len) = (pending.store, pending.row_len);
    match len {
        64.. => equal_by::<64>(store, rows, len, text, stride),
        32.. => equal_by::<32>(store, rows, len, text, stride),
        16.. => equal_by::<16>(store, rows, len, text, stride),
        4.. => equal_by::<4>(store, rows, len, text, stride),
        _ => equal_by::<1>(store, rows, len, text, stride),
    }
}

/// Compares rows of `len >= STEP` bytes, `STEP` at a time. The last step may overlap the one before.
#[inline(always)]
fn equal_by<const STEP: usize>(
    store: &[u8],
    rows: &[RowId],
    len: usize,
    text: &[u8],
    stride: usize,
) -> bool {
    let mut difference = [0u8; STEP];
    let mut compare = |ours: &[u8], theirs: &[u8]| {
        let (ours, theirs) = (&ours[..STEP], &theirs[..STEP]);
        (0..STEP).for_each(|at| difference[at] |= ours[at] ^ theirs[at]);
    };
    for (y, row) in rows.iter().enumerate() {
        let (ours, theirs) = (
            &store[row.index() * len..][..len],
            &text[y * stride..][..len],
        );
        let mut at = 0;
        while at + STEP < len {
            compare(&ours[at..], &theirs[at..]);
            at += STEP;
        }
        compare(&ours[len - STEP..], &theirs[len - STEP..]);
    }
    difference == [0; STEP]
}
