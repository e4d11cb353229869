//! The test in front of a lane's table, which turns down nearly every gram of a text.

use fearless_simd::{prelude::*, u16x32, u32x16};

use crate::kernels::VECTOR;
use crate::vec_bytes;
use crate::words::Words;

/// Up to this many hashes, comparing with each is quicker than fetching from a bit filter.
const FEW: usize = 24;

/// The most lattice points in one hit, which are charged to the budget together.
const LONGEST_HIT: usize = 2 * VECTOR;

/// Neighbouring lattice points whose grams have one hash, which got through the sieve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    /// The first point's place in its row.
    pub(crate) first: u32,
    pub(crate) len: u32,
    pub(crate) hash: u32,
}

#[derive(Clone, Debug)]
pub(crate) enum Sieve {
    /// The top halves of the hashes.
    Few(Vec<u16>),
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
        let half = (hash >> 16) as u16;
        match self {
            Self::Few(halves) if halves.contains(&half) => {}
            Self::Few(halves) => halves.push(half),
            Self::Bits(words) => {
                let word = (hash >> word_shift(words)) as usize;
                words[word] |= 1 << (hash & 31) | 1 << (hash >> 5 & 31) | 1 << (hash >> 10 & 31);
            }
        }
    }

    /// Appends the `hashes` that may have been inserted, among the first `points` of them. The
    /// hashes are padded to a multiple of two vectors.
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
        let passed = &mut room.passed[..];
        match self {
            Self::Few(halves) => test_halves(simd, halves, vectors, passed),
            Self::Bits(words) => test_bits(simd, words, vectors, &mut room.fetched, passed),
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
                hits.push(Hit {
                    first: first as u32,
                    len: len as u32,
                    hash,
                });
            }
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Few(halves) => vec_bytes(halves),
            Self::Bits(words) => vec_bytes(words),
        }
    }
}

#[inline]
fn word_shift(words: &[u32]) -> u32 {
    32 - words.len().ilog2()
}

/// How often the first of `hashes` comes in a row, up to [`LONGEST_HIT`].
#[inline(always)]
fn repeats<S: Simd>(simd: S, hashes: &[u32]) -> usize {
    let Some(next) = hashes.first_chunk::<LONGEST_HIT>() else {
        return hashes.iter().take_while(|&&hash| hash == hashes[0]).count();
    };
    let left = u32x16::from_slice(simd, &next[..VECTOR]).simd_eq(next[0]);
    let right = u32x16::from_slice(simd, &next[VECTOR..]).simd_eq(next[0]);
    (left.to_bitmask() | right.to_bitmask() << VECTOR).trailing_ones() as usize
}

/// Each test sets, in the item of `passed` for each vector, the bits of the hashes that get through.
/// This one compares two vectors at once.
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

#[inline(always)]
fn test_bits<S: Simd>(
    simd: S,
    words: &[u32],
    vectors: &[[u32; VECTOR]],
    fetched: &mut Words,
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

/// The working space of a sieve, with one item for each vector of hashes.
#[derive(Debug, Default)]
pub(crate) struct Room {
    fetched: Words,
    passed: Vec<u16>,
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use twod_testkit::Rng;

    use super::*;
    use crate::kernels::Kernels;

    /// The points that get through, each with the hash of its hit, and the number of hits.
    fn sifted(sieve: &Sieve, row: &[u32], kernels: Kernels) -> (Vec<(usize, u32)>, usize) {
        // Padding that would pass must not be reported.
        let mut padded = row.to_vec();
        padded.resize(row.len().next_multiple_of(2 * VECTOR), row[row.len() - 1]);
        let (room, mut hits) = (&mut Room::default(), Vec::new());
        dispatch!(kernels.0, simd => sieve.sift(simd, &padded, row.len(), room, &mut hits));
        assert!(hits.iter().all(|hit| hit.len as usize <= LONGEST_HIT));
        let points = hits.iter().flat_map(|hit| {
            (hit.first..hit.first + hit.len).map(|point| (point as usize, hit.hash))
        });
        (points.collect(), hits.len())
    }

    #[test]
    fn every_kernel_passes_each_inserted_hash_once_and_few_strangers() {
        let rng = &mut Rng::with_seed(1);
        for grams in [1, 2, FEW, FEW + 1, 5000] {
            let inserted: Vec<u32> = (0..grams).map(|_| rng.u32(..)).collect();
            let mut sieve = Sieve::for_grams(grams);
            assert_eq!(matches!(sieve, Sieve::Few(_)), grams <= FEW);
            inserted.iter().for_each(|&hash| sieve.insert(hash));
            let (mut strangers, mut passed_strangers) = (0, 0);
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
                let (passed, hits) = sifted(&sieve, &row, Kernels::scalar());
                assert!(points < 1000 || hits < passed.len() / 2, "repeats merge");
                let is_known = |&(_, hash): &(usize, u32)| inserted.contains(&hash);
                let known: Vec<_> = row.iter().copied().enumerate().filter(is_known).collect();
                let passed_known: Vec<_> = passed.iter().copied().filter(is_known).collect();
                assert_eq!(passed_known, known, "{grams} grams, {points} points");
                strangers += points - known.len();
                passed_strangers += passed.len() - known.len();
                for kernels in Kernels::available() {
                    assert_eq!(
                        sifted(&sieve, &row, kernels).0,
                        passed,
                        "{}",
                        kernels.name()
                    );
                }
            }
            assert!(passed_strangers * 30 < strangers, "{grams} grams");
        }
    }
}
