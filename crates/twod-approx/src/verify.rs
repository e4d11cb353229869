//! Compares a whole pattern with one window of the text, a vector of cells at a time.

use std::marker::PhantomData;
use std::ops::Range;

use fearless_simd::{dispatch, prelude::*};
use twod_core::Slot;

use crate::cell_test::{CellTest, Equal, Floats, Integers};
use crate::kernels::Kernels;
use crate::metric::{Layout, Metric};
use crate::rows::{Rows, Window};
use crate::searcher::Found;

/// The bytes in the widest vector.
const MAX_VECTOR_BYTES: usize = 64;

/// How far a matching window is from its pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Distance {
    pub(crate) mismatches: u32,
    pub(crate) difference: f64,
}

impl Distance {
    /// The distance over two disjoint parts of a window.
    #[inline]
    pub(crate) fn joined(self, other: Self) -> Self {
        Self {
            mismatches: self.mismatches + other.mismatches,
            difference: self.difference.max(other.difference),
        }
    }

    #[inline]
    pub(crate) fn found(self, slot: Slot, x: usize, y: usize) -> Found {
        Found {
            mismatches: self.mismatches,
            difference: self.difference,
            ..Found::exact(slot, x, y)
        }
    }
}

/// What the comparison of one window showed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    /// It is `None` unless the window matches.
    pub(crate) distance: Option<Distance>,
    /// The number of rows that were compared.
    pub(crate) rows: usize,
    /// The first of them that had a mismatch.
    pub(crate) first_mismatch: Option<usize>,
}

/// The rule by which a window matches.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verifier {
    pub(crate) metric: Metric,
    pub(crate) max_mismatches: u32,
    pub(crate) kernels: Kernels,
}

impl Verifier {
    /// Compares rows from `first_row` down, and then from the top. It stops at the row that passes
    /// the limit on mismatches.
    pub(crate) fn verify(
        &self,
        pattern: &Rows<'_>,
        window: Window<'_>,
        first_row: usize,
    ) -> Outcome {
        self.compare(pattern, window, first_row, pattern.size().1)
    }

    /// The distance over some of the rows, however many mismatches they have.
    pub(crate) fn measure(
        &self,
        pattern: &Rows<'_>,
        window: Window<'_>,
        rows: Range<usize>,
    ) -> Distance {
        let unlimited = Self {
            max_mismatches: u32::MAX,
            ..*self
        };
        unlimited
            .compare(pattern, window, rows.start, rows.len())
            .distance
            .unwrap_or_default()
    }

    fn compare(
        &self,
        pattern: &Rows<'_>,
        window: Window<'_>,
        first_row: usize,
        count: usize,
    ) -> Outcome {
        dispatch!(self.kernels.level(), simd => self.compare_with(simd, pattern, window, (first_row, count)))
    }

    #[inline(always)]
    fn compare_with<S: Simd>(
        &self,
        simd: S,
        pattern: &Rows<'_>,
        window: Window<'_>,
        rows: (usize, usize),
    ) -> Outcome {
        macro_rules! run {
            ($test:expr) => {
                compare_rows(simd, $test, pattern, window, rows, self.max_mismatches)
            };
        }
        let Some(tolerance) = self.metric.tolerance else {
            return match self.metric.layout {
                Layout::U8 => run!(Equal::<S::u8s>(PhantomData)),
                Layout::U16 => run!(Equal::<S::u16s>(PhantomData)),
                Layout::U32 => run!(Equal::<S::u32s>(PhantomData)),
                _ => run!(Equal::<S::u64s>(PhantomData)),
            };
        };
        // The casts round down and saturate, as a tolerance on whole numbers should.
        macro_rules! integers {
            ($channel:ident as $number:ty, $cell:ident, $channel_bits:expr, $sign:expr) => {
                run!(Integers {
                    tolerance: S::$channel::splat(simd, tolerance as $number),
                    channel_bits: S::$cell::splat(simd, $channel_bits),
                    sign: S::$channel::splat(simd, $sign),
                })
            };
        }
        match self.metric.layout {
            Layout::U8 => integers!(u8s as u8, u8s, !0, 0),
            Layout::U16 => integers!(u16s as u16, u16s, !0, 0),
            Layout::U32 => integers!(u32s as u32, u32s, !0, 0),
            layout @ (Layout::U64 | Layout::I64) => integers!(
                u64s as u64,
                u64s,
                !0,
                u64::from(layout == Layout::I64) << 63
            ),
            Layout::Colour8 { channels } => {
                integers!(u8s as u8, u32s, !0 >> (32 - 8 * channels), 0)
            }
            Layout::Colour16 { channels } => {
                integers!(u16s as u16, u64s, !0 >> (64 - 16 * channels), 0)
            }
            Layout::F64 => run!(Floats { tolerance }),
        }
    }
}

