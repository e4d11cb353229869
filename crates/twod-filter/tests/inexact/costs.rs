//! Inputs that reach each engine, and on which the work must stay far below that of brute force.

use twod_approx::Channels;
use twod_core::Profile;
use twod_filter::Kernels;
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

#[test]
fn a_large_plain_pattern_slides_down_a_nearly_flat_text() {
    let (mut matches, mut misses) = (0, 0);
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let (noise, slope) = (rng.u32(1..4), seed as u32 % 3);
        let text = Grid::from_fn(80, 130, |_, y| {
            let level = [0, y as u32 / 30, 4 - y as u32 / 30][slope as usize] + rng.u32(..noise);
            (if rng.u16(..1500) == 0 {
                rng.u32(200..) >> 24
            } else {
                100 + level
            }) << 8
        });
        let plain =
            |stripe: usize| Grid::from_fn(64, 90, |_, y| (102 + u32::from(y == stripe)) << 8);
        let fixed = Grid::from_fn(64, 90, |x, y| x + y > 1 && (x < 60 || y < 70));
        let patterns = vec![(plain(40), None), (plain(90), Some(fixed))];
        let (tolerance, mismatches) = if seed < 9 {
            (Some(5.0), 4)
        } else {
            (None, 5300)
        };
        let (found, work) = Case {
            channels: Channels::Rgb,
            tolerance,
            ..Case::new(text, patterns, mismatches)
        }
        .work();
        assert!(
            found == 0 || work.slid > work.verified,
            "seed {seed}: {work:?}"
        );
        matches += found;
        misses += work.slid.saturating_sub(found as u64);
    }
    assert!(matches > 1000 && misses > 1000, "{matches} and {misses}");
}

#[test]
fn a_block_with_too_many_matches_to_hold_is_searched_in_parts() {
    let value = |x: usize, y: usize| (x * 7 + y * 401) % 1000;
    let text = Grid::from_fn(401, 399, |x, y| value(x, y) as u16);
    let patterns = (0..1000)
        .map(|value| (Grid::from_rows([[value]]).unwrap(), None))
        .collect();
    let mut expected: Vec<_> = (0..399)
        .flat_map(|y| (0..401).map(move |x| (value(x, y), y, x, 0, 0.0)))
        .collect();
    expected.sort_by_key(|&(slot, ..)| slot);
    let work = Case::new(text, patterns, 0).check(&expected, Profile::Fast, Kernels::detect(), "");
    assert_eq!((work.split_blocks, work.fallbacks), (1, 0));
}

#[test]
fn bilevel_patterns_with_a_mismatch_take_large_grams() {
    let rng = &mut Rng::with_seed(3);
    let text = Grid::from_fn(256, 128, |_, _| rng.u8(..2));
    let small = (0..4).map(|_| (6, 6));
    let sizes = small.chain([(16, 16); 200]);
    let patterns = sizes
        .map(|(width, height)| (crop(rng, text.view(), width, height), None))
        .collect();
    let (matches, work) = Case::new(text, patterns, 1).work();
    assert!(
        work.candidates <= 2 * matches as u64,
        "{matches} and {work:?}"
    );
    assert!(
        work.fallbacks == 0 && work.samples <= 256 * 128 / 8,
        "{work:?}"
    );
}
