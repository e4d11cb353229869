//! Compares a whole pattern with one window of the text, a vector of cells at a time.

use fearless_simd::{dispatch, prelude::*};
use twod_core::Slot;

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
        dispatch!(self.kernels.level(), simd => self.verify_with(simd, pattern, window, first_row))
    }

    #[inline(always)]
    fn verify_with<S: Simd>(
        &self,
        simd: S,
        pattern: &Rows<'_>,
        window: Window<'_>,
        first_row: usize,
    ) -> Outcome {
        macro_rules! run {
            ($test:expr) => {
                compare(simd, $test, pattern, window, first_row, self.max_mismatches)
            };
        }
        let Some(tolerance) = self.metric.tolerance else {
            return match self.metric.layout {
                Layout::U8 => run!(Equal(S::u8s::splat(simd, 0))),
                Layout::U16 => run!(Equal(S::u16s::splat(simd, 0))),
                Layout::U32 => run!(Equal(S::u32s::splat(simd, 0))),
                _ => run!(Equal(S::u64s::splat(simd, 0))),
            };
        };
        // The casts round down and saturate, as a tolerance on whole numbers should.
        let (u8s, u16s) = (
            S::u8s::splat(simd, tolerance as u8),
            S::u16s::splat(simd, tolerance as u16),
        );
        let (u32s, u64s) = (
            S::u32s::splat(simd, tolerance as u32),
            S::u64s::splat(simd, tolerance as u64),
        );
        match self.metric.layout {
            Layout::U8 => run!(Integers::new(u8s, S::u8s::splat(simd, !0))),
            Layout::U16 => run!(Integers::new(u16s, S::u16s::splat(simd, !0))),
            Layout::U32 => run!(Integers::new(u32s, S::u32s::splat(simd, !0))),
            Layout::U64 => run!(Integers::new(u64s, S::u64s::splat(simd, !0))),
            Layout::I64 => run!(Integers {
                sign: S::u64s::splat(simd, 1 << 63),
                ..Integers::new(u64s, S::u64s::splat(simd, !0))
            }),
            Layout::Colour8 { channels } => run!(Integers::new(
                u8s,
                S::u32s::splat(simd, !0 >> (32 - 8 * channels))
            )),
            Layout::Colour16 { channels } => run!(Integers::new(
                u16s,
                S::u64s::splat(simd, !0 >> (64 - 16 * channels))
            )),
            Layout::F64 => run!(Floats::<S> {
                tolerance: S::f64s::splat(simd, tolerance),
                largest: S::f64s::splat(simd, 0.0)
            }),
        }
    }
}

#[inline(always)]
fn compare<S: Simd, C: CellTest<S>>(
    simd: S,
    mut test: C,
    pattern: &Rows<'_>,
    window: Window<'_>,
    first_row: usize,
    max_mismatches: u32,
) -> Outcome {
    let ((width, height), cell_bytes) = (pattern.size(), S::u8s::LEN / C::CELLS);
    let (mut mismatches, mut first_mismatch) = (0u64, usize::MAX);
    let (mut y, mut rows) = (first_row, 0);
    while rows < height && mismatches <= max_mismatches.into() {
        let (ours, theirs) = (pattern.start_of(y), y * window.stride);
        first_mismatch = if mismatches == 0 { y } else { first_mismatch };
        let mut x = 0;
        while x < width {
            let inside = u64::MAX >> (64 - C::CELLS.min(width - x));
            let fixed = pattern.fixed_from(x, y) & inside;
            let a = load(simd, pattern.bytes, ours + x * cell_bytes);
            let b = load(simd, window.bytes, theirs + x * cell_bytes);
            mismatches += u64::from(test.mismatches(a, b, fixed).count_ones());
            x += C::CELLS;
        }
        y = if y + 1 == height { 0 } else { y + 1 };
        rows += 1;
    }
    let distance = match mismatches <= max_mismatches.into() {
        true => Some(Distance {
            mismatches: mismatches as u32,
            difference: test.difference(),
        }),
        false => None,
    };
    Outcome {
        distance,
        rows,
        first_mismatch: (mismatches > 0).then_some(first_mismatch),
    }
}

