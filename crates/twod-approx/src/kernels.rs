//! The choice of vector instructions, and prefetching.

use fearless_simd::{Level, prelude::*};

/// The instructions that the inner loops use. All give the same results.
#[derive(Clone, Copy, Debug)]
pub struct Kernels(Level);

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

    /// The level to dispatch on.
    #[doc(hidden)]
    #[inline]
    pub fn level(self) -> Level {
        self.0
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
    NonTemporal,
}

/// Starts to load the cache line of `items[index]`. The index may be out of bounds.
#[inline(always)]
pub fn prefetch<E>(items: &[E], index: usize) {
    load_line(items.as_ptr().wrapping_add(index).cast(), Hint::FirstLevel);
}

/// Like [`prefetch`], but only into the second-level cache, which can wait for more lines at once.
#[inline(always)]
pub fn prefetch_far<E>(items: &[E], index: usize) {
    load_line(items.as_ptr().wrapping_add(index).cast(), Hint::SecondLevel);
}

/// Prefetches a line that will be read once, without evicting the dictionary from the last cache.
/// Processors with AVX-512 have larger caches, so there it acts as [`prefetch_far`].
#[inline(always)]
pub fn prefetch_once<S: Simd, E>(_simd: S, items: &[E], index: usize) {
    let hint = match S::u8s::LEN {
        64 => Hint::SecondLevel,
        _ => Hint::NonTemporal,
    };
    load_line(items.as_ptr().wrapping_add(index).cast(), hint);
}

#[cfg(target_arch = "x86_64")]
#[allow(
    unsafe_code,
    unused_unsafe,
    reason = "`_mm_prefetch` is an unsafe function in Rust 1.92"
)]
#[inline(always)]
fn load_line(address: *const i8, hint: Hint) {
    use std::arch::x86_64::{_MM_HINT_NTA, _MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};

    // SAFETY: A prefetch reads nothing and cannot fault, whatever the address. Every x86-64
    // processor has the instruction.
    unsafe {
        match hint {
            Hint::FirstLevel => _mm_prefetch::<_MM_HINT_T0>(address),
            Hint::SecondLevel => _mm_prefetch::<_MM_HINT_T1>(address),
            Hint::NonTemporal => _mm_prefetch::<_MM_HINT_NTA>(address),
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn load_line(_address: *const i8, _hint: Hint) {}
