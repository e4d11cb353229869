//! The Bloom filter in front of a lattice's table, which rejects nearly every gram of a text.

use fearless_simd::{prelude::*, u16x32, u32x16};
use twod_approx::vec_bytes;

use crate::aligned::{AlignedWords, VECTOR};

/// Up to this many hashes, comparing with each is quicker than fetching from a bit array. It covers
/// the single pattern of `screen-1`.
const MAX_LISTED: usize = 24;
/// A bit array of up to this many words stays in the first-level cache, so a small dictionary such
/// as that of `dots-20` gets a sparser filter for free.
const CACHED_WORDS: usize = 4096;
/// The top bits of a hash choose its word, so the array cannot usefully be longer than this.
const MAX_WORDS: usize = 1 << 28;

/// The most lattice points in one run, such as the background of `screen` gives. A run is charged to
/// the budget as a whole, so this bounds how far it can overshoot.
const MAX_RUN: usize = 2 * VECTOR;

/// Neighbouring lattice points whose grams have the same hash, which passed the filter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HashRun {
    /// The index of the first point in its row.
    pub(crate) first: u32,
    pub(crate) len: u32,
    pub(crate) hash: u32,
}

/// A set of hashes that may give false positives, and never gives a false negative.
#[derive(Clone, Debug)]
pub(crate) enum Bloom {
    /// The top halves of the hashes.
    List(Vec<u16>),
    /// A power of two of words. A hash's top bits choose a word, and its low bits choose three bits in it.
    Bits(Vec<u32>),
}

impl Bloom {
    /// An empty filter that gives about 1% false positives once it holds `grams` hashes.
    pub(crate) fn for_grams(grams: usize) -> Self {
        if grams <= MAX_LISTED {
            return Self::List(Vec::new());
        }
        let words = (grams * 3 / 8).max((grams * 4).min(CACHED_WORDS));
        Self::Bits(vec![0; words.min(MAX_WORDS).next_power_of_two()])
    }

    #[inline]
    pub(crate) fn insert(&mut self, hash: u32) {
        let half = (hash >> 16) as u16;
        match self {
            Self::List(halves) if halves.contains(&half) => {}
            Self::List(halves) => halves.push(half),
            Self::Bits(words) => {
                let word = (hash >> word_shift(words)) as usize;
                words[word] |= 1 << (hash & 31) | 1 << (hash >> 5 & 31) | 1 << (hash >> 10 & 31);
            }
        }
    }

    /// Appends to `runs` those of the first `points` hashes that may have been inserted. The slice
    /// must be padded to a multiple of two vectors.
    #[inline(always)]
    pub(crate) fn test_row<S: Simd>(
        &self,
        simd: S,
        hashes: &[u32],
        points: usize,
        scratch: &mut BloomScratch,
        runs: &mut Vec<HashRun>,
    ) {
        let vectors = hashes.as_chunks::<VECTOR>().0;
        scratch.passed.clear();
        scratch.passed.resize(vectors.len().next_multiple_of(4), 0);
        let passed = &mut scratch.passed[..];
        match self {
            Self::List(halves) => test_halves(simd, halves, vectors, passed),
            Self::Bits(words) => test_bits(simd, words, vectors, &mut scratch.fetched, passed),
        }
        let hashes = &hashes[..points];
        let mut groups = passed.as_chunks::<4>().0.iter().enumerate();
        while let Some((at, masks)) = groups.find(|(_, masks)| **masks != [0; 4]) {
            let masks = masks.iter().rev().map(|&mask| u64::from(mask));
            let mut passed = masks.fold(0, |all, mask| all << VECTOR | mask);
            while passed != 0 {
                let bit = passed.trailing_zeros() as usize;
                let first = at * 64 + bit;
                let Some(&hash) = hashes.get(first) else {
                    break;
                };
                let mut len = 1;
                if hashes.get(first + 1) == Some(&hash) {
                    len = repeats(simd, &hashes[first..]).min(64 - bit);
                }
                passed &= !(u64::MAX >> (64 - len) << bit);
                runs.push(HashRun {
                    first: first as u32,
                    len: len as u32,
                    hash,
                });
            }
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::List(halves) => vec_bytes(halves),
            Self::Bits(words) => vec_bytes(words),
        }
    }
}

#[inline]
fn word_shift(words: &[u32]) -> u32 {
    32 - words.len().ilog2()
}

/// How many times in a row the first of `hashes` occurs, up to [`MAX_RUN`].
#[inline(always)]
fn repeats<S: Simd>(simd: S, hashes: &[u32]) -> usize {
    let Some(next) = hashes.first_chunk::<MAX_RUN>() else {
        return hashes.iter().take_while(|&&hash| hash == hashes[0]).count();
    };
    let left = u32x16::from_slice(simd, &next[..VECTOR]).simd_eq(next[0]);
    let right = u32x16::from_slice(simd, &next[VECTOR..]).simd_eq(next[0]);
    (left.to_bitmask() | right.to_bitmask() << VECTOR).trailing_ones() as usize
}

