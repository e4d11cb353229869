//! Every small pattern over two letters, against texts that hold every small situation.

use twod_core::{Case, Profile, Scratch};
use twod_grid::Grid;
use twod_testkit::{brute_force, paste};

use crate::support::{build, check, forcing, repeating, search};

fn all_grids(width: usize, height: usize) -> Vec<Grid<u8>> {
    let grid =
        |bits: usize| Grid::from_fn(width, height, |x, y| (bits >> (y * width + x)) as u8 & 1);
    (0..1 << (width * height)).map(grid).collect()
}

/// Grids of one size, laid side by side.
fn side_by_side(grids: &[Grid<u8>]) -> Grid<u8> {
    let (width, height) = (grids[0].width(), grids[0].height());
    let mut text = Grid::from_fn(width * grids.len(), height, |_, _| 0);
    for (place, grid) in grids.iter().enumerate() {
        paste(&mut text, grid.view(), place * width, 0);
    }
    text
}

#[test]
fn every_pair_of_patterns_two_wide_in_every_3_by_3_text() {
    let text = side_by_side(&all_grids(3, 3));
    let patterns = [all_grids(2, 1), all_grids(2, 2)].concat();
    for (place, first) in patterns.iter().enumerate() {
        for second in &patterns[place..] {
            for case in [Case::IIa, Case::IIb] {
                let (found, _) = check(case, &[first.clone(), second.clone()], &text);
                assert!(!found.is_empty());
            }
        }
    }
}

#[test]
fn every_row_of_up_to_seven_cells_in_every_row_of_ten() {
    let text = side_by_side(&all_grids(10, 1));
    for width in 1..=7 {
        for case in [Case::IIa, Case::IIb] {
            let (found, _) = check(case, &all_grids(width, 1), &text);
            assert_eq!(found.len(), text.width() + 1 - width);
        }
    }
}

#[test]
fn every_triple_of_short_columns_in_every_column_of_six() {
    let text = side_by_side(&all_grids(1, 6));
    let patterns: Vec<_> = (1..=4).flat_map(|height| all_grids(1, height)).collect();
    let mut scratch = Scratch::default();
    for a in 0..patterns.len() {
        for b in a + 1..patterns.len() {
            for c in b + 1..patterns.len() {
                let triple = [a, b, c].map(|place| patterns[place].clone());
                let matcher = build(Profile::Fast, &triple, forcing(Case::IIa));
                let found = search(&matcher, text.view(), usize::MAX, &mut scratch);
                assert_eq!(found, brute_force(&triple, text.view()));
            }
        }
    }
}

#[test]
fn every_periodic_pattern_of_up_to_three_rows_in_every_periodic_text() {
    let words = [
        "a", "b", "ab", "ba", "aab", "aba", "baa", "abb", "bab", "bba",
    ];
    let stacks = |height: u32| {
        (0..10usize.pow(height)).map(move |digits| {
            (0..height)
                .map(|y| words[digits / 10usize.pow(y) % 10])
                .collect::<Vec<_>>()
        })
    };
    let patterns: Vec<_> = (1..=3)
        .flat_map(stacks)
        .map(|stack| repeating(&stack, 12))
        .collect();
    let text = repeating(&stacks(3).flatten().collect::<Vec<_>>(), 19);
    let (found, _) = check(Case::I, &patterns, &text);
    assert_eq!(found.len(), 8 * (3 * text.height() - 3));
}

#[test]
fn every_periodic_row_of_eight_or_nine_in_every_row_of_fourteen() {
    let rows = all_grids(14, 1);
    let text = Grid::from_rows(rows.iter().map(|row| row.cells())).unwrap();
    for width in [8, 9] {
        let patterns = ["\0", "\x01", "\0\x01", "\x01\0"].map(|word| repeating(&[word], width));
        let (found, _) = check(Case::I, &patterns, &text);
        assert_eq!(found.len(), (4 * (15 - width)) << (14 - width));
    }
}
