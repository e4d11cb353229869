//! Tells in O(1) whether a window equals the one to its left or the one above it.
//!
//! Such a window has its neighbour's verdict. That spares the comparisons in flat and striped parts
//! of a text, where a plain pattern matches or nearly matches at every place.

/// Summed-area tables of the cells that differ from their left and their upper neighbour.
#[derive(Debug, Default)]
pub(super) struct Repeats {
    /// The two counts over the cells above and to the left of each corner, modulo 2³². No pattern
    /// has that many cells.
    sums: Vec<[u32; 2]>,
    pitch: usize,
}

impl Repeats {
    /// Counts the cells of `N` bytes whose rows `row` lends. O(cells).
    pub(super) fn fill<'a, const N: usize>(
        &mut self,
        (width, height): (usize, usize),
        row: &dyn Fn(usize) -> &'a [u8],
    ) {
        self.pitch = width + 1;
        self.sums.clear();
        self.sums.resize(self.pitch * (height + 1), [0; 2]);
        for y in 0..height {
            let (cells, above) = (
                row(y).as_chunks::<N>().0,
                row(y.saturating_sub(1)).as_chunks::<N>().0,
            );
            let (earlier, sums) = self.sums[y * self.pitch..].split_at_mut(self.pitch);
            let (mut left, mut in_row) = (cells[0], [0u32; 2]);
            for ((sum, earlier), (&cell, &above)) in sums[1..]
                .iter_mut()
                .zip(&earlier[1..])
                .zip(cells.iter().zip(above))
            {
                in_row = [
                    in_row[0] + u32::from(cell != left),
                    in_row[1] + u32::from(cell != above),
                ];
                *sum = [0, 1].map(|table| earlier[table].wrapping_add(in_row[table]));
                left = cell;
            }
        }
    }

    /// Whether the window equals the one a column to its left, and the one a row above it. Each
    /// answer has a meaning only if that other window lies in the block.
    #[inline]
    pub(super) fn of_window(
        &self,
        x: usize,
        y: usize,
        (width, height): (usize, usize),
    ) -> [bool; 2] {
        let (top, bottom) = (y * self.pitch + x, (y + height) * self.pitch + x);
        let [a, b, c, d] = [top, top + width, bottom, bottom + width].map(|at| self.sums[at]);
        [0, 1].map(|table| a[table].wrapping_add(d[table]) == b[table].wrapping_add(c[table]))
    }
}
