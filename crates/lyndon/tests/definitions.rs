//! Every call against its definition: on all short strings, and on long nearly periodic ones.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use quickcheck::{Arbitrary, Gen, QuickCheck};

/// A short unit repeated, with up to two symbols changed.
#[derive(Clone, Debug)]
struct Word(Vec<u8>);

impl Arbitrary for Word {
    fn arbitrary(source: &mut Gen) -> Self {
        let mut rng = fastrand::Rng::with_seed(u64::from_le_bytes(Arbitrary::arbitrary(source)));
        let unit: Vec<u8> = (0..rng.usize(1..12)).map(|_| rng.u8(..3)).collect();
        let len = rng.usize(13..source.size());
        let mut string: Vec<u8> = unit.into_iter().cycle().take(len).collect();
        for _ in 0..rng.usize(..3) {
            string[rng.usize(..len)] = rng.u8(..3);
        }
        Self(string)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.0.shrink().map(Self))
    }
}

/// The seed is fixed, so every run tries the same words.
fn runner() -> QuickCheck {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(48, 1))
        .tests(500)
}

/// Tries `property` on generated words, and then on every short string of two or three letters.
fn check(property: fn(Word)) {
    runner().quickcheck(property);
    for (letters, longest) in [(2u32, 12), (3, 7)] {
        for len in 0..=longest {
            for code in 0..letters.pow(len) {
                let digits = (0..len).map(|at| (code / letters.pow(at) % letters) as u8);
                property(Word(digits.collect()));
            }
        }
    }
}

fn periods(string: &[u8]) -> impl Iterator<Item = usize> {
    (1..=string.len()).filter(|&period| string.starts_with(&string[period..]))
}

fn rotation(string: &[u8], by: usize) -> Vec<u8> {
    [&string[by..], &string[..by]].concat()
}

fn is_lyndon(string: &[u8]) -> bool {
    !string.is_empty() && (1..string.len()).all(|by| *string < *rotation(string, by))
}

fn runs(string: &[u8]) -> Vec<(Range<usize>, usize)> {
    let mut runs = Vec::new();
    for start in 0..string.len() {
        for end in start + 2..=string.len() {
            let period = periods(&string[start..end]).next().unwrap();
            let grows_left = start > 0 && string[start - 1] == string[start - 1 + period];
            let grows_right = string.get(end) == Some(&string[end - period]);
            if 2 * period <= end - start && !grows_left && !grows_right {
                runs.push((start..end, period));
            }
        }
    }
    runs
}

#[test]
fn periods_and_roots() {
    check(|Word(string)| {
        let smallest = periods(&string).next();
        assert!(lyndon::periods(&string).eq(periods(&string)), "{string:?}");
        assert_eq!(lyndon::period(&string), smallest.unwrap_or(0));
        for limit in (0..=string.len()).chain([usize::MAX]) {
            let expected = smallest.filter(|&period| period <= limit);
            assert_eq!(
                lyndon::period_at_most(&string, limit),
                expected,
                "{string:?} {limit}"
            );
            let root = lyndon::lyndon_root(&string, limit);
            assert_eq!(
                root.map(|root| root.period()),
                expected.filter(|p| 2 * p <= string.len())
            );
            assert!(root.is_none_or(
                |root| root.offset() < root.period() && is_lyndon(&string[root.range()])
            ));
        }
    });
}

#[test]
fn rotations_and_factors() {
    check(|Word(string)| {
        let least = (0..string.len()).min_by_key(|&by| rotation(&string, by));
        assert_eq!(
            lyndon::least_rotation(&string),
            least.unwrap_or(0),
            "{string:?}"
        );
        assert_eq!(lyndon::is_lyndon(&string), is_lyndon(&string), "{string:?}");
        let factors: Vec<&[u8]> = lyndon::factors(&string).collect();
        assert_eq!(factors.concat(), string);
        assert!(factors.iter().all(|factor| is_lyndon(factor)));
        assert!(factors.is_sorted_by(|earlier, later| earlier >= later));
    });
}

#[test]
fn runs_across_every_boundary() {
    check(|Word(string)| {
        let all = runs(&string);
        for boundary in 0..=string.len() + 1 {
            let mut found = lyndon::runs_across(&string, boundary);
            found.sort();
            let expected = all
                .iter()
                .filter(|(at, _)| at.start < boundary && boundary < at.end);
            assert!(
                found
                    .iter()
                    .map(|run| (run.range(), run.period()))
                    .eq(expected.cloned()),
                "{string:?} {boundary}"
            );
        }
    });
}

#[test]
fn the_long_run_is_unique_and_found() {
    static LONG_RUNS: AtomicUsize = AtomicUsize::new(0);
    check(|Word(string)| {
        let all = runs(&string);
        for (min_len, max_period) in
            (0..=string.len() + 1).flat_map(|len| [(len, len / 4), (len, len)])
        {
            let limit = max_period.min((2 * min_len).saturating_sub(string.len()) / 2);
            let expected = all
                .iter()
                .filter(|(at, period)| at.len() >= min_len && *period <= limit);
            let found = lyndon::long_run(&string, min_len, max_period);
            assert!(
                found
                    .iter()
                    .map(|run| (run.range(), run.period()))
                    .eq(expected.cloned()),
                "{string:?} {min_len}"
            );
            if let Some(run) = found {
                let root = run.root(&string);
                assert!((run.start()..run.start() + run.period()).contains(&root.offset()));
                assert!(is_lyndon(&string[root.range()]));
                // Only generated words are this long.
                LONG_RUNS.fetch_add(usize::from(run.range().len() > 12), Relaxed);
            }
        }
    });
    assert!(LONG_RUNS.load(Relaxed) > 1000);
}

#[test]
fn a_common_prefix_ends_at_the_first_difference_or_the_shorter_end() {
    let zeros = [0u8; 50];
    for differs_at in 0..zeros.len() {
        let mut other = zeros;
        other[differs_at] = 1;
        for len in 0..=zeros.len() {
            let expected = differs_at.min(len);
            assert_eq!(lyndon::common_prefix(&zeros[..len], &other), expected);
            assert_eq!(lyndon::common_prefix(&other, &zeros[..len]), expected);
        }
    }
}

#[test]
fn a_failure_shrinks_to_a_minimal_word() {
    let is_square_free: fn(Word) -> bool = |Word(string)| runs(&string).is_empty();
    let report = format!("{:?}", runner().quicktest(is_square_free).unwrap_err());
    let is_reported = |letter| report.contains(&format!("{:?}", Word(vec![letter; 2])));
    assert!((0..3).any(is_reported), "{report}");
}
