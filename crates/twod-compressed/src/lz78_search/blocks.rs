//! Reading a band of an LZ78 grid a block at a time, with one row of the block decoded at once.

use std::convert::Infallible;
use std::ops::ControlFlow;

use twod_core::{GroupShape, Slot};
use twod_grid::{Lz78Cursor, Lz78Grid, Region, RowSource, Symbol};

/// Is given the slot, `x` and `y` of each occurrence, and is not called again after a break.
pub(super) type Found<'f> = dyn FnMut(Slot, usize, usize) -> ControlFlow<()> + 'f;

/// The part of a text in which the occurrences that start in some rows lie.
#[derive(Clone, Copy, Debug)]
pub(super) struct Band<'a, T> {
    pub(super) text: &'a Lz78Grid<T>,
    pub(super) area: Region,
    /// Only occurrences that start in this many first rows of the area are reported.
    pub(super) start_rows: usize,
}

/// The rows of the current block. It holds a cursor for each, and one decoded row.
#[derive(Debug, Default)]
pub(super) struct BlockRows<'a, T> {
    cursors: Vec<Lz78Cursor<'a, T>>,
    row: Vec<T>,
    rows_read: usize,
}

impl<'a, T: Symbol> BlockRows<'a, T> {
    /// Cuts a band into blocks of `columns` start columns for patterns of `shape`, and has `search`
    /// report the occurrences in each, from left to right and in the block's own coordinates.
    pub(super) fn for_each_block(
        &mut self,
        band: Band<'a, T>,
        shape: GroupShape,
        columns: usize,
        found: &mut Found<'_>,
        mut search: impl FnMut(&mut Self, &mut dyn FnMut(Slot, usize, usize)),
    ) -> ControlFlow<()> {
        let Band { text, area, .. } = band;
        if shape.width > area.width() {
            return ControlFlow::Continue(());
        }
        let height = area.height().min(band.start_rows + shape.max_height - 1);
        self.cursors.clear();
        self.cursors
            .extend((area.y()..area.y() + height).map(|y| text.cursor(area.x(), y)));
        for left in (area.x()..=area.right() - shape.width).step_by(columns) {
            let width = (columns + shape.width - 1).min(area.right() - left);
            self.row.resize(width, T::default());
            self.rows_read = 0;
            let mut flow = ControlFlow::Continue(());
            search(self, &mut |slot, x, y| {
                if flow.is_continue() {
                    flow = found(slot, left + x, area.y() + y);
                }
            });
            flow?;
            for cursor in &mut self.cursors {
                cursor.skip(columns);
            }
        }
        ControlFlow::Continue(())
    }
}

impl<T: Symbol> RowSource<T> for BlockRows<'_, T> {
    type Error = Infallible;

    fn width(&self) -> usize {
        self.row.len()
    }

    #[inline]
    fn next_row(&mut self) -> Result<Option<&[T]>, Infallible> {
        let Some(mut cursor) = self.cursors.get(self.rows_read).copied() else {
            return Ok(None);
        };
        self.rows_read += 1;
        cursor.read(&mut self.row);
        Ok(Some(&self.row))
    }
}

/// The start columns of a block in Case I, whose rows then have 3m/2 cells.
pub(super) fn case_one_columns(shape: GroupShape) -> usize {
    shape.width / 2 + 1
}
