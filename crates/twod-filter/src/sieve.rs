//! The bit filter in front of a lane's table: three bits of one word for each gram.

use fearless_simd::{prelude::*, u32x16};

use crate::kernels::VECTOR;
use crate::vec_bytes;

/// A gram of the text that got through the sieve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    /// The lattice point in its row.
    pub(crate) point: u32,
    pub(crate) hash: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Sieve {
    /// A power of two of them, chosen by a hash's top bits.
    words: Vec<u32>,
}

impl Sieve {
    /// An empty sieve that lets through about one stranger in a hundred once it holds `grams`.
    pub(crate) fn for_grams(grams: usize) -> Self {
        // While it fits the first-level cache, a sparser sieve costs nothing.
        let words = (grams * 3 / 8).max((grams * 4).min(4096));
        Self {
            words: vec![0; words.clamp(2, 1 << 28).next_power_of_two()],
        }
    }

    fn shift(&self) -> u32 {
        32 - self.words.len().ilog2()
    }

    pub(crate) fn insert(&mut self, hash: u32) {
        let word = (hash >> self.shift()) as usize;
        self.words[word] |= 1 << (hash & 31) | 1 << (hash >> 5 & 31) | 1 << (hash >> 10 & 31);
    }

    /// Appends the `hashes` that may have been inserted, among the first `points` of them.
    #[inline(always)]
    pub(crate) fn sift<S: Simd>(
        &self,
        simd: S,
        hashes: &[u32],
        points: usize,
        fetched: &mut Vec<u32>,
        hits: &mut Vec<Hit>,
    ) {
        // Fetching all the words first keeps the loads independent of any branch.
        let (shift, last) = (self.shift(), self.words.len() - 1);
        let words = &self.words[..=last];
        fetched.resize(hashes.len(), 0);
        for (word, &hash) in fetched.iter_mut().zip(hashes) {
            *word = words[(hash >> shift) as usize & last];
        }

        let one = u32x16::splat(simd, 1);
        let vectors = hashes
            .as_chunks::<VECTOR>()
            .0
            .iter()
            .zip(fetched.as_chunks::<VECTOR>().0);
        let mut passed = 0;
        for (at, (&hash, &word)) in vectors.enumerate() {
            let (hash, word) = (
                u32x16::load_array(simd, hash),
                u32x16::load_array(simd, word),
            );
            let bits = (word >> (hash & 31))
                & (word >> ((hash >> 5) & 31))
                & (word >> ((hash >> 10) & 31));
            passed |= (bits & one).simd_eq(one).to_bitmask() << (at % 4 * VECTOR);
            if at % 4 == 3 || (at + 1) * VECTOR == hashes.len() {
                while passed != 0 {
                    let point = at / 4 * 64 + passed.trailing_zeros() as usize;
                    passed &= passed - 1;
                    if point < points {
                        hits.push(Hit {
                            point: point as u32,
                            hash: hashes[point],
                        });
                    }
                }
            }
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.words)
    }
}
