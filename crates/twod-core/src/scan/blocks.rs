//! Cutting a text into overlapping blocks, so that working space does not grow with it.

use twod_grid::{GridView, Region, Symbol};

use crate::matcher::GroupShape;

/// With patterns of at most [`MAX_CELLS`](crate::MAX_CELLS), this keeps a block's sides in a `u32`.
const MAX_STEP: usize = 1 << 30;

/// Part of a text. It owns the starts `x < columns`, `y < rows`, and every start has one owner.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block<'a, T: Symbol> {
    /// The cells that the occurrences at those starts can cover.
    pub(super) cells: GridView<'a, T>,
    /// Where the block lies in the text.
    pub(super) x: usize,
    pub(super) y: usize,
    pub(super) columns: usize,
    pub(super) rows: usize,
}

/// The blocks that own the starts with `y < start_rows`, up to `across` by `down` of them each.
pub(super) fn blocks<T: Symbol>(
    text: GridView<'_, T>,
    shape: GroupShape,
    start_rows: usize,
    across: usize,
    down: usize,
) -> impl Iterator<Item = Block<'_, T>> {
    let all_columns = text.width().saturating_sub(shape.width - 1);
    let all_rows = start_rows.min(text.height());
    let (across, down) = (across.min(MAX_STEP), down.min(MAX_STEP));
    (0..all_rows).step_by(down).flat_map(move |y| {
        (0..all_columns).step_by(across).map(move |x| {
            let columns = across.min(all_columns - x);
            let rows = down.min(all_rows - y);
            let height = (rows + shape.max_height - 1).min(text.height() - y);
            Block {
                cells: text.crop(Region::new(x, y, columns + shape.width - 1, height)),
                x,
                y,
                columns,
                rows,
            }
        })
    })
}

/// The start rows of a block whose working space follows its height. Blocks taller than the papers'
/// 3m/2 have the same bound and read the text about 1.25 times, not 3 times.
pub(super) fn band_rows(shape: GroupShape) -> usize {
    shape.max_height.saturating_mul(4).max(320)
}
