//! The Bloom filter in front of a lattice's table, which rejects nearly every gram of a text.

use std::ops::Range;

use fearless_simd::{prelude::*, u16x32, u32x16};
use twod_approx::vec_bytes;

use crate::aligned::{AlignedWords, VECTOR};
use crate::options::Sampling;
use crate::table::HASHES;

/// Up to this many hashes, comparing with each is quicker than fetching from a bit array. It covers
/// the single pattern of `screen-1`.
const MAX_LISTED: usize = 24;
/// A bit array of up to this many words stays in the first-level cache, so a small dictionary such
/// as that of `dots-20` gets a sparser filter for free.
const CACHED_WORDS: usize = 4096;
/// The filter of a table with more records than this is cut into segments, so that no update makes
/// more than a few megabytes of it anew. It is whole again below half of this.
const MAX_WHOLE_RECORDS: usize = 1 << 19;
const SEGMENT_BITS: u32 = 6;
const SEGMENTS: usize = 1 << SEGMENT_BITS;
/// A filter is made anew once one record in this many has come or gone. In `churn`, that keeps its
/// false positives near those of a static one.
const RECORDS_PER_CHANGE: usize = 4;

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

/// Gives the distinct hashes that a table has in a range.
pub(crate) type HashSource<'a> = &'a dyn Fn(Range<u64>) -> Vec<u32>;

/// A set of hashes that may give false positives, and never gives a false negative.
#[derive(Clone, Debug)]
pub(crate) struct Bloom {
    form: Form,
    /// The fewest bits for each hash when it is made. 12 give about 2% false positives, and 6 give 8%.
    bits_per_hash: usize,
    /// The records that have come or gone since any of it was made.
    changes: usize,
    /// The segment that was made longest ago.
    oldest: usize,
}

#[derive(Clone, Debug)]
enum Form {
    /// The top halves of the hashes.
    List(Vec<u16>),
    /// A power of two of words. A hash's top bits choose a word, and its low bits choose three bits in it.
    Bits(Vec<u32>),
    /// The same, but the very top bits choose one of several arrays of any length.
    Segments(Box<[Vec<u32>; SEGMENTS]>),
}

impl Bloom {
    pub(crate) fn new(sampling: Sampling) -> Self {
        Self {
            form: Form::List(Vec::new()),
            bits_per_hash: if sampling == Sampling::Wide { 12 } else { 6 },
            changes: 0,
            oldest: 0,
        }
    }

    #[inline]
    pub(crate) fn insert(&mut self, hash: u32) {
        let half = (hash >> 16) as u16;
        match &mut self.form {
            Form::List(halves) if halves.contains(&half) => {}
            Form::List(halves) => halves.push(half),
            Form::Bits(words) => {
                let word = (hash >> word_shift(words)) as usize;
                words[word] |= bits_of(hash);
            }
            Form::Segments(segments) => {
                let words = &mut segments[segment_of(hash)];
                let word = word_in_segment(hash, words);
                words[word] |= bits_of(hash);
            }
        }
    }

    /// Makes it anew for a table of `records`. O(records).
    pub(crate) fn rebuild(&mut self, records: usize, source: HashSource<'_>) {
        (self.changes, self.form) = (0, Form::List(Vec::new()));
        if records > MAX_WHOLE_RECORDS {
            self.form = Form::Segments(Box::new([const { Vec::new() }; SEGMENTS]));
            return (0..SEGMENTS).for_each(|_| self.rebuild_oldest_segment(source));
        }
        let hashes = source(0..HASHES);
        if hashes.len() > MAX_LISTED {
            let words = hashes.len() * self.bits_per_hash / u32::BITS as usize;
            let words = words.max((hashes.len() * 4).min(CACHED_WORDS));
            self.form = Form::Bits(vec![0; words.next_power_of_two()]);
        }
        hashes.into_iter().for_each(|hash| self.insert(hash));
    }

    /// Notes that `changes` of a table's `records` have come or gone. When it is due, it makes the
    /// filter or one segment anew, to fit the table's size and forget what has gone. Amortised O(changes).
    pub(crate) fn refresh(&mut self, changes: usize, records: usize, source: HashSource<'_>) {
        self.changes += changes;
        let due = records / RECORDS_PER_CHANGE;
        let is_cut = matches!(self.form, Form::Segments(_)) && records > MAX_WHOLE_RECORDS / 2;
        let is_overfull = matches!(&self.form, Form::List(halves) if halves.len() > MAX_LISTED);
        if is_cut && self.changes > due / SEGMENTS {
            self.rebuild_oldest_segment(source);
        } else if is_overfull || self.changes > due {
            self.rebuild(records, source);
        }
    }

