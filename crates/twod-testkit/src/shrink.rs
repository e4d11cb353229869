//! Smaller versions of lists and grids, from which quickcheck picks the first that still fails.

use std::iter::successors;
use std::ops::Range;

use twod_grid::Grid;

/// The ranges to try removing from `0..len`: halves, then quarters, down to single items. None is
/// the whole.
pub(crate) fn removals(len: usize) -> impl Iterator<Item = Range<usize>> {
    let sizes = successors(Some(len / 2), |size| Some(size / 2)).take_while(|&size| size > 0);
    sizes.flat_map(move |size| {
        let starts = (0..len).step_by(size);
        starts.map(move |start| start..len.min(start + size))
    })
}

/// `grid` without some of its rows or some of its columns, largest cuts first. None is empty.
pub(crate) fn smaller_grids<C: Copy>(grid: Grid<C>) -> impl Iterator<Item = Grid<C>> {
    let (width, height) = (grid.width(), grid.height());
    let rows = removals(height).map(|rows| (0..0, rows));
    let columns = removals(width).map(|columns| (columns, 0..0));
    let mut cuts: Vec<(Range<usize>, Range<usize>)> = rows.chain(columns).collect();
    cuts.sort_by_key(|(columns, rows)| (width - columns.len()) * (height - rows.len()));
    cuts.into_iter().map(move |(columns, rows)| {
        let skip = |at: usize, cut: &Range<usize>| if at < cut.start { at } else { at + cut.len() };
        Grid::from_fn(width - columns.len(), height - rows.len(), |x, y| {
            grid.row(skip(y, &rows))[skip(x, &columns)]
        })
    })
}

/// `grid` with one cell replaced by `simplify` of it, for each cell that this changes.
pub(crate) fn simpler_grids<C: Copy + PartialEq>(
    grid: Grid<C>,
    simplify: fn(C) -> C,
) -> impl Iterator<Item = Grid<C>> {
    (0..grid.cells().len()).filter_map(move |at| {
        let cell = grid.cells()[at];
        (simplify(cell) != cell).then(|| {
            let mut simpler = grid.clone();
            simpler.row_mut(at / grid.width())[at % grid.width()] = simplify(cell);
            simpler
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_loses_each_row_and_each_column_in_turn() {
        let grid = |rows: &[&str]| Grid::<u8>::from_rows(rows).unwrap();
        let expected: [&[&str]; 5] = [
            &["def"],
            &["abc"],
            &["bc", "ef"],
            &["ac", "df"],
            &["ab", "de"],
        ];
        assert!(smaller_grids(grid(&["abc", "def"])).eq(expected.map(grid)));
        assert_eq!(smaller_grids(grid(&["a"])).count(), 0);
    }
}
