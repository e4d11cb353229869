//! What is refused, and how it is explained.

use twod::{Builder, Dictionary, Grid, Pattern, Symmetries};

#[test]
fn unusable_patterns_are_named_with_the_cause() {
    let good = Grid::from_rows([b"ab"]).unwrap();
    let empty = Grid::new(Vec::new(), 3, 0).unwrap();
    let (hidden, short) = (
        good.view().map(|_| false),
        Grid::from_rows([[true]]).unwrap(),
    );
    for (bad, message) in [
        (Pattern::from(&empty), "pattern 1: it is empty (3x0)"),
        (
            Pattern::masked(good.view(), hidden.view()),
            "pattern 1: it has no fixed cell, so it would match everywhere",
        ),
        (
            Pattern::masked(good.view(), short.view()),
            "pattern 1: it is 2x1 but its mask is 1x1",
        ),
    ] {
        let error = Builder::new()
            .symmetries(Symmetries::All)
            .build([Pattern::from(&good), bad])
            .unwrap_err();
        assert_eq!(
            (error.to_string().as_str(), error.pattern_index()),
            (message, Some(1))
        );
    }
}

#[test]
fn too_many_cells_are_refused_before_they_are_copied() {
    let big = Grid::from_fn(1000, 1000, |x, y| (x * x + 3 * y) as u8);
    for (symmetries, index) in [(Symmetries::None, 1000), (Symmetries::Rotations, 250)] {
        let builder = Builder::new().symmetries(symmetries);
        let mut error = None;
        let heap = allocation_counter::measure(|| {
            error = builder.build(std::iter::repeat_n(&big, 2000)).err()
        });
        let error = error.unwrap();
        assert_eq!(error.pattern_index(), Some(index));
        assert!(error.to_string().contains("1000000000"), "{error}");
        assert!(heap.bytes_max < 1 << 20, "{heap:?}");
    }
}

#[test]
fn a_row_of_the_wrong_length_is_refused_and_the_scan_goes_on() {
    let dictionary = Dictionary::new([&Grid::from_rows([b"a", b"b"]).unwrap()]).unwrap();
    let mut scanner = dictionary.scanner(2);
    assert_eq!(scanner.push_row(b"xa").unwrap().count(), 0);
    assert_eq!(
        scanner.push_row(b"xxx").unwrap_err().to_string(),
        "row 1 has 3 cells, but the text is 2 wide"
    );
    assert_eq!(scanner.push_row(b"xb").unwrap().count(), 0);
    assert_eq!(scanner.finish().count(), 1);
}