    fn rebuild_oldest_segment(&mut self, source: HashSource<'_>) {
        let Form::Segments(segments) = &mut self.form else {
            return;
        };
        let (at, span) = (self.oldest, HASHES / SEGMENTS as u64);
        let hashes = source(at as u64 * span..(at as u64 + 1) * span);
        // A third more is about what rounding to a power of two adds to a whole filter.
        let bits = hashes.len() * self.bits_per_hash * 4 / 3;
        segments[at] = vec![0; bits / u32::BITS as usize + 1];
        hashes.into_iter().for_each(|hash| self.insert(hash));
        (self.changes, self.oldest) = (0, (at + 1) % SEGMENTS);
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
        let fetched = &mut scratch.fetched;
        match &self.form {
            Form::List(halves) => test_halves(simd, halves, vectors, passed),
            Form::Bits(words) => {
                let (words, shift) = (&words[..], word_shift(words));
                fetch(vectors, fetched, |hash| words[(hash >> shift) as usize]);
                test_words(simd, vectors, fetched, passed);
            }
            Form::Segments(segments) => {
                fetch_from_segments(segments, vectors, fetched);
                test_words(simd, vectors, fetched, passed);
            }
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
        match &self.form {
            Form::List(halves) => vec_bytes(halves),
            Form::Bits(words) => vec_bytes(words),
            Form::Segments(segments) => {
                size_of_val(&**segments) + segments.iter().map(vec_bytes).sum::<usize>()
            }
        }
    }
}

#[inline]
fn bits_of(hash: u32) -> u32 {
    1 << (hash & 31) | 1 << (hash >> 5 & 31) | 1 << (hash >> 10 & 31)
}

#[inline]
fn segment_of(hash: u32) -> usize {
    (hash >> (u32::BITS - SEGMENT_BITS)) as usize
}

#[inline]
fn word_in_segment(hash: u32, words: &[u32]) -> usize {
    ((u64::from(hash << SEGMENT_BITS) * words.len() as u64) >> u32::BITS) as usize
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

/// Fetches the word of each hash. Doing that first keeps the loads independent of any branch.
#[inline(always)]
fn fetch(vectors: &[[u32; VECTOR]], fetched: &mut AlignedWords, word_of: impl Fn(u32) -> u32) {
    fetched.set_len(vectors.len() * VECTOR);
    for (fetched, hashes) in fetched.as_chunks_mut::<VECTOR>().0.iter_mut().zip(vectors) {
        for (word, &hash) in fetched.iter_mut().zip(hashes) {
            *word = word_of(hash);
        }
    }
}

/// A filter this large is bound by memory, so one copy of the loop serves every instruction set.
#[inline(never)]
fn fetch_from_segments(
    segments: &[Vec<u32>; SEGMENTS],
    vectors: &[[u32; VECTOR]],
    fetched: &mut AlignedWords,
) {
    fetch(vectors, fetched, |hash| {
        let words = &segments[segment_of(hash)];
        words[word_in_segment(hash, words)]
    });
}

/// Tests each hash against its word. `passed` gets a bit for each hash that passes.
#[inline(always)]
fn test_words<S: Simd>(simd: S, vectors: &[[u32; VECTOR]], words: &[u32], passed: &mut [u16]) {
    let words = words.as_chunks::<VECTOR>().0;
    for ((passed, &hash), &word) in passed.iter_mut().zip(vectors).zip(words) {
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

    fn within(sorted: &[u32], range: Range<u64>) -> Vec<u32> {
        let place = |end: u64| sorted.partition_point(|&hash| end > hash.into());
        sorted[place(range.start)..place(range.end)].to_vec()
    }

    #[test]
    fn a_large_filter_follows_its_table_a_segment_at_a_time() {
        let rng = &mut Rng::with_seed(2);
        let mut draw = |count: usize| {
            let mut hashes: Vec<u32> = (0..count).map(|_| rng.u32(..)).collect();
            radsort::sort(&mut hashes);
            hashes
        };
        let (old, new) = (draw(MAX_WHOLE_RECORDS + 1), draw(2 * MAX_WHOLE_RECORDS));
        let mut bloom = Bloom::new(Sampling::Wide);
        bloom.rebuild(old.len(), &|range| within(&old, range));
        let source = |range: Range<u64>| {
            assert_eq!(range.end - range.start, HASHES / SEGMENTS as u64);
            within(&new, range)
        };
        (0..new.len() / 3 / 128).for_each(|_| bloom.refresh(128, new.len(), &source));
        let passed = |hashes: &[u32]| passing(&bloom, hashes, Kernels::detect()).0.len();
        assert_eq!(passed(&new), new.len());
        assert!(passed(&old) < old.len() / 30);
    }

    #[test]
    fn every_kernel_passes_each_inserted_hash_once_and_few_others() {
        let rng = &mut Rng::with_seed(1);
        for grams in [
            1,
            2,
            MAX_LISTED,
            MAX_LISTED + 1,
            5000,
            MAX_WHOLE_RECORDS + 1,
        ] {
            let mut inserted: Vec<u32> = (0..grams).map(|_| rng.u32(..)).collect();
            radsort::sort(&mut inserted);
            let mut bloom = Bloom::new(Sampling::Wide);
            bloom.rebuild(grams, &|range| within(&inserted, range));
            assert_eq!(matches!(bloom.form, Form::List(_)), grams <= MAX_LISTED);
            let is_cut = matches!(bloom.form, Form::Segments(_));
            assert_eq!(is_cut, grams > MAX_WHOLE_RECORDS);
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
                let is_known = |&(_, hash): &(usize, u32)| inserted.binary_search(&hash).is_ok();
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
