//! The papers' time bounds, in counted operations.

use twod_core::{Case, Overrides, Profile, Scratch};
use twod_grid::Grid;
use twod_testkit::Rng;

use crate::support::{PROFILES, build, check, cut, for_each_match, forcing, noise};

/// Operations a text cell, on a text with many matches.
fn cost(profile: Profile, case: Case, patterns: &[Grid<u8>], text: &Grid<u8>) -> f64 {
    let matcher = build(profile, patterns, forcing(case));
    assert_eq!(matcher.patterns_in(case), patterns.len());
    let (mut scratch, mut matches) = (Scratch::default(), 0);
    for_each_match(
        &matcher,
        text.view(),
        usize::MAX,
        &mut scratch,
        |_, _, _| matches += 1,
    );
    assert!(matches > 1000);
    scratch.counters().total() as f64 / text.cells().len() as f64
}

fn diagonal(period: usize, width: usize, height: usize) -> Grid<u8> {
    Grid::from_fn(width, height, |x, y| ((x + y) % period) as u8)
}

#[test]
fn a_cell_costs_a_constant_when_every_window_is_a_match() {
    for width in [32, 128] {
        for (case, period) in [
            (Case::I, width / 4),
            (Case::IIa, width / 2),
            (Case::IIb, width / 2),
        ] {
            let text = diagonal(period, 400, 60);
            let patterns: Vec<_> = (0..period).map(|x| cut(&text, x, 0, width, 20)).collect();
            for profile in PROFILES {
                let cost = cost(profile, case, &patterns, &text);
                assert!(cost < 10.0, "{case:?}, {profile:?}, m = {width}: {cost}");
            }
        }
    }
}

#[test]
fn tall_narrow_periodic_patterns_cost_no_more_than_short_ones() {
    let text = diagonal(2, 40, 6000);
    let [short, tall] = [8, 1000].map(|height| {
        cost(
            Profile::Fast,
            Case::I,
            &[cut(&text, 0, 0, 8, height)],
            &text,
        )
    });
    assert!(tall < 1.5 * short, "{tall} against {short}");
}

#[test]
fn a_flat_pattern_asks_the_store_once_and_checks_no_phases() {
    let text = Grid::from_fn(900, 200, |x, y| u8::from((x + 7 * (y / 50)) % 100 == 0));
    let (found, work) = check(Case::I, &[Grid::from_fn(16, 16, |_, _| 0)], &text);
    let block_rows = (text.width() / 9 * text.height()) as u64;
    assert!(found.len() > 100_000);
    assert!(
        work.store_queries == 1 && work.verifications < block_rows,
        "{work:?}"
    );
}

#[test]
fn a_periodic_group_leaves_case_one_when_its_heights_would_make_it_slow() {
    const M: usize = 8;
    let patterns: Vec<_> = (1..=4 * M + 1).map(|h| diagonal(2, M, h)).collect();
    for (count, case) in [(4 * M, Case::I), (4 * M + 1, Case::IIb)] {
        let matcher = build(Profile::Fast, &patterns[..count], Overrides::default());
        assert_eq!(matcher.patterns_in(case), count);
    }
}

#[test]
fn building_is_linear_in_the_dictionary() {
    let rng = &mut Rng::with_seed(1);
    for (count, side) in [(4, 16), (400, 16), (4, 160)] {
        let patterns: Vec<_> = (0..count).map(|_| noise(rng, side, side)).collect();
        let work = build(Profile::Fast, &patterns, Overrides::default())
            .build_counters()
            .total();
        let cells = (count * side * side) as u64;
        assert!(
            (cells..5 * cells).contains(&work),
            "{work} for {cells} cells"
        );
    }
}
