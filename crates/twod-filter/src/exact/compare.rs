//! Compares a batch of candidates with plainly stored patterns.
//!
//! The batch is swept several times, a few rows of each candidate at a time. In a sweep of long rows
//! no branch depends on the text, so cache misses overlap, and candidates side by side read it in order.

use fearless_simd::{dispatch, prelude::*, u8x16, u8x32, u8x64};
use twod_approx::kernels::{Kernels, prefetch, prefetch_far, prefetch_once};
use twod_core::{GroupId, RowId, Slot};

use super::budget::Budget;

/// The rows of each candidate in one sweep, as suits `tiles`. Fewer scatter the reads of the
/// patterns, and more scatter those of the text.
pub(super) const SWEEP_ROWS: usize = 4;
/// The rows in one sweep when they are shorter than a cache line, as in `glyphs`, where the sweep
/// itself is most of the cost.
const NARROW_SWEEP_ROWS: usize = 16;
/// A candidate's rows are prefetched this many candidates early, which hides the misses of `tiles`.
pub(super) const LOOK_AHEAD: usize = 4;
/// Rows shorter than a cache line, as in `glyphs`, prefetch the text this many bytes to their right instead.
const NARROW_LEAD: usize = 256;

/// A start position in the block at which an exact pattern may lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExactCandidate {
    pub(crate) slot: Slot,
    pub(crate) group: GroupId,
    pub(crate) x: u32,
    pub(crate) y: u32,
}

/// A candidate whose comparison is under way. Lengths and offsets are in bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pending<'a> {
    pub(crate) candidate: ExactCandidate,
    /// The pattern's rows, and where the first of them lies in the text.
    pub(crate) rows: &'a [RowId],
    pub(crate) start: usize,
    pub(crate) store: &'a [u8],
    pub(crate) row_len: usize,
    pub(crate) guard_row: u16,
    /// Whether the rows compared so far were equal.
    pub(crate) is_equal: bool,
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
    /// Whether most of the last batch were false, in which case each guard row is compared first.
    tries_guards_first: bool,
    pub(crate) equal: Vec<ExactCandidate>,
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
            tries_guards_first: true,
            equal: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, pending: Pending<'a>) {
        self.batch.push(pending);
    }

    /// Compares the batch. A candidate is charged when its comparison ends, and dropped if its group cannot pay.
    pub(crate) fn compare_batch(&mut self, kernels: Kernels, budget: &mut Budget) {
        let (candidates, before) = (self.batch.len(), self.equal.len());
        if self.tries_guards_first {
            self.try_guard_rows();
        }
        let mut done = 0;
        while !self.batch.is_empty() {
            let (batch, text) = (&mut self.batch[..], self.text);
            let (rows, all_continue) = dispatch!(kernels.level(), simd => match batch[0].row_len {
                0..64 => (NARROW_SWEEP_ROWS, sweep::<_, NARROW_SWEEP_ROWS>(simd, batch, done, text)),
                _ => (SWEEP_ROWS, sweep::<_, SWEEP_ROWS>(simd, batch, done, text)),
            });
            done += rows;
            if all_continue {
                continue;
            }
            self.batch.retain(|pending| {
                let continues = pending.is_equal && done < pending.rows.len();
                if !continues {
                    let mut work = comparison_work(done.min(pending.rows.len()), pending.row_len);
                    let ExactCandidate { group, x, y, .. } = pending.candidate;
                    if pending.is_equal {
                        work = budget.excess_of_match(group, work);
                    }
                    if budget.spend(group, x, y, work) && pending.is_equal {
                        self.equal.push(pending.candidate);
                    }
                }
                continues
            });
        }
        self.tries_guards_first = 2 * (self.equal.len() - before) <= candidates;
    }

    fn try_guard_rows(&mut self) {
        for pending in &mut self.batch {
            pending.is_equal = pending.row_equal(pending.guard_row.into(), self.text);
        }
        self.batch.retain(|pending| pending.is_equal);
    }
}

