//! Inputs that reach each engine, and on which the work must stay far below that of brute force.

use twod_approx::Channels;
use twod_grid::Grid;
use twod_testkit::{Rng, crop, paste};

use crate::case::Case;
use crate::pictures::Picture;

fn noise(rng: &mut Rng, width: usize, height: usize) -> Grid<u8> {
    Grid::from_fn(width, height, |_, _| rng.u8(..))
}

fn without_corners(side: usize) -> Option<Grid<bool>> {
    Some(Grid::from_fn(side, side, |x, y| {
        x % (side - 1) + y % (side - 1) > 0
    }))
}

#[test]
fn detailed_patterns_are_sampled_whatever_their_pieces() {
    for (seed, mismatches) in (0..).zip([0, 1, 2, 7, 15, 16, 30]) {
        let rng = &mut Rng::with_seed(seed);
        let text = noise(rng, 200, 100);
        let pattern = |at: u32| {
            let mut cells = crop(rng, text.view(), 40, 16);
            for _ in 0..mismatches + at % 2 {
                cells.row_mut(rng.usize(..16))[rng.usize(..40)] ^= 1;
            }
            let fixed = Grid::from_fn(40, 16, |x, y| x + y > 3);
            (cells, at.is_multiple_of(3).then_some(fixed))
        };
        let patterns = (0..24).map(pattern).collect();
        let (matches, work) = Case {
            removed: vec![4, 9],
            ..Case::new(text, patterns, mismatches)
        }
        .work();
        assert!(
            matches >= 11 && work.candidates > 0,
            "{mismatches}: {work:?}"
        );
        assert_eq!(
            (work.probed_tiles, work.skipped_tiles),
            (0, 0),
            "{mismatches}"
        );
    }
}

#[test]
fn a_sampled_pattern_with_too_many_candidates_is_scanned_for() {
    let rng = &mut Rng::with_seed(1);
    let (tile, mut text) = (noise(rng, 5, 5), noise(rng, 400, 200));
    let mut patterns: Vec<_> = (0..60)
        .map(|_| (crop(rng, text.view(), 24, 24), None))
        .collect();
    let tiled = Grid::from_fn(130, 90, |x, y| tile.row(y % 5)[x % 5]);
    paste(&mut text, tiled.view(), 0, 0);
    patterns.push((crop(rng, tiled.view(), 24, 24), None));
    let (matches, work) = Case::new(text, patterns.clone(), 1).work();
    assert!(
        matches > 300 && work.fallbacks == 1,
        "{matches} and {work:?}"
    );

    // With many such patterns, sampling as a whole costs more than scanning for all.
    patterns.extend((0..40).map(|_| (crop(rng, tiled.view(), 24, 24), None)));
    let text = Grid::from_fn(150, 80, |x, y| tile.row(y % 5)[x % 5]);
    let (_, work) = Case::new(text, patterns.split_off(58), 1).work();
    assert_eq!(work.fallbacks, 43);
}

#[test]
fn a_flat_pattern_is_compared_only_a_few_times_in_a_flat_text() {
    for tolerance in [None, Some(9.0)] {
        let text = Grid::from_fn(600, 150, |_, _| 255u8);
        let patterns = vec![(Grid::from_fn(8, 8, |_, _| 255), without_corners(8))];
        let (matches, work) = Case {
            tolerance,
            ..Case::new(text, patterns, 0)
        }
        .work();
        assert_eq!(matches, 593 * 143);
        assert!(work.verified < matches as u64 / 8, "{work:?}");
    }
}

#[test]
fn a_small_detail_is_probed_first() {
    for (ground, dot) in [(u32::MAX, 0), (0, 0xFF00), (0x80_8080, 0x80_80A0)] {
        for tolerance in [None, Some(16.0)] {
            let mut pattern = Grid::from_fn(40, 40, |_, _| ground);
            paste(&mut pattern, Grid::from_fn(2, 2, |_, _| dot).view(), 31, 2);
            let text = Grid::from_fn(120, 60, |_, _| ground);
            let (_, work) = Case {
                channels: Channels::Rgb,
                tolerance,
                ..Case::new(text, vec![(pattern, None)], 3)
            }
            .work();
            assert_eq!(work.verified + work.repeats, 0, "{work:?}");
        }
    }
}

#[test]
fn more_mismatches_than_a_byte_can_count_are_still_probed() {
    for mismatches in [254, 255, 256, 511] {
        let rng = &mut Rng::with_seed(mismatches.into());
        let text = noise(rng, 100, 50);
        let pattern = |extra: usize| {
            let mut cells = crop(rng, text.view(), 30, 30).into_cells();
            let mut places: Vec<usize> = (0..900).collect();
            rng.shuffle(&mut places);
            places[..mismatches as usize + extra % 2]
                .iter()
                .for_each(|&at| cells[at] ^= 128);
            (Grid::new(cells, 30, 30).unwrap(), None)
        };
        let patterns = (0..8).map(pattern).collect();
        let (matches, work) = Case {
            tolerance: Some(2.0),
            ..Case::new(text, patterns, mismatches)
        }
        .work();
        assert!(
            matches == 4 && work.verified <= 8,
            "{mismatches}: {matches} and {work:?}"
        );
    }
}

#[test]
fn patterns_skip_the_tiles_that_lack_their_colours() {
    let rng = &mut Rng::with_seed(2);
    let window = Picture::Photograph
        .draw(rng, 60, 30)
        .view()
        .map(u32::from_le_bytes);
    let mut text = Grid::from_fn(700, 150, |_, _| 0x63_4A2D);
    paste(&mut text, window.view(), 490, 115);
    let patterns = (0..10)
        .map(|_| (crop(rng, window.view(), 16, 16), None))
        .collect();
    let (matches, work) = Case {
        channels: Channels::Rgb,
        tolerance: Some(16.0),
        ..Case::new(text, patterns, 0)
    }
    .work();
    assert!(
        matches >= 10 && work.skipped_tiles > 10 * work.probed_tiles,
        "{work:?}"
    );
}