/// Compares `count` rows from `first_row` on, going round from the last row to the first.
#[inline(always)]
fn compare_rows<S: Simd, C: CellTest<S>>(
    simd: S,
    test: C,
    pattern: &Rows<'_>,
    window: Window<'_>,
    (first_row, count): (usize, usize),
    max_mismatches: u32,
) -> Outcome {
    let ((width, height), zero) = (pattern.size(), S::u8s::splat(simd, 0));
    let (cells, len) = (C::Cells::LEN, S::u8s::LEN);
    let (whole, rest) = (width / cells, width % cells);
    let (mut largest, mut mismatches, mut first_mismatch) = (zero, 0u64, usize::MAX);
    let (mut our_end, mut their_end) = (PaddedEnd(None), PaddedEnd(None));
    let (mut y, mut rows) = (first_row, 0);
    while rows < count && mismatches <= max_mismatches.into() {
        first_mismatch = if mismatches == 0 { y } else { first_mismatch };
        let (ours, our_rest) = pattern.bytes[pattern.start_of(y)..].split_at(whole * len);
        let (theirs, their_rest) = window.bytes[y * window.stride..].split_at(whole * len);
        // A closure might not be inlined, and would then lose the vector instructions.
        macro_rules! take {
            ($gaps:expr) => {
                let gaps = $gaps;
                largest = test.max(largest, gaps);
                if max_mismatches > 0 {
                    mismatches += u64::from(test.failing(gaps).count_ones());
                }
            };
        }
        for (at, (a, b)) in ours
            .chunks_exact(len)
            .zip(theirs.chunks_exact(len))
            .enumerate()
        {
            let gaps = test.gaps(S::u8s::from_slice(simd, a), S::u8s::from_slice(simd, b));
            take!(match pattern.mask {
                Some(mask) => C::only(gaps, mask.bits_from(at * cells, y)),
                None => gaps,
            });
        }
        if rest > 0 {
            let gaps = test.gaps(
                our_end.load(simd, pattern.bytes, our_rest),
                their_end.load(simd, window.bytes, their_rest),
            );
            take!(C::only(
                gaps,
                pattern.fixed_from(whole * cells, y) & ((1 << rest) - 1)
            ));
        }
        // Where one mismatch is too many, they need no counting.
        if max_mismatches == 0 {
            mismatches = u64::from(test.failing(largest) != 0);
        }
        y = if y + 1 == height { 0 } else { y + 1 };
        rows += 1;
    }
    let distance = match mismatches <= max_mismatches.into() {
        true => Some(Distance {
            mismatches: mismatches as u32,
            difference: test.difference(largest),
        }),
        false => None,
    };
    Outcome {
        distance,
        rows,
        first_mismatch: (mismatches > 0).then_some(first_mismatch),
    }
}

/// A copy of the end of a buffer, followed by zeros. It is made when a load first needs it.
struct PaddedEnd(Option<[u8; 2 * MAX_VECTOR_BYTES]>);

impl PaddedEnd {
    /// The first vector of `rest`, which is a suffix of `buffer`, with zeros past its end.
    #[inline(always)]
    fn load<S: Simd>(&mut self, simd: S, buffer: &[u8], rest: &[u8]) -> S::u8s {
        let bytes = match rest.len() >= S::u8s::LEN {
            true => rest,
            false => {
                &self.0.get_or_insert_with(|| Self::copy(buffer))[MAX_VECTOR_BYTES - rest.len()..]
            }
        };
        S::u8s::from_slice(simd, &bytes[..S::u8s::LEN])
    }

    #[cold]
    fn copy(buffer: &[u8]) -> [u8; 2 * MAX_VECTOR_BYTES] {
        let (mut padded, len) = (
            [0; 2 * MAX_VECTOR_BYTES],
            buffer.len().min(MAX_VECTOR_BYTES),
        );
        padded[MAX_VECTOR_BYTES - len..MAX_VECTOR_BYTES]
            .copy_from_slice(&buffer[buffer.len() - len..]);
        padded
    }
}
