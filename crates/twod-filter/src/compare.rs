//! Compares a batch of candidates with plainly stored patterns.
//!
//! The batch is swept several times, a few rows of each candidate at a time. No branch in a sweep
//! depends on the text, so cache misses overlap, and candidates side by side read it in order.

use fearless_simd::dispatch;
use twod_core::{GroupId, RowId, Slot};

use crate::budget::Budget;
use crate::kernels::{Kernels, prefetch};

/// The rows of each candidate in one sweep. Fewer scatter the reads of the patterns, and more
/// scatter those of the text.
const SWEEP_ROWS: usize = 8;
/// Rows of up to this many bytes are too cheap to be worth a guard row or a prefetch.
const NARROW_ROW: usize = 32;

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
    /// Whether the rows compared so far were equal.
    pub(crate) holds: bool,
}

impl Pending<'_> {
    /// The rows of the coming sweep.
    #[inline(always)]
    fn next_rows(&self) -> &[RowId] {
        &self.rows[..self.rows.len().min(SWEEP_ROWS)]
    }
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
    for pending in batch
        .iter_mut()
        .filter(|pending| pending.row_len > NARROW_ROW)
    {
        let guard = usize::from(pending.guard_row);
        let text = &text[pending.start + guard * stride..];
        pending.holds = rows_equal(pending, &pending.rows[guard..=guard], text, stride);
    }
    batch.retain(|pending| pending.holds);

    while !batch.is_empty() {
        for at in 0..batch.len() {
            let pending = &batch[at];
            if pending.row_len > NARROW_ROW {
                prefetch_next_sweep(pending, text, stride);
                if let Some(later) = batch.get(at + 2) {
                    prefetch_pattern(later);
                }
            }
            batch[at].holds =
                rows_equal(pending, pending.next_rows(), &text[pending.start..], stride);
        }
        batch.retain_mut(|pending| {
            let done = pending.next_rows().len();
            let affordable = budget.spend(
                pending.sighting.group,
                comparison_work(done, pending.row_len),
            );
            (pending.rows, pending.start) = (&pending.rows[done..], pending.start + done * stride);
            if pending.holds && pending.rows.is_empty() {
                equal.push(pending.sighting);
            }
            pending.holds && affordable && !pending.rows.is_empty()
        });
    }
}

/// The offsets of the cache lines at the start of a row. The processor follows a longer one itself.
#[inline(always)]
fn first_lines(row_len: usize) -> impl Iterator<Item = usize> {
    (0..row_len.div_ceil(64).min(4)).map(|line| 64 * line)
}

#[inline(always)]
fn prefetch_pattern(pending: &Pending<'_>) {
    for row in pending.next_rows() {
        first_lines(pending.row_len)
            .for_each(|x| prefetch(pending.store, row.index() * pending.row_len + x));
    }
}

#[inline(always)]
fn prefetch_next_sweep(pending: &Pending<'_>, text: &[u8], stride: usize) {
    for y in SWEEP_ROWS..pending.rows.len().min(2 * SWEEP_ROWS) {
        first_lines(pending.row_len).for_each(|x| prefetch(text, pending.start + y * stride + x));
    }
}

#[inline(always)]
fn rows_equal(pending: &Pending<'_>, rows: &[RowId], text: &[u8], stride: usize) -> bool {
    let (store, len) = (pending.store, pending.row_len);
    // The usual lengths are constants, so that a row takes no loop.
    match len {
        0..4 => equal_by::<1>(store, rows, len, text, stride),
        4..16 => equal_by::<4>(store, rows, len, text, stride),
        16 => equal_by::<16>(store, rows, 16, text, stride),
        17..32 => equal_by::<16>(store, rows, len, text, stride),
        32 => equal_by::<32>(store, rows, 32, text, stride),
        33..64 => equal_by::<32>(store, rows, len, text, stride),
        64 => equal_by::<64>(store, rows, 64, text, stride),
        128 => equal_by::<64>(store, rows, 128, text, stride),
        _ => equal_by::<64>(store, rows, len, text, stride),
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