/// Compares up to `ROWS` rows of each candidate, from row `top`. Returns whether every candidate is
/// still equal and has more rows.
#[inline(always)]
fn sweep<S: Simd, const ROWS: usize>(
    simd: S,
    batch: &mut [Pending<'_>],
    top: usize,
    text: Text<'_>,
) -> bool {
    let mut sweep = Sweep::<S, ROWS> {
        simd,
        batch,
        top,
        text,
        at: 0,
        all_continue: true,
    };
    while let Some(next) = sweep.batch.get(sweep.at) {
        // The usual lengths are constants, so that a row takes no loop.
        match next.row_len {
            0..16 => sweep.compare_short(),
            16 => sweep.compare_same_length::<u8x16<S>>(16),
            len @ 17..32 => sweep.compare_same_length::<u8x16<S>>(len),
            len @ 32..64 => sweep.compare_same_length::<u8x32<S>>(len),
            64 => sweep.compare_same_length::<u8x64<S>>(64),
            128 => sweep.compare_same_length::<u8x64<S>>(128),
            len => sweep.compare_same_length::<u8x64<S>>(len),
        }
    }
    sweep.all_continue
}

struct Sweep<'b, 'a, S, const ROWS: usize> {
    simd: S,
    batch: &'b mut [Pending<'a>],
    top: usize,
    text: Text<'b>,
    /// The next candidate.
    at: usize,
    all_continue: bool,
}

/// Where the rows of a coming comparison begin. A pattern's rows mostly follow one another.
struct Ahead<'a> {
    text: usize,
    store: &'a [u8],
    pattern: usize,
}

impl<'a, S: Simd, const ROWS: usize> Sweep<'_, 'a, S, ROWS> {
    /// Compares the next candidate, whose rows are shorter than any vector.
    #[inline(always)]
    fn compare_short(&mut self) {
        let now = &self.batch[self.at];
        let mut rows = self.top..now.rows.len().min(self.top + ROWS);
        self.record(rows.all(|y| now.row_equal(y, self.text)));
    }

    /// Compares the candidates that come next and have rows of `len` bytes.
    #[inline(always)]
    fn compare_same_length<V: SimdInt<S, Element = u8>>(&mut self, len: usize) {
        while let Some(now) = self.batch.get(self.at)
            && now.row_len == len
        {
            let names = &now.rows[self.top..];
            // The arms agree, but the first has a constant number of rows, so a short sweep unrolls.
            self.record(match names.first_chunk::<ROWS>() {
                Some(names) if ROWS == SWEEP_ROWS => self.rows_equal::<V>(now, names, len),
                _ => self.rows_equal::<V>(now, &names[..names.len().min(ROWS)], len),
            });
        }
    }

    #[inline(always)]
    fn record(&mut self, is_equal: bool) {
        let now = &mut self.batch[self.at];
        now.is_equal = is_equal;
        self.all_continue &= is_equal & (self.top + ROWS < now.rows.len());
        self.at += 1;
    }

    /// The rows to prefetch. Past the end of the batch, they are those of the next sweep.
    #[inline(always)]
    fn ahead(&self) -> Ahead<'a> {
        let at = self.at + LOOK_AHEAD;
        let (pending, y) = match self.batch.get(at) {
            Some(pending) => (pending, self.top),
            None => (&self.batch[at % self.batch.len()], self.top + ROWS),
        };
        let name = pending.rows.get(y).map_or(0, |name| name.index());
        Ahead {
            text: pending.start + y * self.text.stride,
            store: pending.store,
            pattern: name * pending.row_len,
        }
    }

    /// Compares rows of at least one vector; a row's last vector may overlap the one before.
    /// Rows of whole cache lines prefetch what is [`ahead`](Self::ahead).
    #[inline(always)]
    fn rows_equal<V: SimdInt<S, Element = u8>>(
        &self,
        now: &Pending<'_>,
        names: &[RowId],
        len: usize,
    ) -> bool {
        let Self { simd, text, .. } = *self;
        let mut at = now.start + self.top * text.stride;
        let ahead = (V::LEN == 64).then(|| self.ahead());
        let lead = ahead
            .as_ref()
            .map_or(NARROW_LEAD, |ahead| ahead.text.wrapping_sub(at));
        // One test for each row then covers both ends of its slices.
        let (last_ours, last_theirs) = (now.store[len..].len(), text.bytes[len..].len());
        let zero = V::splat(simd, 0);
        let mut difference = zero;

        for (y, name) in names.iter().enumerate() {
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
                        prefetch(ahead.store, ahead.pattern + y * len + x);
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
}
