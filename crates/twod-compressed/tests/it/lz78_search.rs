//! The search in LZ78 grids against brute force, and its working space.

use std::ops::ControlFlow;

use twod_compressed::{Lz78Dictionary, Lz78Grid};
use twod_grid::{Grid, Match, Region, Symbol};
use twod_testkit::{Case, Rng, Texture, brute_force, crop};

fn compress<T: Symbol>(grid: &Grid<T>) -> Lz78Grid<T> {
    Lz78Grid::from_view(grid.view()).unwrap()
}

/// Checks every call that searches. Returns the number of matches, and whether it was in place.
fn check<T: Symbol>(patterns: &[Grid<T>], text: &Grid<T>, seed: u64) -> (usize, bool) {
    let expected = brute_force(patterns, text.view());
    let (text, dictionary) = (
        compress(text),
        Lz78Dictionary::new(patterns.iter().map(compress)).unwrap(),
    );
    assert_eq!(
        dictionary.find_iter(&text).collect::<Vec<_>>(),
        expected,
        "seed {seed}"
    );
    assert_eq!(
        dictionary.count(&text),
        expected.len() as u64,
        "seed {seed}"
    );
    assert_eq!(
        dictionary.find_iter(&text).skip(1).count(),
        expected.len().saturating_sub(1)
    );

    let mut calls = 0;
    let stop = dictionary.try_for_each(&text, |found| {
        calls += 1;
        ControlFlow::Break(found)
    });
    assert_eq!(calls, expected.len().min(1), "seed {seed}");
    assert!(
        stop.break_value()
            .is_none_or(|found| expected.contains(&found))
    );

    let mut rng = Rng::with_seed(seed);
    let region = Region::new(
        rng.usize(..9),
        rng.usize(..9),
        rng.usize(..90),
        rng.usize(..90),
    );
    let inside: Vec<Match> = expected
        .iter()
        .copied()
        .filter(|found| region.contains(found.region()))
        .collect();
    assert_eq!(
        dictionary.find_within(&text, region).collect::<Vec<_>>(),
        inside,
        "seed {seed}"
    );
    (expected.len(), dictionary.is_in_place())
}

#[test]
fn any_dictionary_matches_brute_force() {
    let mut banded = 0;
    for seed in 0..300 {
        let case = Case::<u16>::random(seed, 50);
        banded += usize::from(!check(&case.patterns, &case.text, seed).1);
    }
    assert!(banded > 100);
}

#[test]
fn periodic_dictionaries_match_brute_force_in_place() {
    let (mut in_place, mut matches) = (0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (width, height) = (rng.usize(30..100), rng.usize(1..60));
        let texture = [Texture::PeriodicRows, Texture::Tiled][rng.usize(..2)];
        let mut text = texture.grid(rng, &[0u16, 1, 9], width, height);
        let widths = [rng.usize(16..=30), rng.usize(28..=30)];
        let pattern = |index: usize| {
            let down = rng.usize(1..=height.min(9));
            let mut pattern = crop(rng, text.view(), widths[index % 2], down);
            if index == 3 {
                // Usually the same names in another phase.
                pattern.row_mut(0).reverse();
            }
            pattern
        };
        let patterns: Vec<_> = (0..5).map(pattern).collect();
        for _ in 0..rng.usize(..6) {
            text.row_mut(rng.usize(..height))[rng.usize(..width)] = 2;
        }
        let (found, was_in_place) = check(&patterns, &text, seed);
        in_place += usize::from(was_in_place);
        matches += found * usize::from(was_in_place);
    }
    assert!(
        in_place > 250 && matches > 10_000,
        "{in_place} cases, {matches} matches"
    );
}

#[test]
fn long_words_are_compared_to_their_ends() {
    // Two Lyndon words of 150 cells that differ only near their ends.
    let rows = |width, late: usize| Grid::from_fn(width, 2, |x, _| u8::from(x % 150 >= late));
    for (late, matches) in [(140, 3), (141, 0)] {
        assert_eq!(
            check(&[rows(600, 140)], &rows(1000, late), 0),
            (matches, true)
        );
    }
}

#[test]
fn the_working_space_does_not_grow_with_the_text() {
    let woven = |side| {
        compress(&Grid::from_fn(side, side, |x, y| {
            ((x + y) % (2 + y % 3)) as u8
        }))
    };
    let dictionary = Lz78Dictionary::new([woven(32)]).unwrap();
    let [small, large] = [200, 1000].map(|side| {
        let (text, mut count) = (woven(side), 0);
        let heap = allocation_counter::measure(|| count = dictionary.count(&text));
        assert!(count > side as u64);
        heap.bytes_max
    });
    assert_eq!(small, large);
}

#[test]
fn empty_patterns_are_refused_and_empty_texts_have_no_match() {
    let blank = |width, height| Grid::from_fn(width, height, |_, _| 0u8);
    let refusal = Lz78Dictionary::new([compress(&blank(0, 3))]).unwrap_err();
    assert_eq!(refusal.to_string(), "pattern 0 is empty: its size is 0x3");
    for (width, height) in [(0, 0), (0, 5), (5, 0)] {
        assert_eq!(check(&[blank(4, 1)], &blank(width, height), 0), (0, true));
        assert_eq!(check(&[blank(1, 1)], &blank(width, height), 0), (0, false));
    }
    assert_eq!(check(&[], &blank(5, 5), 0).0, 0);
}
