//! Shapes that must be refused, and the geometry of crops and transforms.

use twod_grid::{Grid, GridView, Match, PatternId, Region, Transform};

#[test]
fn wrong_shapes_are_refused_with_their_numbers() {
    let message =
        |result: Result<GridView<'_, u8>, twod_grid::ShapeError>| result.unwrap_err().to_string();
    assert_eq!(
        message(GridView::new(&[0; 5], 2, 3)),
        "a buffer of 5 cells does not hold a 2x3 grid"
    );
    assert_eq!(
        message(GridView::with_stride(&[0; 9], 3, 2, 2)),
        "a stride of 2 cells is less than the width, 3"
    );
    assert!(GridView::with_stride(&[0u8; 6], 3, 2, 4).is_err());
    assert!(GridView::with_stride(&[0u8; 7], 3, 2, 4).is_ok());
    assert!(GridView::with_stride(&[0u8; 7], 3, usize::MAX, 4).is_err());
    assert!(GridView::<u8>::new(&[], usize::MAX / 2 + 1, 2).is_err());
    let ragged = Grid::from_rows([&b"ab"[..], b"c"]).unwrap_err();
    assert_eq!(
        ragged.to_string(),
        "row 1 has 1 cells, but the first row has 2"
    );
}

#[test]
fn every_crop_has_the_cells_of_its_region() {
    let grid = Grid::from_fn(4, 3, |x, y| 10 * y + x);
    for (x, y, width, height) in (0..6 * 6 * 6 * 6).map(|n| (n % 6, n / 6 % 6, n / 36 % 6, n / 216))
    {
        let region = Region::new(x, y, width, height).clipped(4, 3);
        let expected = Grid::from_fn(region.width(), region.height(), |dx, dy| {
            10 * (y + dy) + x + dx
        });
        assert_eq!(grid.view().crop(region).to_grid(), expected);
    }
}

#[test]
fn transforms_match_their_names() {
    let grid = Grid::from_rows([b"abc", b"def"]).unwrap();
    let expected = [
        "abc def", "cba fed", "def abc", "da eb fc", "fed cba", "cf be ad", "ad be cf", "fc eb da",
    ];
    for (transform, rows) in Transform::ALL.into_iter().zip(expected) {
        assert_eq!(
            transform.apply(grid.view()),
            Grid::from_rows(rows.split(' ')).unwrap(),
            "{transform}"
        );
    }
}

#[test]
fn matches_sort_by_row_then_column_then_pattern() {
    let at = |x, y, id| Match::new(PatternId::new(id), Region::new(x, y, 9 - x, 9 - y));
    assert!([at(5, 0, 9), at(0, 1, 9), at(1, 1, 0), at(1, 1, 1)].is_sorted());
}
