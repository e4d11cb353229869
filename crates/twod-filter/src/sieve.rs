//! The test in front of a lane's table, which turns down nearly every gram of a text.

use fearless_simd::{prelude::*, u32x16};

use crate::kernels::VECTOR;
use crate::vec_bytes;
use crate::words::Words;

/// Up to this many hashes, comparing with each is quicker than fetching from a bit filter.
const FEW: usize = 12;

/// A gram of the text that got through the sieve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    /// The lattice point in its row.
    pub(crate) point: u32,
    pub(crate) hash: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Sieve {
    /// The hashes themselves.
    Few(Vec<u32>),
    /// A power of two of words. A hash's top bits choose a word, and its low ones three bits in it.
    Bits(Vec<u32>),
}

impl Sieve {
    /// An empty sieve that lets through about one stranger in a hundred once it holds `grams`.
    pub(crate) fn for_grams(grams: usize) -> Self {
        if grams <= FEW {
            return Self::Few(Vec::new());
        }
        // While it fits the first-level cache, a sparser sieve costs nothing.
        let words = (grams * 3 / 8).max((grams * 4).min(4096));
        Self::Bits(vec![0; words.min(1 << 28).next_power_of_two()])
    }

    #[inline]
    pub(crate) fn insert(&mut self, hash: u32) {
        match self {
            Self::Few(hashes) if hashes.contains(&hash) => {}
            Self::Few(hashes) => hashes.push(hash),
            Self::Bits(words) => {
                let word = (hash >> word_shift(words)) as usize;
                words[word] |= 1 << (hash & 31) | 1 << (hash >> 5 & 31) | 1 << (hash >> 10 & 31);
            }
        }
    }

    /// Appends the `hashes` that may have been inserted, among the first `points` of them.
    #[inline(always)]
    pub(crate) fn sift<S: Simd>(
        &self,
        simd: S,
        hashes: &[u32],
        points: usize,
        room: &mut Room,
        hits: &mut Vec<Hit>,
    ) {
        let vectors = hashes.as_chunks::<VECTOR>().0;
        room.passed.clear();
        room.passed.resize(vectors.len().next_multiple_of(4), 0);
        match self {
            Self::Few(known) => {
                for (passed, &hash) in room.passed.iter_mut().zip(vectors) {
                    let hash = u32x16::load_array(simd, hash);
                    let mut nearest = u32x16::splat(simd, 1);
                    for &known in known {
                        nearest = nearest.min(hash ^ known);
                    }
                    *passed = nearest.simd_eq(0).to_bitmask() as u16;
                }
            }
            Self::Bits(words) => {
                // Fetching all the words first keeps the loads independent of any branch.
                let (shift, last) = (word_shift(words), words.len() - 1);
                let words = &words[..=last];
                room.fetched.set_len(vectors.len() * VECTOR);
                let fetched = room.fetched.as_chunks_mut::<VECTOR>().0;
                for (fetched, &hash) in fetched.iter_mut().zip(vectors) {
                    *fetched = *(u32x16::load_array(simd, hash) >> shift);
                }
                for word in fetched.as_flattened_mut().as_chunks_mut::<8>().0 {
                    word.iter_mut()
                        .for_each(|word| *word = words[*word as usize & last]);
                }
                for ((passed, &hash), &word) in room.passed.iter_mut().zip(vectors).zip(&*fetched) {
                    let (hash, word) = (
                        u32x16::load_array(simd, hash),
                        u32x16::load_array(simd, word),
                    );
                    let bits = (word >> (hash & 31))
                        & (word >> ((hash >> 5) & 31))
                        & (word >> ((hash >> 10) & 31));
                    *passed = (bits & 1).simd_eq(1).to_bitmask() as u16;
                }
            }
        }

        for (at, masks) in room.passed.as_chunks::<4>().0.iter().enumerate() {
            let mut passed = masks
                .iter()
                .rev()
                .fold(0, |all, &mask| all << VECTOR | u64::from(mask));
            while passed != 0 {
                let point = at * 64 + passed.trailing_zeros() as usize;
                passed &= passed - 1;
                if point < points {
                    let (point, hash) = (point as u32, hashes[point]);
                    hits.push(Hit { point, hash });
                }
            }
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let (Self::Few(words) | Self::Bits(words)) = self;
        vec_bytes(words)
    }
}

#[inline]
fn word_shift(words: &[u32]) -> u32 {
    32 - words.len().ilog2()
}

/// The working space of a sieve, with one item for each vector of hashes.
#[derive(Debug, Default)]
pub(crate) struct Room {
    fetched: Words,
    passed: Vec<u16>,
}
