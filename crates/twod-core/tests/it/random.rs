//! Seeded property tests.

use twod_core::{Case, GroupId, Matcher, Overrides, Profile, Scratch, Slot};
use twod_grid::{Grid, Region, Symbol};
use twod_testkit::{Rng, Texture, alphabet, brute_force, crop, paste};

use crate::support::{CASES, PROFILES, build, cut, forcing, search};

/// Compares matchers with brute force through one scratch, and tallies the matches of each case.
#[derive(Default)]
struct Judge {
    scratch: Scratch,
    matches: [[usize; CASES.len()]; PROFILES.len()],
}

impl Judge {
    fn check<T: Symbol>(
        &mut self,
        seed: u64,
        patterns: &[Grid<T>],
        text: &Grid<T>,
        settings: &[Overrides],
    ) {
        let rng = &mut Rng::with_seed(seed);
        let start_rows = if rng.u8(..4) == 0 {
            rng.usize(..=text.height())
        } else {
            usize::MAX
        };
        let mut frame = Grid::from_fn(text.width() + 3, text.height(), |_, _| T::default());
        paste(&mut frame, text.view(), 1, 0);
        let text = frame
            .view()
            .crop(Region::new(1, 0, text.width(), text.height()));
        let mut expected = brute_force(patterns, text);
        expected.retain(|found| found.y() < start_rows);
        for (profile, tallies) in PROFILES.into_iter().zip(&mut self.matches) {
            // The self-index is slow without optimisation, so it takes every fourth seed.
            if profile == Profile::Small && !seed.is_multiple_of(4) {
                continue;
            }
            for &overrides in settings {
                let matcher = build(profile, patterns, overrides);
                let found = search(&matcher, text, start_rows, &mut self.scratch);
                assert!(found == expected, "seed {seed}, {profile:?}, {overrides:?}");
                for found in found {
                    let group = matcher.group(Slot::new(found.pattern().index() as u32));
                    tallies[matcher.case(group.unwrap()).unwrap() as usize] += 1;
                }
            }
        }
    }

    fn assert_reached(&self, cases: &[Case]) {
        for (profile, tallies) in PROFILES.iter().zip(self.matches) {
            for &case in cases {
                assert!(
                    tallies[case as usize] >= 100,
                    "{case:?} on {profile:?}: {tallies:?}"
                );
            }
        }
    }
}

fn mixed_sizes<T: Symbol>(seeds: std::ops::Range<u64>, settings: &[Overrides]) -> Judge {
    let mut judge = Judge::default();
    for seed in seeds {
        let case = twod_testkit::Case::<T>::random(seed, 48);
        judge.check(seed, &case.patterns, &case.text, settings);
    }
    judge
}

#[test]
fn the_papers_split_equals_brute_force_for_every_cell_type() {
    let split = [Overrides::default()];
    mixed_sizes::<u8>(0..400, &split).assert_reached(&CASES);
    mixed_sizes::<u16>(400..600, &split).assert_reached(&CASES);
    mixed_sizes::<u32>(600..800, &split).assert_reached(&CASES);
    mixed_sizes::<u64>(800..1000, &split).assert_reached(&CASES);
}

#[test]
fn cases_iia_and_iib_are_right_for_any_group() {
    mixed_sizes::<u8>(1000..1300, &[forcing(Case::IIa), forcing(Case::IIb)])
        .assert_reached(&[Case::IIa, Case::IIb]);
}

#[test]
fn colliding_fingerprints_change_nothing() {
    let settings = [0, 2].map(|bits| Overrides {
        fingerprint_bits: Some(bits),
        ..forcing(Case::IIb)
    });
    mixed_sizes::<u8>(2000..2150, &settings).assert_reached(&[Case::IIb]);
}

/// Rows that repeat a few short words. The words follow each other down the text with a period, and
/// so, more loosely, do their phases. Some runs break off.
fn periodic_text(rng: &mut Rng, longest_word: usize, width: usize, height: usize) -> Grid<u8> {
    let words: Vec<Vec<u8>> = (0..rng.usize(1..=3))
        .map(|_| {
            (0..rng.usize(1..=longest_word))
                .map(|_| rng.u8(..3))
                .collect()
        })
        .collect();
    let block: Vec<(usize, usize)> = (0..rng.usize(1..=5))
        .map(|_| (rng.usize(..words.len()), rng.usize(..3)))
        .collect();
    let phases: Vec<usize> = (0..height)
        .map(|y| block[y % block.len()].1 * y + usize::from(rng.u8(..12) == 0))
        .collect();
    let mut text = Grid::from_fn(width, height, |x, y| {
        let word = &words[block[y % block.len()].0];
        word[(x + phases[y]) % word.len()]
    });
    for _ in 0..rng.usize(..=height / 4) {
        let (from, y) = (rng.usize(..width), rng.usize(..height));
        match rng.bool() {
            true => text.row_mut(y)[from] = 3,
            false => text.row_mut(y)[from..].rotate_left(1),
        }
    }
    text
}

