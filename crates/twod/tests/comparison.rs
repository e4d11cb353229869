//! A tolerance or a score reaches the search, and its measures reach the matches.

use twod::{Builder, Grid, Match, Pattern, Profile};
use twod_approx::Comparison;

fn comparing(tolerance: Option<f64>, score: Option<f32>) -> Builder {
    Builder::new().comparison(Comparison {
        tolerance,
        score,
        ..Comparison::default()
    })
}

fn row(cells: &[u8]) -> Grid<u8> {
    Grid::from_rows([cells]).unwrap()
}

/// The column, mismatches, difference and score in hundredths of each match, which static and
/// dynamic dictionaries of both profiles must agree on.
fn find(
    builder: Builder,
    pattern: Pattern<'_, u8>,
    text: &[u8],
) -> Vec<(usize, u32, f64, Option<i32>)> {
    let text = row(text);
    let hundredths = |found: Match| found.score().map(|score| (100.0 * score).round() as i32);
    let measures = |found: Match| {
        (
            found.x(),
            found.mismatches(),
            found.difference(),
            hundredths(found),
        )
    };
    let expected: Vec<_> = builder
        .build([pattern])
        .unwrap()
        .find_iter(text.view())
        .map(measures)
        .collect();
    for profile in [Profile::Fast, Profile::Small] {
        let mut dynamic = builder.clone().profile(profile).build_dynamic();
        let others = dynamic
            .insert_many([&row(&[10, 10]), &row(&[10, 20])])
            .unwrap();
        let id = dynamic.insert(pattern).unwrap();
        assert!(others.into_iter().all(|other| dynamic.remove(other)));
        assert!(
            dynamic
                .find_iter(text.view())
                .map(measures)
                .eq(expected.iter().copied())
        );
        assert!(dynamic.remove(id) && !dynamic.is_match(text.view()));
    }
    expected
}

#[test]
fn a_tolerance_reports_mismatches_and_the_largest_difference() {
    let (cells, text) = (row(&[10, 20, 30]), [12, 19, 30, 0, 10, 90, 27]);
    let builder = comparing(Some(3.0), None);
    assert_eq!(
        find(builder.clone(), (&cells).into(), &text),
        [(0, 0, 2.0, None)]
    );
    assert_eq!(
        find(builder.clone().mismatches(1), (&cells).into(), &text),
        [(0, 0, 2.0, None), (4, 1, 70.0, None)]
    );
    let fixed = Grid::from_rows([[true, false, true]]).unwrap();
    assert_eq!(
        find(builder, Pattern::masked(cells.view(), fixed.view()), &text),
        [(0, 0, 2.0, None), (4, 0, 3.0, None)]
    );
}

#[test]
fn a_score_and_a_tolerance_must_both_hold() {
    let (cells, text) = (row(&[10, 30, 20]), [11, 31, 21, 200, 200, 10, 50, 30]);
    let scores = |tolerance, mismatches| {
        find(
            comparing(tolerance, Some(0.99)).mismatches(mismatches),
            (&cells).into(),
            &text,
        )
    };
    assert_eq!(
        scores(None, 0),
        [(0, 0, 0.0, Some(100)), (5, 0, 0.0, Some(100))]
    );
    assert_eq!(scores(Some(10.0), 0), [(0, 0, 1.0, Some(100))]);
    assert_eq!(
        scores(Some(10.0), 1),
        [(0, 0, 1.0, Some(100)), (5, 1, 20.0, Some(100))]
    );
}

#[test]
fn a_flat_pattern_scores_one_where_it_is_equal_and_zero_elsewhere() {
    let (cells, text) = (row(&[7, 7]), [8, 8, 7, 7]);
    let scores = |tolerance, least| find(comparing(tolerance, Some(least)), (&cells).into(), &text);
    assert_eq!(scores(None, 0.5), [(2, 0, 0.0, Some(100))]);
    assert_eq!(
        scores(None, 0.0),
        [
            (0, 0, 0.0, Some(0)),
            (1, 0, 0.0, Some(0)),
            (2, 0, 0.0, Some(100))
        ]
    );
    assert_eq!(scores(Some(0.5), -1.0), [(2, 0, 0.0, Some(100))]);
    assert_eq!(
        scores(Some(1.0), 0.5),
        [
            (0, 0, 1.0, Some(100)),
            (1, 0, 1.0, Some(100)),
            (2, 0, 0.0, Some(100))
        ]
    );
}

#[test]
fn the_best_place_of_a_flat_pattern_is_the_first_of_its_highest_score() {
    let cells = row(&[7, 7]);
    let best = |least, text: &[u8]| {
        let comparison = Comparison {
            score: Some(least),
            best_only: true,
            ..Comparison::default()
        };
        find(Builder::new().comparison(comparison), (&cells).into(), text)
    };
    assert_eq!(best(-1.0, &[8, 7, 7, 7]), [(1, 0, 0.0, Some(100))]);
    assert_eq!(best(-1.0, &[8, 7, 8]), [(0, 0, 0.0, Some(0))]);
    assert_eq!(best(0.5, &[8, 7, 8]), []);
    assert_eq!(best(-1.0, &[7]), []);
}
