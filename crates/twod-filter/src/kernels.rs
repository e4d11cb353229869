//! The choice of vector instructions.

use fearless_simd::{Level, Simd};

/// The hashes in one vector. Buffers of hashes are padded to a multiple of it.
pub(crate) const VECTOR: usize = 16;

/// The instructions that the filter's inner loops use. All give the same results.
#[derive(Clone, Copy, Debug)]
pub struct Kernels(pub(crate) Level);

impl Kernels {
    /// The widest vectors that this processor has.
    pub fn detect() -> Self {
        Self(Level::new())
    }

    /// Plain Rust, as on a processor whose vectors are unknown.
    pub fn scalar() -> Self {
        Self(Level::fallback())
    }

    /// Every kind that this processor can run, the scalar one first. A kind may come twice.
    #[doc(hidden)]
    pub fn available() -> Vec<Self> {
        let mut all = vec![Self::scalar(), Self(Level::baseline())];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        all.extend(Level::new().as_avx2().map(|avx2| Self(avx2.level())));
        all.push(Self::detect());
        all
    }

    /// The name of the instruction set, such as `avx2`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx512(_) => "avx512",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx2(_) => "avx2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Sse4_2(_) | Level::Sse2(_) => "sse",
            #[cfg(target_arch = "aarch64")]
            Level::Neon(_) => "neon",
            level if level.is_fallback() => "scalar",
            _ => "simd",
        }
    }
}

/// Starts to load the cache line of `items[index]`. The index may be out of bounds.
#[inline(always)]
pub(crate) fn prefetch<E>(items: &[E], index: usize) {
    load_line(items.as_ptr().wrapping_add(index).cast(), true);
}

/// The same, but only as far as the second-level cache, which can wait for more lines at once.
#[inline(always)]
pub(crate) fn prefetch_far<E>(items: &[E], index: usize) {
    load_line(items.as_ptr().wrapping_add(index).cast(), false);
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn load_line(address: *const i8, to_first_level: bool) {
    use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};

    fearless_simd::kernel!(
        #[inline]
        fn hint(_sse2: Sse2, address: *const i8, to_first_level: bool) {
            match to_first_level {
                true => _mm_prefetch::<_MM_HINT_T0>(address),
                false => _mm_prefetch::<_MM_HINT_T1>(address),
            }
        }
    );
    if let Some(sse2) = Level::baseline().as_sse2() {
        hint(sse2, address, to_first_level);
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn load_line(_address: *const i8, _to_first_level: bool) {}