#[test]
fn periodic_patterns_of_mixed_heights_equal_brute_force() {
    let mut judge = Judge::default();
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let width = rng.usize(4..=25);
        let (across, down) = (width + rng.usize(..50), rng.usize(1..60));
        let text = periodic_text(rng, width / 4, across, down);
        let usual_height = rng.usize(1..=down);
        let patterns: Vec<_> = (0..rng.usize(1..12))
            .map(|_| {
                let height = if rng.bool() {
                    usual_height
                } else {
                    rng.usize(1..=down.min(12))
                };
                let mut pattern = crop(rng, text.view(), width, height);
                if rng.u8(..4) == 0 {
                    let other = crop(rng, text.view(), width, 1);
                    paste(&mut pattern, other.view(), 0, rng.usize(..height));
                }
                pattern
            })
            .collect();
        judge.check(seed, &patterns, &text, &[forcing(Case::I)]);
    }
    judge.assert_reached(&[Case::I]);
}

#[test]
fn overlapping_near_misses_of_mixed_heights_survive_their_duels() {
    let mut judge = Judge::default();
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let width = rng.usize(3..=30);
        let letters = alphabet::<u8>(rng, 2);
        let texture = [Texture::Tiled, Texture::Diagonal][rng.usize(..2)];
        let mut text = texture.grid(rng, &letters, width + 20, 110);
        let spoil = |rng: &mut Rng, grid: &mut Grid<u8>| {
            let (x, y) = (rng.usize(..grid.width()), rng.usize(..grid.height()));
            grid.row_mut(y)[x] = letters[rng.usize(..2)];
        };
        (0..rng.usize(..8)).for_each(|_| spoil(rng, &mut text));
        let patterns: Vec<_> = (0..rng.usize(1..10))
            .map(|_| {
                let height = rng.usize(1..=70);
                let mut pattern = crop(rng, text.view(), width, height);
                (0..rng.usize(..2)).for_each(|_| spoil(rng, &mut pattern));
                pattern
            })
            .collect();
        judge.check(
            seed,
            &patterns,
            &text,
            &[forcing(Case::IIa), forcing(Case::IIb)],
        );
    }
    judge.assert_reached(&[Case::IIa, Case::IIb]);
    assert!(judge.scratch.counters().duels > 100_000);
}

#[test]
fn no_match_is_lost_or_doubled_where_blocks_meet() {
    let mut judge = Judge::default();
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        for (across, down) in [(4300, 6), (14, 700), (150, 340)] {
            let text = periodic_text(rng, 2, across, down);
            let patterns = [2, 5].map(|height| crop(rng, text.view(), 9, height));
            judge.check(seed, &patterns, &text, &CASES.map(forcing));
        }
    }
    judge.assert_reached(&CASES);
}

#[test]
fn rows_that_share_a_place_in_a_searchs_tables_are_told_apart() {
    let mut judge = Judge::default();
    let rng = &mut Rng::with_seed(0);
    // About 3,000 distinct rows, most of them neighbours of others.
    let text = Texture::Noise.grid(rng, &[0u8, 1], 120, 40);
    let patterns: Vec<_> = (0..=100)
        .map(|x| cut(&text, x, rng.usize(..10), 20, 30))
        .collect();
    judge.check(
        0,
        &patterns,
        &text,
        &[forcing(Case::IIa), forcing(Case::IIb)],
    );
    judge.assert_reached(&[Case::IIa, Case::IIb]);
}

#[test]
fn a_block_smaller_than_the_patterns_has_no_match() {
    let patterns = [Grid::from_fn(8, 3, |_, _| 0u8)];
    for (profile, case) in PROFILES
        .into_iter()
        .flat_map(|profile| CASES.map(|case| (profile, case)))
    {
        let matcher = build(profile, &patterns, forcing(case));
        assert_eq!(matcher.case(GroupId::new(0)), Some(case));
        for (width, height, matches) in [
            (0, 0, 0),
            (0, 5, 0),
            (9, 0, 0),
            (7, 5, 0),
            (9, 2, 0),
            (8, 3, 1),
        ] {
            let text = Grid::from_fn(width, height, |_, _| 0);
            assert_eq!(
                search(&matcher, text.view(), usize::MAX, &mut Scratch::default()).len(),
                matches
            );
        }
    }
}
