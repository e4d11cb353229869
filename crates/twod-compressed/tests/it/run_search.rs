//! The search over runs against brute force.

use std::ops::ControlFlow;

use twod_compressed::{Counters, MAX_WIDTH, RunDictionary, RunGrid};
use twod_grid::{Grid, Region, Symbol};
use twod_testkit::{Case, Rng, brute_force, crop, paste};

fn runs<T: Symbol>(grid: &Grid<T>) -> RunGrid<T> {
    RunGrid::from_view(grid.view()).unwrap()
}

/// Checks both engines, and returns the number of matches and the work of the linear one.
fn check<T: Symbol>(patterns: &[Grid<T>], text: &Grid<T>, seed: u64) -> (usize, Counters) {
    let expected = brute_force(patterns, text.view());
    let (text, dictionary) = (
        runs(text),
        RunDictionary::new(patterns.iter().map(runs)).unwrap(),
    );
    assert_eq!(
        dictionary.find_iter(&text).collect::<Vec<_>>(),
        expected,
        "seed {seed}"
    );
    let dictionary = dictionary.into_linear();
    assert_eq!(
        dictionary.find_iter(&text).collect::<Vec<_>>(),
        expected,
        "seed {seed}, linear"
    );
    let (count, work) = dictionary.count_with_work(&text);
    assert_eq!(count, expected.len() as u64, "seed {seed}");
    assert_eq!(work.direct_comparisons, 0);
    (expected.len(), work)
}

#[test]
fn mixed_dictionaries_match_brute_force() {
    for seed in 0..600 {
        let case = Case::<u8>::random(seed, 70);
        check(&case.patterns, &case.text, seed);
    }
    for seed in 0..100 {
        let case = Case::<u64>::random(seed, 40);
        check(&case.patterns, &case.text, seed);
    }
}

#[test]
fn stripes_and_long_runs_match_brute_force() {
    let mut matches = 0;
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let (width, height) = (rng.usize(1..150), rng.usize(1..60));
        let word: Vec<u8> = (0..rng.usize(1..9)).map(|_| rng.u8(..2)).collect();
        let mut text = Grid::from_fn(width, height, |_, y| word[y % word.len()]);
        // A comb makes many candidates over rows of few runs.
        let (comb, pitch) = (rng.usize(..height), rng.usize(2..9));
        text.row_mut(comb)
            .iter_mut()
            .step_by(pitch)
            .take(rng.usize(..2) * width)
            .for_each(|cell| *cell = 2);
        for _ in 0..rng.usize(..8) {
            let (across, down, colour) = (
                rng.usize(1..=width),
                rng.usize(1..=height.min(4)),
                rng.u8(..3),
            );
            let patch = Grid::from_fn(across, down, |_, _| colour);
            paste(
                &mut text,
                patch.view(),
                rng.usize(..=width - across),
                rng.usize(..=height - down),
            );
        }
        let pattern = |_| {
            let (across, down) = (rng.usize(1..=width.min(14)), rng.usize(1..=height.min(30)));
            crop(rng, text.view(), across, down)
        };
        let patterns: Vec<_> = (0..4).map(pattern).collect();
        matches += check(&patterns, &text, seed).0;
    }
    assert!(matches > 100_000);
}

#[test]
fn dense_matches_pass_the_budget_and_keep_the_work_linear() {
    let board = |side| Grid::from_fn(side, side, |x, y| ((x / 2 + y) % 2) as u8);
    let text = runs(&board(300));
    let dictionary = RunDictionary::new([runs(&board(60))]).unwrap();
    let (count, work) = dictionary.count_with_work(&text);
    assert_eq!(count, 121 * 61 + 120 * 60);
    assert!(work.direct_comparisons > 0 && work.merges > 0, "{work:?}");
    assert!(work.total() < 60 * text.run_count() as u64, "{work:?}");
}

#[test]
fn a_search_that_keeps_passing_its_budget_matches_brute_force() {
    let mut went_both_ways = 0;
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let mut text = Grid::from_fn(70, 400, |x, y| ((x / 2 + y) % 2 * (y / 130 % 2)) as u8);
        for _ in 0..rng.usize(..12) {
            text.row_mut(rng.usize(..400))[rng.usize(..70)] = rng.u8(..2);
        }
        let region = Region::new(rng.usize(..40), rng.usize(130..230), 20, 20);
        let patterns = [text.view().crop(region).to_grid()];
        check(&patterns, &text, seed);
        let dictionary = RunDictionary::new(patterns.iter().map(runs)).unwrap();
        let (_, work) = dictionary.count_with_work(&runs(&text));
        went_both_ways += usize::from(work.direct_comparisons > 0 && work.verifications > 0);
    }
    assert!(went_both_ways >= 10, "{went_both_ways}");
}

