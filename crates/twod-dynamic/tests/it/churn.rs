//! Seeded sequences of inserts, removes and searches.

use std::collections::HashSet;

use twod_core::{Case, Overrides, Pattern, Profile};
use twod_grid::{Grid, Symbol};
use twod_testkit::{ALPHABETS, Rng, Texture, alphabet, crop};

use crate::{Model, PROFILES};

/// What a set of sequences has reached.
#[derive(Default)]
struct Reached {
    found_by: [usize; 3],
    /// Changes of engine under a pattern that stayed.
    moves: HashSet<(Case, Case)>,
    plain_reads: [usize; 2],
}

/// What a sequence crops its patterns from.
struct Scene<T> {
    letters: Vec<T>,
    text: Grid<T>,
    usual_width: usize,
    tallest: usize,
    /// The steps for which the dictionary grows. It then shrinks for half as many again.
    growth: usize,
}

impl<T: Symbol> Scene<T> {
    fn new(rng: &mut Rng, seed: u64) -> Self {
        if seed % 10 == 9 {
            return Self::crowding_case_one(rng);
        }
        let letters = alphabet::<T>(rng, ALPHABETS[seed as usize % ALPHABETS.len()]);
        Self {
            text: Texture::ALL[rng.usize(..Texture::ALL.len())].grid(rng, &letters, 30, 20),
            letters,
            usual_width: rng.usize(1..=17),
            tallest: [2, 6, 20][rng.usize(..3)],
            growth: 28,
        }
    }

    /// A periodic group leaves Case I only with over 4m distinct columns of names, of many heights.
    fn crowding_case_one(rng: &mut Rng) -> Self {
        let (letters, usual_width) = (alphabet::<T>(rng, 3), rng.usize(4..=8));
        let words = Texture::Noise.grid(rng, &letters, usual_width / 4, 20);
        Self {
            text: Grid::from_fn(30, 20, |x, y| words.row(y)[x % words.width()]),
            letters,
            usual_width,
            tallest: 20,
            growth: 10 * usual_width,
        }
    }
}

/// Grows and shrinks a dictionary of crops and near misses, mostly of one width, twice over.
fn run<T: Symbol>(seed: u64, profile: Profile, overrides: Overrides, reached: &mut Reached) {
    run_on(
        Model::<T>::with_overrides(profile, overrides),
        seed,
        reached,
    );
}

fn run_on<T: Symbol>(mut model: Model<T>, seed: u64, reached: &mut Reached) {
    let rng = &mut Rng::with_seed(seed);
    let Scene {
        letters,
        mut text,
        usual_width,
        tallest,
        growth,
    } = Scene::<T>::new(rng, seed);
    let spoil = |rng: &mut Rng, grid: &mut Grid<T>| {
        let (x, y) = (rng.usize(..grid.width()), rng.usize(..grid.height()));
        grid.row_mut(y)[x] = letters[rng.usize(..letters.len())];
    };
    spoil(rng, &mut text);
    let draw = |rng: &mut Rng| {
        let width = if rng.u8(..6) > 0 {
            usual_width
        } else {
            rng.usize(1..=30)
        };
        let height = rng.usize(1..=tallest);
        let mut pattern = crop(rng, text.view(), width, height);
        if rng.u8(..4) == 0 {
            spoil(rng, &mut pattern);
        }
        (pattern, rng.u8(..10) > 0)
    };

    let cycle = growth * 5 / 2;
    for step in 0..2 * cycle {
        let searched = model.live.iter().filter(|(_, group, _)| group.is_some());
        let before: Vec<_> = searched
            .map(|&(slot, ..)| (slot, model.case_of(slot)))
            .collect();
        if model.live.is_empty() || rng.u8(..10) < if step % cycle < growth { 9 } else { 1 } {
            let new: Vec<_> = (0..[1, 1, 1, 3][rng.usize(..4)])
                .map(|_| draw(rng))
                .collect();
            let views: Vec<_> = new
                .iter()
                .map(|(pattern, searched)| match searched {
                    true => Pattern::searched(pattern.view()),
                    false => Pattern::stored(pattern.view()),
                })
                .collect();
            for (slot, (pattern, searched)) in model
                .matcher
                .insert_many(&views)
                .unwrap()
                .into_iter()
                .zip(&new)
            {
                model.record(slot, pattern, *searched);
            }
        } else {
            model.remove(model.live[rng.usize(..model.live.len())].0);
        }
        let stayed = before
            .into_iter()
            .filter(|&(slot, _)| model.matcher.contains(slot));
        reached.moves.extend(
            stayed
                .map(|(slot, case)| (case, model.case_of(slot)))
                .filter(|(from, to)| from != to),
        );
        if rng.u8(..4) == 0 {
            model.check(&text);
        }
    }
    for (total, found) in reached.found_by.iter_mut().zip(model.found_by) {
        *total += found;
    }
    for (total, reads) in reached.plain_reads.iter_mut().zip(model.plain_reads) {
        *total += reads;
    }
}

#[test]
fn every_engine_and_every_move_equals_brute_force() {
    for profile in PROFILES {
        let mut reached = Reached::default();
        for seed in 0..40 {
            run::<u8>(seed, profile, Overrides::default(), &mut reached);
        }
        for seed in 40..60 {
            run::<u64>(seed, profile, Overrides::default(), &mut reached);
        }
        assert!(
            reached.found_by.iter().all(|&found| found > 1000),
            "{:?}",
            reached.found_by
        );
        let moves = [Case::I, Case::IIa].map(|sparse| [(sparse, Case::IIb), (Case::IIb, sparse)]);
        assert_eq!(reached.moves, moves.into_iter().flatten().collect());
    }
}

#[test]
fn many_small_segments_change_nothing() {
    for profile in PROFILES {
        let mut reached = Reached::default();
        for seed in 300..345 {
            let overrides = Overrides {
                fingerprint_bits: (seed % 7 == 0).then_some(2),
                ..Overrides::default()
            };
            let rows = [1, 6, 40][seed as usize % 3];
            let model = Model::<u8>::with_overrides(profile, overrides).with_segment_rows(rows);
            run_on(model, seed, &mut reached);
        }
        assert!(reached.found_by.iter().all(|&found| found > 1000));
        assert!(profile == Profile::Small || reached.plain_reads.iter().all(|&reads| reads > 1000));
    }
}

#[test]
fn colliding_fingerprints_change_nothing() {
    for (profile, bits) in PROFILES
        .into_iter()
        .flat_map(|profile| [(profile, 0), (profile, 3)])
    {
        let mut reached = Reached::default();
        let overrides = Overrides {
            fingerprint_bits: Some(bits),
            ..Overrides::default()
        };
        for seed in 100..112 {
            run::<u8>(seed, profile, overrides, &mut reached);
        }
        assert!(reached.found_by[Case::IIb as usize] > 100);
    }
}

#[test]
fn either_engine_of_case_two_is_right_for_any_group() {
    for (profile, case) in PROFILES
        .into_iter()
        .flat_map(|profile| [(profile, Case::IIa), (profile, Case::IIb)])
    {
        let mut reached = Reached::default();
        let overrides = Overrides {
            case: Some(case),
            ..Overrides::default()
        };
        for seed in 200..210 {
            run::<u8>(seed, profile, overrides, &mut reached);
        }
        assert!(reached.found_by[case as usize] > 100);
        assert_eq!(
            reached.found_by.iter().sum::<usize>(),
            reached.found_by[case as usize]
        );
    }
}
