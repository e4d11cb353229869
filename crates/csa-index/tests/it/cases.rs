//! Inputs that quickcheck generates and shrinks, and a count of what they reach.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use csa_index::{Builder, Index};
use fastrand::Rng;
use quickcheck::{Arbitrary, Gen, QuickCheck};

use crate::{brute, texts};

/// The seed is fixed, so every run tries the same cases. `size` is their number of queries or rounds.
pub(crate) fn runner(cases: u64, size: usize) -> QuickCheck {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(size, 1))
        .tests(cases)
}

fn rng_from(source: &mut Gen) -> Rng {
    Rng::with_seed(u64::from_le_bytes(Arbitrary::arbitrary(source)))
}

/// Counts how often a property meets one situation, so that it cannot pass by never meeting it.
pub(crate) struct Counter(AtomicUsize);

impl Counter {
    pub(crate) const fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    pub(crate) fn add(&self, amount: impl Into<usize>) {
        self.0.fetch_add(amount.into(), Relaxed);
    }

    #[track_caller]
    pub(crate) fn assert_over(&self, least: usize) {
        let count = self.0.load(Relaxed);
        assert!(count > least, "met only {count} times");
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    sample_rate: usize,
    lcp: bool,
    pub(crate) chunk_len: Option<usize>,
    /// Picks the positions that a property probes.
    probe_seed: u64,
}

impl Options {
    pub(crate) fn random(rng: &mut Rng) -> Self {
        Self {
            sample_rate: texts::pick(rng, &[1, 2, 3, 4, 7, 16, 32, 100]),
            lcp: rng.u8(..4) > 0,
            chunk_len: (rng.u8(..4) > 0)
                .then(|| texts::pick(rng, &[1, 2, 3, 5, 8, 13, 32, 70, 150])),
            probe_seed: rng.u64(..),
        }
    }

    pub(crate) fn builder(self) -> Builder<u64> {
        let builder = Index::builder().sample_rate(self.sample_rate).lcp(self.lcp);
        self.chunk_len.map_or(builder, |len| builder.chunk_len(len))
    }

    pub(crate) fn probes(self) -> Rng {
        Rng::with_seed(self.probe_seed)
    }
}

impl Arbitrary for Options {
    fn arbitrary(source: &mut Gen) -> Self {
        Self::random(&mut rng_from(source))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let probe_seed = self.probe_seed;
        let smaller = (self.sample_rate, self.lcp, self.chunk_len).shrink();
        let valid = smaller.filter(|&(rate, _, chunk_len)| rate > 0 && chunk_len != Some(0));
        Box::new(valid.map(move |(sample_rate, lcp, chunk_len)| Self {
            sample_rate,
            lcp,
            chunk_len,
            probe_seed,
        }))
    }
}

/// A text, and short and long pieces of it, some with one symbol changed.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub(crate) text: Vec<u64>,
    pub(crate) queries: Vec<Vec<u64>>,
}

impl Arbitrary for Case {
    fn arbitrary(source: &mut Gen) -> Self {
        let rng = &mut rng_from(source);
        let longest = texts::pick(rng, &[3, 70, 400, 2500]);
        let (alphabet, len) = (texts::alphabet(rng), rng.usize(..longest));
        let text = texts::text(rng, &alphabet, len);
        let query = |number: usize| texts::near_miss(rng, &text, 1, [200, 6][number % 2]);
        let queries = (0..source.size()).map(query).collect();
        Self { text, queries }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let smaller = (self.queries.clone(), self.text.clone()).shrink();
        Box::new(smaller.map(|(queries, text)| Self { text, queries }))
    }
}

/// Strings to insert, strings to remove (modulo how many there are), and a query.
type Round = (Vec<Vec<u64>>, Vec<usize>, Vec<u64>);

/// Rounds whose strings are cut from one text, so they overlap and repeat.
#[derive(Clone, Debug)]
pub(crate) struct Rounds(pub(crate) Vec<Round>);

impl Arbitrary for Rounds {
    fn arbitrary(source: &mut Gen) -> Self {
        let rng = &mut rng_from(source);
        let alphabet = texts::alphabet(rng);
        let text = texts::text(rng, &alphabet, 400);
        let longest = texts::pick(rng, &[2, 20, 180]);
        let mut string = Vec::new();
        let round = |number: usize| {
            // The index grows for 12 rounds, and then shrinks for 20.
            let (inserts, removals) = if number % 32 < 12 { (8, 2) } else { (2, 6) };
            let strings = (0..rng.usize(..inserts)).map(|_| {
                // One string in five is a copy of the one before.
                if rng.u8(..5) > 0 {
                    string = texts::near_miss(rng, &text, 1, longest);
                }
                string.clone()
            });
            let strings = strings.collect();
            let picks = (0..rng.usize(..removals))
                .map(|_| rng.usize(..64))
                .collect();
            (strings, picks, texts::near_miss(rng, &text, 2, 120))
        };
        Self((0..source.size()).map(round).collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.0.shrink().map(Self))
    }
}

#[test]
fn a_failure_shrinks_to_a_minimal_case() {
    let nothing_repeats: fn(Case, Options) -> bool = |Case { text, queries }, _| {
        queries
            .iter()
            .all(|query| brute::locate(&text, query).len() < 2)
    };
    let report = format!(
        "{:?}",
        runner(100, 4).quicktest(nothing_repeats).unwrap_err()
    );
    // The empty query occurs at both ends of a text of one symbol.
    assert!(report.contains("text: [0], queries: [[]]"), "{report}");
    assert!(
        report.contains("sample_rate: 1, lcp: false, chunk_len: None"),
        "{report}"
    );
}