/// Tests against a list, two vectors at once. `passed` gets a bit for each hash that passes.
#[inline(always)]
fn test_halves<S: Simd>(simd: S, halves: &[u16], vectors: &[[u32; VECTOR]], passed: &mut [u16]) {
    let pairs = vectors.as_chunks().0.iter();
    for (passed, &[left, right]) in passed.as_chunks_mut().0.iter_mut().zip(pairs) {
        let (left, right) = (
            u32x16::load_array(simd, left),
            u32x16::load_array(simd, right),
        );
        let both: u16x32<S> = ((left >> 16) | (right & 0xFFFF_0000)).bitcast();
        let mut nearest = u16x32::splat(simd, 1);
        for &half in halves {
            nearest = nearest.min(both ^ half);
        }
        if nearest.simd_eq(0).any_true() {
            let nearest: u32x16<S> = nearest.bitcast();
            *passed = [
                (nearest & 0xFFFF).simd_eq(0).to_bitmask() as u16,
                (nearest >> 16).simd_eq(0).to_bitmask() as u16,
            ];
        }
    }
}

/// Tests against a bit array. `passed` gets a bit for each hash that passes.
#[inline(always)]
fn test_bits<S: Simd>(
    simd: S,
    words: &[u32],
    vectors: &[[u32; VECTOR]],
    fetched: &mut AlignedWords,
    passed: &mut [u16],
) {
    // Fetching all the words first keeps the loads independent of any branch.
    fetched.set_len(vectors.len() * VECTOR);
    let (fetched, shift) = (fetched.as_chunks_mut::<VECTOR>().0, word_shift(words));
    for (fetched, hashes) in fetched.iter_mut().zip(vectors) {
        for (word, hash) in fetched.iter_mut().zip(hashes) {
            *word = words[(hash >> shift) as usize];
        }
    }
    for ((passed, &hash), &word) in passed.iter_mut().zip(vectors).zip(&*fetched) {
        let (hash, word) = (
            u32x16::load_array(simd, hash),
            u32x16::load_array(simd, word),
        );
        let bits =
            (word >> (hash & 31)) & (word >> ((hash >> 5) & 31)) & (word >> ((hash >> 10) & 31));
        *passed = (bits & 1).simd_eq(1).to_bitmask() as u16;
    }
}

/// The working space of a filter, with one item for each vector of hashes.
#[derive(Debug, Default)]
pub(crate) struct BloomScratch {
    fetched: AlignedWords,
    passed: Vec<u16>,
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use twod_approx::kernels::Kernels;
    use twod_testkit::Rng;

    use super::*;

    /// The points that get through, each with the hash of its run, and the number of runs.
    fn passing(bloom: &Bloom, row: &[u32], kernels: Kernels) -> (Vec<(usize, u32)>, usize) {
        // Padding that would pass must not be reported.
        let mut padded = row.to_vec();
        padded.resize(row.len().next_multiple_of(2 * VECTOR), row[row.len() - 1]);
        let (scratch, mut runs) = (&mut BloomScratch::default(), Vec::new());
        dispatch!(kernels.level(), simd => bloom.test_row(simd, &padded, row.len(), scratch, &mut runs));
        assert!(runs.iter().all(|run| run.len as usize <= MAX_RUN));
        let points = runs.iter().flat_map(|run| {
            (run.first..run.first + run.len).map(|point| (point as usize, run.hash))
        });
        (points.collect(), runs.len())
    }

    #[test]
    fn every_kernel_passes_each_inserted_hash_once_and_few_others() {
        let rng = &mut Rng::with_seed(1);
        for grams in [1, 2, MAX_LISTED, MAX_LISTED + 1, 5000] {
            let inserted: Vec<u32> = (0..grams).map(|_| rng.u32(..)).collect();
            let mut bloom = Bloom::for_grams(grams);
            assert_eq!(matches!(bloom, Bloom::List(_)), grams <= MAX_LISTED);
            inserted.iter().for_each(|&hash| bloom.insert(hash));
            let (mut absent, mut false_positives) = (0, 0);
            for points in [1, 31, 32, 33, 64, 65, 1000, 5000] {
                let mut row = Vec::new();
                while row.len() < points {
                    match rng.u8(..20) {
                        0 => row.extend(vec![inserted[rng.usize(..grams)]; rng.usize(1..100)]),
                        1..5 => row.push(inserted[rng.usize(..grams)]),
                        _ => row.push(rng.u32(..)),
                    }
                }
                row.truncate(points);
                let (passed, runs) = passing(&bloom, &row, Kernels::scalar());
                assert!(points < 1000 || runs < passed.len() / 2, "repeats merge");
                let is_known = |&(_, hash): &(usize, u32)| inserted.contains(&hash);
                let known: Vec<_> = row.iter().copied().enumerate().filter(is_known).collect();
                let passed_known: Vec<_> = passed.iter().copied().filter(is_known).collect();
                assert_eq!(passed_known, known, "{grams} grams, {points} points");
                absent += points - known.len();
                false_positives += passed.len() - known.len();
                for kernels in Kernels::available() {
                    assert_eq!(
                        passing(&bloom, &row, kernels).0,
                        passed,
                        "{}",
                        kernels.name()
                    );
                }
            }
            assert!(false_positives * 30 < absent, "{grams} grams");
        }
    }
}
