//! Grids with chosen symmetries, for each class of periodicity.

use twod_grid::Grid;

/// A grid that agrees with itself when moved by each `(dx, dy)` of `symmetries`, and is otherwise
/// free: `colour(x, y)` is asked once for each set of cells that they tie together, at its first.
///
/// Two symmetries of one quadrant leave two corners untied, which makes a radiant grid.
pub fn symmetric_grid<T: Copy>(
    width: usize,
    height: usize,
    symmetries: &[(isize, isize)],
    mut colour: impl FnMut(usize, usize) -> T,
) -> Grid<T> {
    let mut cells = vec![None; width * height];
    Grid::from_fn(width, height, |x, y| {
        let value = cells[y * width + x].unwrap_or_else(|| colour(x, y));
        let mut tied = vec![(x, y)];
        while let Some((x, y)) = tied.pop() {
            if x < width && y < height && cells[y * width + x].replace(value).is_none() {
                let moves = symmetries
                    .iter()
                    .flat_map(|&(dx, dy)| [(dx, dy), (-dx, -dy)]);
                tied.extend(
                    moves.map(|(dx, dy)| (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy))),
                );
            }
        }
        value
    })
}
