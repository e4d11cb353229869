//! Every call against its definition: on all short strings, and on long nearly periodic ones.

use std::ops::Range;

fn strings() -> impl Iterator<Item = Vec<u8>> {
    let all = |letters: u32, longest: u32| {
        (0..=longest).flat_map(move |len| {
            (0..letters.pow(len)).map(move |code| {
                (0..len)
                    .map(|at| (code / letters.pow(at) % letters) as u8)
                    .collect()
            })
        })
    };
    let mut rng = fastrand::Rng::with_seed(1);
    let nearly_periodic = (0..500).map(move |_| {
        let unit: Vec<u8> = (0..rng.usize(1..12)).map(|_| rng.u8(..3)).collect();
        let mut string: Vec<u8> = unit.into_iter().cycle().take(rng.usize(13..48)).collect();
        for _ in 0..rng.usize(..3) {
            let at = rng.usize(..string.len());
            string[at] = rng.u8(..3);
        }
        string
    });
    all(2, 12).chain(all(3, 7)).chain(nearly_periodic)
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
    for string in strings() {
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
    }
}

#[test]
fn rotations_and_factors() {
    for string in strings() {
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
    }
}

#[test]
fn runs_across_every_boundary() {
    for string in strings() {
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
    }
}

#[test]
fn the_long_run_is_unique_and_found() {
    let mut seen = 0;
    for string in strings() {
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
                seen += 1;
            }
        }
    }
    assert!(seen > 1000);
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
