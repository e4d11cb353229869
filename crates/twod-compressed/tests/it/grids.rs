//! The two kinds of grid keep their cells and refuse bad input.

use std::convert::Infallible;

use twod_compressed::{GridError, Lz78Grid, MAX_HEIGHT, MAX_WIDTH, Phrase, RunGrid};
use twod_grid::{Grid, Region, RowSource};
use twod_testkit::{Case, Rng};

fn drain(mut source: impl RowSource<u16, Error = Infallible>) -> Grid<u16> {
    let mut rows = Vec::new();
    while let Ok(Some(row)) = source.next_row() {
        rows.push(row.to_vec());
    }
    Grid::from_rows(rows).unwrap()
}

fn message<V: std::fmt::Debug>(result: Result<V, GridError>) -> String {
    result.unwrap_err().to_string()
}

#[test]
fn runs_keep_the_cells() {
    for seed in 0..300 {
        let (text, mut rng) = (Case::<u16>::random(seed, 40).text, Rng::with_seed(seed));
        let grid = RunGrid::from_view(text.view()).unwrap();
        assert_eq!(grid.to_grid(), text);
        assert_eq!(drain(grid.rows()), text);
        let (x, y) = (rng.usize(..45), rng.usize(..45));
        assert_eq!(grid.get(x, y), text.view().get(x, y));

        let mapped = text.view().map(|cell| (cell & 1) as u8);
        assert_eq!(
            Ok(grid.map(|cell| (cell & 1) as u8)),
            RunGrid::from_view(mapped.view())
        );
        let region = Region::new(x / 3, y / 3, rng.usize(..45), rng.usize(..45));
        let part = text
            .view()
            .crop(region.clipped(text.width(), text.height()));
        assert_eq!(
            Ok(grid.crop(region.clipped(text.width(), text.height()))),
            RunGrid::from_view(part)
        );
    }
}

#[test]
fn phrases_keep_the_cells_and_cursors_resume() {
    for seed in 0..300 {
        let (text, mut rng) = (Case::<u16>::random(seed, 60).text, Rng::with_seed(seed));
        let grid = Lz78Grid::from_view(text.view()).unwrap();
        assert_eq!(grid.to_grid(), text);
        assert_eq!(drain(grid.rows()), text);
        assert_eq!(
            grid.map(|cell| cell / 3).to_grid(),
            text.view().map(|cell| cell / 3)
        );
        let again = Lz78Grid::from_phrases(text.width(), text.height(), grid.phrases());
        assert_eq!(again.as_ref(), Ok(&grid));

        let (x, y) = (rng.usize(..=text.width()), rng.usize(..text.height()));
        let (mut cursor, mut rest) = (grid.cursor(x, y), &text.cells()[y * text.width() + x..]);
        while !rest.is_empty() {
            let mut cells = vec![0; rng.usize(..12)];
            let read = cursor.read(&mut cells);
            assert_eq!(cells[..read], rest[..cells.len().min(rest.len())]);
            rest = &rest[read + cursor.skip(rng.usize(..5))..];
        }
        assert_eq!(cursor.read(&mut [0]), 0);
    }
}

#[test]
fn empty_grids_keep_their_size() {
    for (width, height) in [(0, 0), (0, 3), (3, 0)] {
        let text = Grid::from_fn(width, height, |_, _| 0u8);
        assert_eq!(RunGrid::from_view(text.view()).unwrap().to_grid(), text);
        assert_eq!(Lz78Grid::from_view(text.view()).unwrap().to_grid(), text);
    }
}

#[test]
fn a_huge_blank_field_costs_its_rows() {
    let mut builder = RunGrid::<u8>::builder(1_000_000).unwrap();
    builder.push_flat_rows(0, 1_000_000).unwrap();
    assert_eq!(builder.finish().unwrap().heap_bytes(), 9_000_004);
}

#[test]
fn bad_runs_are_refused_and_change_nothing() {
    assert!(message(RunGrid::<u8>::builder(MAX_WIDTH + 1)).contains("2147483648 cells is over"));
    let mut builder = RunGrid::<u8>::builder(5).unwrap();
    builder.push(1, 2).unwrap();
    assert_eq!(
        message(builder.push(0, 4)),
        "a run of 4 cells from column 2 of row 0 passes the row's end at 5"
    );
    assert!(message(builder.push(0, u64::MAX)).contains("passes the row's end"));
    assert_eq!(
        message(builder.end_row()),
        "row 0 has 2 cells, but the width is 5"
    );
    assert_eq!(
        message(builder.clone().finish()),
        "row 0 has 2 cells, but the width is 5"
    );
    assert_eq!(
        message(builder.push_row(&[0; 5])),
        "row 0 has 7 cells, but the width is 5"
    );
    assert!(message(builder.push_flat_rows(0, u64::MAX)).contains("rows is over the limit"));
    builder.push(0, 0).unwrap();
    builder.push(1, 3).unwrap();
    assert_eq!(
        builder.finish().unwrap().runs(0).collect::<Vec<_>>(),
        [(1, 5)]
    );
}

#[test]
fn bad_phrases_are_refused() {
    let refusal = |width, height, prefixes: &[u32]| {
        let phrases = prefixes.iter().map(|&prefix| Phrase::new(prefix, 0u8));
        message(Lz78Grid::from_phrases(width, height, phrases))
    };
    assert_eq!(
        refusal(2, 2, &[0, 2]),
        "phrase 2 extends phrase 2, which does not come before it"
    );
    assert_eq!(
        refusal(2, 2, &[0, 1, 1]),
        "phrase 3 passes the end of a 2x2 grid"
    );
    assert_eq!(
        refusal(2, 2, &[0, 1]),
        "the phrases end after 3 cells of a 2x2 grid"
    );
    assert!(refusal(1, MAX_HEIGHT + 1, &[0]).contains("rows is over the limit"));
    assert!(refusal(usize::MAX, 1, &[0]).contains("cells is over the limit"));
    let mut encoder = Lz78Grid::<u8>::encoder(2).unwrap();
    assert_eq!(
        message(encoder.push_row(&[0])),
        "row 0 has 1 cells, but the width is 2"
    );
}
