//! The part of a large pattern from which its grams are drawn.

use twod_grid::{GridView, Region, Symbol};

/// The most cells across and down that are surveyed. A survey takes 16 bytes a cell, and a larger
/// one would rarely find better grams.
const SIDE: usize = 192;
/// Detail is added up in squares of this side.
const SQUARE: usize = SIDE / 3;

/// The window around the most detailed square of `cells`. `holes` is empty, or marks row by row the
/// cells that do not count; the window has a cell that does, if any is. O(cells).
pub(crate) fn focus<T: Symbol>(cells: GridView<'_, T>, holes: &[bool]) -> Region {
    let (width, height) = (cells.width(), cells.height());
    if width.max(height) <= SIDE {
        return Region::new(0, 0, width, height);
    }
    let detail = |&(left, top): &(usize, usize)| -> usize {
        let in_row = |y: usize| {
            let (row, above) = (cells.row(y), cells.row(y.saturating_sub(1)));
            let fixed = (left..width.min(left + SQUARE))
                .filter(move |x| holes.get(y * width + x) != Some(&true));
            fixed.map(move |x| {
                let (across, down) = (row[x] != row[x.saturating_sub(1)], row[x] != above[x]);
                1 + 8 * usize::from(across | down) + 256 * usize::from(across & down)
            })
        };
        (top..height.min(top + SQUARE)).flat_map(in_row).sum()
    };
    let squares = (0..height)
        .step_by(SQUARE)
        .flat_map(|top| (0..width).step_by(SQUARE).map(move |left| (left, top)));
    // The first of the best, since the search reads past each block as far as a gram lies into a pattern.
    let (left, top) = squares
        .min_by_key(|square| std::cmp::Reverse(detail(square)))
        .unwrap_or_default();
    let start =
        |square: usize, side: usize| square.saturating_sub(SQUARE).min(side.saturating_sub(SIDE));
    Region::new(
        start(left, width),
        start(top, height),
        width.min(SIDE),
        height.min(SIDE),
    )
}
