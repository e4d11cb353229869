//! The choice of vector instructions.

use fearless_simd::{Level, prelude::*};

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

/// How near the processor a prefetched line is brought.
#[derive(Clone, Copy)]
enum Hint {
    FirstLevel,
    SecondLevel,
    Passing,
}

/// Starts to load the cache line of `items[index]`. The index may be out of bounds.
#[inline(always)]
pub(crate) fn prefetch<E>(items: &[E], index: usize) {
    load_line(items.as_ptr().wrapping_add(index).cast(), Hint::FirstLevel);
}

/// The same, but only as far as the second-level cache, which can wait for more lines at once.
#[inline(always)]
pub(crate) fn prefetch_far<E>(items: &[E], index: usize) {
    load_line(items.as_ptr().wrapping_add(index).cast(), Hint::SecondLevel);
}

/// The same for a line that will be read once, and should not push the dictionary out of the last
/// cache. Processors with AVX-512 have larger caches, and are served by [`prefetch_far`].
#[inline(always)]
pub(crate) fn prefetch_once<S: Simd, E>(_simd: S, items: &[E], index: usize) {
    let hint = match S::u8s::LEN {
        64 => Hint::SecondLevel,
        _ => Hint::Passing,
    };
    load_line(items.as_ptr().wrapping_add(index).cast(), hint);
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn load_line(address: *const i8, hint: Hint) {
    use std::arch::x86_64::{_MM_HINT_NTA, _MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};

    fearless_simd::kernel!(
        #[inline]
        fn load(_sse2: Sse2, address: *const i8, hint: Hint) {
            match hint {
                Hint::FirstLevel => _mm_prefetch::<_MM_HINT_T0>(address),
                Hint::SecondLevel => _mm_prefetch::<_MM_HINT_T1>(address),
                Hint::Passing => _mm_prefetch::<_MM_HINT_NTA>(address),
            }
        }
    );
    if let Some(sse2) = Level::baseline().as_sse2() {
        load(sse2, address, hint);
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn load_line(_address: *const i8, _hint: Hint) {}