/// The vector that starts at `bytes[start]`, with zeros past the end of `bytes`.
#[inline(always)]
fn load<S: Simd>(simd: S, bytes: &[u8], start: usize) -> S::u8s {
    #[cold]
    fn padded(rest: &[u8]) -> [u8; MAX_VECTOR_BYTES] {
        let mut padded = [0; MAX_VECTOR_BYTES];
        padded[..rest.len()].copy_from_slice(rest);
        padded
    }
    match bytes.get(start..start + S::u8s::LEN) {
        Some(whole) => S::u8s::from_slice(simd, whole),
        None => S::u8s::from_slice(simd, &padded(&bytes[start..])[..S::u8s::LEN]),
    }
}

/// Compares the cells of one layout.
trait CellTest<S: Simd> {
    /// The cells in a vector.
    const CELLS: usize;

    /// A bit for each cell that is set in `fixed` and fails the test.
    fn mismatches(&mut self, a: S::u8s, b: S::u8s, fixed: u64) -> u64;

    /// The largest difference among the fixed cells so far.
    fn difference(&self) -> f64;
}

/// Tests cells, the lanes of `C`, for equal bits. It holds a vector of zeros.
struct Equal<C>(C);

impl<S: Simd, C: SimdInt<S, ByteVector = S::u8s>> CellTest<S> for Equal<C> {
    const CELLS: usize = C::LEN;

    #[inline(always)]
    fn mismatches(&mut self, a: S::u8s, b: S::u8s, fixed: u64) -> u64 {
        !C::from_bytes(a ^ b).simd_eq(self.0).to_bitmask() & fixed
    }

    #[inline(always)]
    fn difference(&self) -> f64 {
        0.0
    }
}

/// Tests cells, the lanes of `C`, whose channels are the lanes of `N`, against a tolerance.
struct Integers<N, C> {
    tolerance: N,
    /// The bits of a cell that belong to a channel.
    channel_bits: C,
    /// The sign bit of signed channels. Flipping it puts them in unsigned order.
    sign: N,
    largest: N,
}

impl<N: Copy + std::ops::BitXor<Output = N>, C> Integers<N, C> {
    #[inline(always)]
    #[expect(clippy::eq_op, reason = "it makes zeros of any vector type")]
    fn new(tolerance: N, channel_bits: C) -> Self {
        let zero = tolerance ^ tolerance;
        Self {
            tolerance,
            channel_bits,
            sign: zero,
            largest: zero,
        }
    }
}

impl<S: Simd, N, C> CellTest<S> for Integers<N, C>
where
    N: SimdInt<S, ByteVector = S::u8s, Element: Into<u64>>,
    C: SimdInt<S, ByteVector = S::u8s>,
{
    const CELLS: usize = C::LEN;

    #[inline(always)]
    fn mismatches(&mut self, a: S::u8s, b: S::u8s, fixed: u64) -> u64 {
        let simd = a.token();
        let zero = C::splat(simd, Default::default());
        let (a, b) = (N::from_bytes(a) ^ self.sign, N::from_bytes(b) ^ self.sign);
        let counted = C::Mask::from_bitmask(simd, fixed).select(self.channel_bits, zero);
        let difference = (a.max(b) - a.min(b)) & N::from_bytes(counted.to_bytes());
        self.largest = self.largest.max(difference);
        let excess = C::from_bytes(difference.saturating_sub(self.tolerance).to_bytes());
        !excess.simd_eq(zero).to_bitmask() & fixed
    }

    #[inline(always)]
    fn difference(&self) -> f64 {
        self.largest.reduce_max().into() as f64
    }
}

/// Tests floats against a tolerance. Two NaNs differ by 0, and a NaN and a number by infinity.
struct Floats<S: Simd> {
    tolerance: S::f64s,
    largest: S::f64s,
}

impl<S: Simd> CellTest<S> for Floats<S> {
    const CELLS: usize = S::f64s::LEN;

    #[inline(always)]
    fn mismatches(&mut self, a: S::u8s, b: S::u8s, fixed: u64) -> u64 {
        let simd = a.token();
        let (a, b) = (S::f64s::from_bytes(a), S::f64s::from_bytes(b));
        let is_same = a.simd_eq(b) | (a.is_nan() & b.is_nan());
        let is_counted = S::mask64s::from_bitmask(simd, fixed) & !is_same;
        let gap = (a - b).abs();
        let gap = gap
            .is_nan()
            .select(S::f64s::splat(simd, f64::INFINITY), gap);
        let difference = is_counted.select(gap, S::f64s::splat(simd, 0.0));
        self.largest = self.largest.max(difference);
        difference.simd_gt(self.tolerance).to_bitmask()
    }

    #[inline(always)]
    fn difference(&self) -> f64 {
        self.largest.reduce_max()
    }
}