/// `grid` at the right end of rows of `width`, which are otherwise of a colour of their own.
fn far_right(grid: &Grid<u8>, width: usize) -> RunGrid<u16> {
    let mut builder = RunGrid::builder(width).unwrap();
    for row in grid.view().rows() {
        builder.push(256, (width - row.len()) as u64).unwrap();
        let cells: Vec<u16> = row.iter().map(|&cell| cell.into()).collect();
        builder.push_row(&cells).unwrap();
    }
    builder.finish().unwrap()
}

#[test]
fn the_widest_text_has_the_same_matches_for_the_same_work() {
    for seed in 0..100 {
        let case = Case::<u8>::random(seed, 50);
        let patterns = case.patterns.iter();
        let patterns = patterns.map(|pattern| far_right(pattern, pattern.width()));
        let dictionary = RunDictionary::new(patterns).unwrap().into_linear();
        let [narrow, wide] = [1000, MAX_WIDTH].map(|width| {
            let (text, margin) = (far_right(&case.text, width), width - case.text.width());
            let found = dictionary.find_iter(&text);
            let expected = case.expected().into_iter();
            assert!(
                (found.map(|found| (found.pattern(), found.x() - margin, found.y())))
                    .eq(expected.map(|found| (found.pattern(), found.x(), found.y()))),
                "seed {seed}"
            );
            dictionary.count_with_work(&text).1.total()
        });
        // Only the places of the blocks' edges differ.
        assert!(wide <= narrow + narrow / 4, "seed {seed}");
    }
}

#[test]
fn the_work_a_run_is_bounded_however_wide_a_border_a_dot_has() {
    let dotted = |width: usize, height: usize, dots: &[(usize, usize)]| {
        let mut builder = RunGrid::<u8>::builder(width).unwrap();
        for &(x, y) in dots {
            let blank_rows = y - builder.height();
            builder.push_flat_rows(0, blank_rows as u64).unwrap();
            builder.push(0, x as u64).unwrap();
            builder.push(1, 1).unwrap();
            builder.end_row_with(0).unwrap();
        }
        let blank_rows = height - builder.height();
        builder.push_flat_rows(0, blank_rows as u64).unwrap();
        builder.finish().unwrap()
    };
    let dots: Vec<_> = (0..40_000)
        .map(|n| (1000 + n % 500 * 2000, 1000 + 2 * n))
        .collect();
    let text = dotted(2_000_000, 82_000, &dots);
    for border in [2, 20, 100, 300] {
        let pattern = dotted(2 * border + 1, 2 * border + 1, &[(border, border)]);
        let dictionary = RunDictionary::new([pattern]).unwrap();
        let (count, work) = dictionary.count_with_work(&text);
        assert_eq!(count, dots.len() as u64);
        // The first comparisons pay for the pattern's tables.
        let steps = work
            .total()
            .saturating_sub(8 * (2 * border as u64 + 1).pow(2));
        assert!(steps < 40 * text.run_count() as u64, "{border}: {work:?}");
    }
}

#[test]
fn rows_without_a_change_cost_nothing_under_a_tall_pattern() {
    // One row has a dot in every 50 columns, and all others are blank.
    let dotted = |width: usize, height: usize| {
        let mut builder = RunGrid::<u8>::builder(width).unwrap();
        builder.push_flat_rows(0, height as u64 / 2).unwrap();
        builder
            .push_row(
                &(0..width)
                    .map(|x| u8::from(x % 50 == 20))
                    .collect::<Vec<_>>(),
            )
            .unwrap();
        builder.push_flat_rows(0, height as u64 / 2).unwrap();
        builder.finish().unwrap()
    };
    let text = dotted(100_000, 2000);
    let dictionary = RunDictionary::new([dotted(40, 1000)])
        .unwrap()
        .into_linear();
    let (count, work) = dictionary.count_with_work(&text);
    assert_eq!(count, 2000);
    assert!(work.total() < 10 * text.run_count() as u64, "{work:?}");
}

