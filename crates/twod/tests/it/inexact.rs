//! Wildcards and symmetries together. `tests/properties.rs` tries every combination of options.

use twod::{Builder, Grid, Pattern, Symmetries, Transform};

#[test]
fn a_pattern_that_is_symmetric_but_for_its_wildcards_is_reported_once() {
    let cells = Grid::from_rows([b"1a2", b"aaa", b"3a4"]).unwrap();
    let fixed = cells.view().map(|cell| cell == b'a');
    let builder = Builder::new().symmetries(Symmetries::All);
    let dictionary = builder
        .build([Pattern::masked(cells.view(), fixed.view())])
        .unwrap();
    let transforms: Vec<_> = dictionary
        .find_iter(cells.view())
        .map(|found| found.transform())
        .collect();
    assert_eq!(transforms, [Transform::Identity]);
}
