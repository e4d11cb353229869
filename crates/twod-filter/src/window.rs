//! The part of a large pattern from which its grams are drawn.

use twod_grid::{GridView, Region, Symbol};

/// The most cells across and down from which grams are chosen. Choosing takes 16 bytes per cell, and
/// the patterns of `diagonal-256` have no better grams outside such a window.
const SIDE: usize = 192;
/// Detail is added up in squares of this side, so the window is three squares each way.
const SQUARE: usize = SIDE / 3;

/// The window around the most detailed square of `cells`. It has a fixed cell if the pattern has. O(cells).
pub(crate) fn detailed_window<T: Symbol>(
    cells: GridView<'_, T>,
    fixed: Option<GridView<'_, bool>>,
) -> Region {
    let (width, height) = (cells.width(), cells.height());
    if width.max(height) <= SIDE {
        return Region::new(0, 0, width, height);
    }
    let detail = |&(left, top): &(usize, usize)| -> usize {
        let in_row = |y: usize| {
            let (row, above) = (cells.row(y), cells.row(y.saturating_sub(1)));
            let columns = (left..width.min(left + SQUARE))
                .filter(move |&x| fixed.is_none_or(|fixed| fixed.row(y)[x]));
            // A corner outweighs a straight edge, which outweighs a flat cell.
            columns.map(move |x| {
                let (across, down) = (row[x] != row[x.saturating_sub(1)], row[x] != above[x]);
                1 + 8 * usize::from(across | down) + 256 * usize::from(across & down)
            })
        };
        (top..height.min(top + SQUARE)).flat_map(in_row).sum()
    };
    let squares = (0..height)
        .step_by(SQUARE)
        .flat_map(|top| (0..width).step_by(SQUARE).map(move |left| (left, top)));
    // Ties go to the first square, since the further a gram lies into its pattern, the further the
    // search must read past each block.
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