/// Rows of two colours in turn, with a dot of a third in each place of `dots`.
fn dotted_stripes(width: usize, height: usize, dots: &[(usize, usize)]) -> RunGrid<u8> {
    let mut builder = RunGrid::builder(width).unwrap();
    for y in 0..height {
        let colour = (y % 2) as u8;
        for &(x, _) in dots.iter().filter(|dot| dot.1 == y) {
            builder.push(colour, (x - builder.column()) as u64).unwrap();
            builder.push(2, 1).unwrap();
        }
        builder.end_row_with(colour).unwrap();
    }
    builder.finish().unwrap()
}

#[test]
fn alternating_stripes_cost_no_more_under_a_tall_pattern() {
    // The dots lie in one row, or each in a row of its own.
    for rows_apart in [0, 2] {
        let dots: Vec<_> = (0..1000)
            .map(|n| (20 + 50 * n, 1000 + rows_apart * n))
            .collect();
        let text = dotted_stripes(50_000, 4000, &dots);
        for height in [40, 2000] {
            let pattern = dotted_stripes(40, height, &[(20, height / 2)]);
            let dictionary = RunDictionary::new([pattern]).unwrap().into_linear();
            let (count, work) = dictionary.count_with_work(&text);
            assert_eq!(count, 1000);
            assert!(work.total() < 20 * text.run_count() as u64, "{work:?}");
        }
    }
}

#[test]
fn candidates_under_a_stripe_of_another_colour_are_visited_once() {
    // A dot in every 50 columns of the middle row. The left two fifths of the others are not blank.
    let dotted = |width: usize, height: usize, spoilt: usize| {
        let mut builder = RunGrid::<u8>::builder(width).unwrap();
        for y in 0..height {
            if y == height / 2 {
                let dots: Vec<_> = (0..width).map(|x| u8::from(x % 50 == 20)).collect();
                builder.push_row(&dots).unwrap();
            } else {
                builder.push(2, spoilt as u64).unwrap();
                builder.end_row_with(0).unwrap();
            }
        }
        builder.finish().unwrap()
    };
    let text = dotted(100_000, 2000, 40_000);
    let dictionary = RunDictionary::new([dotted(40, 1000, 0)]).unwrap();
    let (count, work) = dictionary.into_linear().count_with_work(&text);
    assert_eq!(count, 1200);
    assert!(work.total() < 10 * text.run_count() as u64, "{work:?}");
}

#[test]
fn a_blank_field_is_counted_by_rows_and_can_be_left_early() {
    let blank = |width, height| {
        let mut builder = RunGrid::<u8>::builder(width).unwrap();
        builder.push_flat_rows(0, height).unwrap();
        builder.finish().unwrap()
    };
    let text = blank(10_000_000, 100_000);
    let dictionary = RunDictionary::new([blank(3, 2)]).unwrap();
    assert_eq!(dictionary.count(&text), 9_999_998 * 99_999);
    let mut matches = dictionary.find_iter(&text);
    assert_eq!(matches.nth(4).map(|found| found.x()), Some(4));
    assert_eq!(matches.count(), 9_999_998 * 99_999 - 5);
    let stop = dictionary.try_for_each(&text, |found| match found.x() {
        7 => ControlFlow::Break(found.y()),
        _ => ControlFlow::Continue(()),
    });
    assert_eq!(stop, ControlFlow::Break(0));

    let refusal = |pattern| {
        RunDictionary::new([blank(1, 1), pattern])
            .unwrap_err()
            .to_string()
    };
    assert_eq!(refusal(blank(4, 0)), "pattern 1 is empty: its size is 4x0");
    assert_eq!(
        refusal(text),
        "pattern 1 brings the dictionary to 1000000000001 cells, and the limit is 1000000000"
    );
}

#[test]
fn an_empty_text_has_no_match() {
    let patterns = [
        Grid::from_fn(1, 1, |_, _| 0u8),
        Grid::from_fn(2, 1, |x, _| x as u8),
    ];
    for (width, height) in [(0, 0), (0, 5), (5, 0)] {
        assert_eq!(
            check(&patterns, &Grid::from_fn(width, height, |_, _| 0), 0).0,
            0
        );
    }
}
