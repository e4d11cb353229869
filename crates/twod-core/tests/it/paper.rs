//! The worked examples of the succinct paper, as far as its text gives them.

use twod_core::scan::{PeriodicBuilder, PeriodicIndex, RowSlab};
use twod_core::{Case, RowId};
use twod_grid::Grid;

use crate::support::{check, cut, repeating};

#[test]
fn figures_1_and_2_name_rows_by_their_lyndon_words() {
    let rows = repeating(&["aabb", "aabc", "abca", "acbc"], 16);
    let store = RowSlab::new(rows.cells(), 16);
    let mut builder = PeriodicBuilder::new(16);
    for name in (0..4).map(RowId::new) {
        assert!(builder.push_row(name, store.row(name), &store));
    }
    let group = builder.finish();
    let name = |word: &str| {
        group
            .name_word(word.as_bytes(), &store)
            .map(|word| word.index())
    };
    // The third row took the second's name, so the fourth has the third name.
    assert_eq!(
        ["aabb", "aabc", "acbc"].map(name),
        [Some(0), Some(1), Some(2)]
    );
    assert_eq!(name("abbc"), None);
}

#[test]
fn figures_3_and_4_sort_patterns_of_one_name_into_consistency_classes() {
    let text = repeating(&["aabb", "aabc", "abca"], 24);
    let patterns = [
        cut(&text, 0, 0, 16, 3),
        cut(&text, 2, 0, 16, 3),
        repeating(&["aabb", "abca", "abca"], 16),
    ];
    let (found, _) = check(Case::I, &patterns, &text);
    assert_eq!(
        found,
        [[0, 0, 0], [1, 2, 0], [0, 4, 0], [1, 6, 0], [0, 8, 0]]
    );
}

#[test]
fn a_candidate_row_must_have_room_between_max_left_and_min_right() {
    let pattern = [repeating(&["ab", "c"], 8)];
    let fits = Grid::from_rows(["..ababababab", "cccccccccc.."]).unwrap();
    assert_eq!(check(Case::I, &pattern, &fits).0, [[0, 2, 0]]);
    let cramped = Grid::from_rows(["..ababababab", "ccccccccc..."]).unwrap();
    let (found, counters) = check(Case::I, &pattern, &cramped);
    assert_eq!((found.len(), counters.verifications), (0, 1));
}

#[test]
fn figure_5_either_candidate_may_win_a_vertical_duel() {
    let patterns = [["abcd", "efgh", "ijkl"], ["efgh", "ijkX", "mnop"]]
        .map(|rows| Grid::<u8>::from_rows(rows).unwrap());
    for (third_row, winners) in [
        ("ijkl", &[[0, 0, 0]][..]),
        ("ijkX", &[[1, 0, 1]]),
        ("ijk?", &[]),
    ] {
        let text = Grid::from_rows(["abcd", "efgh", third_row, "mnop"]).unwrap();
        let (found, counters) = check(Case::IIa, &patterns, &text);
        assert_eq!((&found[..], counters.duels), (winners, 1));
        assert_eq!(
            counters.verifications, 3,
            "only the winner's rows are compared"
        );
    }
}

#[test]
fn figure_6_overlapping_rows_are_decided_by_horizontal_duels() {
    let patterns = [
        ["abcdef", "ghijkl"],
        ["cdefgh", "ijklmn"],
        ["bcdefg", "hijXlm"],
    ]
    .map(|rows| Grid::<u8>::from_rows(rows).unwrap());
    let text = Grid::from_rows(["abcdefgh", "ghijklmn"]).unwrap();
    let (found, counters) = check(Case::IIa, &patterns, &text);
    assert_eq!((found, counters.duels), (vec![[0, 0, 0], [1, 2, 0]], 4));
    // Each cell is read once to find candidates, and once to verify them.
    assert_eq!(counters.cells_read, 2 * 16);
}
