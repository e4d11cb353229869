//! Dictionaries and texts that quickcheck generates and shrinks.

use fastrand::Rng;
use quickcheck::{Arbitrary, Gen, QuickCheck};

/// Factors that put symbols in the root's direct table, past it, and at the top of the range.
const SPREADS: [u64; 3] = [1, 1 << 40, u64::MAX];

/// The seed is fixed, so every run tries the same inputs.
pub(crate) fn runner(cases: u64, rounds: usize) -> QuickCheck {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(rounds, 1))
        .tests(cases)
}

/// Patterns to insert, patterns to remove (modulo how many there are), and a text to search.
pub(crate) type Round = (Vec<Vec<u64>>, Vec<usize>, Vec<u64>);

/// Rounds over one alphabet. No pattern is empty.
#[derive(Clone, Debug)]
pub(crate) struct Rounds(pub(crate) Vec<Round>);

impl Arbitrary for Rounds {
    fn arbitrary(source: &mut Gen) -> Self {
        let rng = &mut Rng::with_seed(u64::from_le_bytes(Arbitrary::arbitrary(source)));
        let (letters, spread) = ([1, 2, 3, 20][rng.usize(..4)], SPREADS[rng.usize(..3)]);
        let round = |number: usize| {
            // The dictionary starts with a batch, and then grows and shrinks by a few at a time.
            let (inserts, removals) = match number % 80 {
                0 => (20, 1),
                1..40 => (4, 2),
                _ => (2, 6),
            };
            let patterns = (0..rng.usize(..inserts)).map(|_| word(rng, 1..12, letters, spread));
            let patterns = patterns.collect();
            let picks = (0..rng.usize(..removals))
                .map(|_| rng.usize(..64))
                .collect();
            (patterns, picks, word(rng, 0..80, letters, spread))
        };
        Self((0..source.size()).map(round).collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let has_no_empty_pattern = |rounds: &Vec<Round>| {
            rounds
                .iter()
                .all(|round| !round.0.iter().any(Vec::is_empty))
        };
        Box::new(self.0.shrink().filter(has_no_empty_pattern).map(Self))
    }
}

/// A random or nearly periodic word over the first `letters` multiples of `spread`.
fn word(rng: &mut Rng, lengths: std::ops::Range<usize>, letters: u64, spread: u64) -> Vec<u64> {
    let len = rng.usize(lengths);
    let period = if rng.bool() {
        len.max(1)
    } else {
        rng.usize(1..4)
    };
    let unit: Vec<u64> = (0..period).map(|_| rng.u64(..letters)).collect();
    let letter = |at: usize| {
        if rng.u8(..16) == 0 {
            rng.u64(..letters)
        } else {
            unit[at % period]
        }
    };
    (0..len)
        .map(letter)
        .map(|letter| letter.wrapping_mul(spread))
        .collect()
}

#[test]
fn a_failure_shrinks_to_one_pattern_and_one_symbol() {
    let nothing_occurs: fn(Rounds) -> bool = |Rounds(rounds)| {
        let misses = |(patterns, _, text): &Round| {
            crate::brute_force(patterns.iter().enumerate(), text).is_empty()
        };
        rounds.iter().all(misses)
    };
    let report = format!(
        "{:?}",
        runner(100, 10).quicktest(nothing_occurs).unwrap_err()
    );
    let mut symbols = SPREADS
        .iter()
        .flat_map(|spread| (0..20).map(|letter| spread.wrapping_mul(letter)));
    let is_reported =
        |symbol| report.contains(&format!("Rounds([([[{symbol}]], [], [{symbol}])])"));
    assert!(symbols.any(is_reported), "{report}");
}
