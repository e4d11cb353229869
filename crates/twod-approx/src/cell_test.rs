//! The test of a vector of cells against another, for each layout of a cell.

use std::marker::PhantomData;

use fearless_simd::prelude::*;

/// Compares the cells of one layout. The *gaps* of two vectors tell how far apart each channel of
/// each cell is, and a cell whose gaps are all zero bytes passes.
pub(crate) trait CellTest<S: Simd> {
    /// A vector whose lanes have the size of a cell.
    type Cells: SimdInt<S, ByteVector = S::u8s>;

    fn gaps(&self, a: S::u8s, b: S::u8s) -> S::u8s;

    /// Gaps that are at least as wide as both.
    fn max(&self, a: S::u8s, b: S::u8s) -> S::u8s;

    /// A bit for each cell whose gaps are too wide.
    fn failing(&self, gaps: S::u8s) -> u64;

    /// The widest gap, as the search reports it.
    fn difference(&self, gaps: S::u8s) -> f64;

    /// Clears the gaps of the cells that have no bit in `cells`.
    #[inline(always)]
    fn only(gaps: S::u8s, cells: u64) -> S::u8s {
        let (simd, gaps) = (gaps.token(), Self::Cells::from_bytes(gaps));
        let is_kept = <Self::Cells as SimdBase<S>>::Mask::from_bitmask(simd, cells);
        is_kept
            .select(gaps, Self::Cells::splat(simd, Default::default()))
            .to_bytes()
    }
}

/// A bit for each lane that is not zero.
#[inline(always)]
fn nonzero<S: Simd, C: SimdInt<S>>(lanes: C) -> u64 {
    (!lanes.simd_eq(C::splat(lanes.token(), Default::default()))).to_bitmask()
}

/// Tests cells, the lanes of `C`, for equal bits.
pub(crate) struct Equal<C>(pub(crate) PhantomData<C>);

impl<S: Simd, C: SimdInt<S, ByteVector = S::u8s>> CellTest<S> for Equal<C> {
    type Cells = C;

    #[inline(always)]
    fn gaps(&self, a: S::u8s, b: S::u8s) -> S::u8s {
        a ^ b
    }

    #[inline(always)]
    fn max(&self, a: S::u8s, b: S::u8s) -> S::u8s {
        a | b
    }

    #[inline(always)]
    fn failing(&self, gaps: S::u8s) -> u64 {
        nonzero(C::from_bytes(gaps))
    }

    #[inline(always)]
    fn difference(&self, _: S::u8s) -> f64 {
        0.0
    }
}

/// Tests cells, the lanes of `C`, whose channels are the lanes of `N`, against a tolerance.
pub(crate) struct Integers<N, C> {
    pub(crate) tolerance: N,
    /// The bits of a cell that belong to a channel.
    pub(crate) channel_bits: C,
    /// The sign bit of signed channels. Flipping it puts them in unsigned order.
    pub(crate) sign: N,
}

impl<S: Simd, N, C> CellTest<S> for Integers<N, C>
where
    N: SimdInt<S, ByteVector = S::u8s, Element: Into<u64>>,
    C: SimdInt<S, ByteVector = S::u8s>,
{
    type Cells = C;

    #[inline(always)]
    fn gaps(&self, a: S::u8s, b: S::u8s) -> S::u8s {
        let (a, b) = (N::from_bytes(a) ^ self.sign, N::from_bytes(b) ^ self.sign);
        (a.max(b) - a.min(b)).to_bytes()
    }

    #[inline(always)]
    fn max(&self, a: S::u8s, b: S::u8s) -> S::u8s {
        N::from_bytes(a).max(N::from_bytes(b)).to_bytes()
    }

    #[inline(always)]
    fn failing(&self, gaps: S::u8s) -> u64 {
        let excess = N::from_bytes(gaps).saturating_sub(self.tolerance);
        nonzero(C::from_bytes(excess.to_bytes()) & self.channel_bits)
    }

    #[inline(always)]
    fn difference(&self, gaps: S::u8s) -> f64 {
        N::from_bytes(gaps & self.channel_bits.to_bytes())
            .reduce_max()
            .into() as f64
    }
}

/// Tests floats against a tolerance. Two NaNs differ by 0, and a NaN and a number by infinity.
pub(crate) struct Floats {
    pub(crate) tolerance: f64,
}

impl<S: Simd> CellTest<S> for Floats {
    type Cells = S::u64s;

    #[inline(always)]
    fn gaps(&self, a: S::u8s, b: S::u8s) -> S::u8s {
        let (simd, a, b) = (a.token(), S::f64s::from_bytes(a), S::f64s::from_bytes(b));
        let gap = (a - b).abs();
        let gap = gap
            .is_nan()
            .select(S::f64s::splat(simd, f64::INFINITY), gap);
        let is_same = a.simd_eq(b) | (a.is_nan() & b.is_nan());
        is_same.select(S::f64s::splat(simd, 0.0), gap).to_bytes()
    }

    #[inline(always)]
    fn max(&self, a: S::u8s, b: S::u8s) -> S::u8s {
        S::f64s::from_bytes(a)
            .max(S::f64s::from_bytes(b))
            .to_bytes()
    }

    #[inline(always)]
    fn failing(&self, gaps: S::u8s) -> u64 {
        S::f64s::from_bytes(gaps)
            .simd_gt(self.tolerance)
            .to_bitmask()
    }

    #[inline(always)]
    fn difference(&self, gaps: S::u8s) -> f64 {
        S::f64s::from_bytes(gaps).reduce_max()
    }
}
