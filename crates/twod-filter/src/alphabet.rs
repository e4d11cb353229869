//! Estimates how much a cell of a text tells, from the distinct values in the patterns.
//!
//! A gram of eight cells is rare in a photograph and common on a bilevel page. That decides the
//! lattice of a small piece, which has no room for a large gram.

use twod_grid::{GridView, Symbol};

/// The most that a cell is taken to tell, as in `screen`, whose neighbouring cells are much alike.
pub(crate) const MAX_BITS_PER_CELL: f32 = 3.0;
/// What each distinct value after the first adds, which is all that a cell of `glyphs` tells.
const BITS_PER_VALUE: f32 = 0.5;
/// More distinct values than this change nothing.
const MAX_VALUES: usize = 7;

/// The first few distinct values that were seen. Removing a pattern does not change them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Alphabet {
    values: [u64; MAX_VALUES],
    len: usize,
}

impl Alphabet {
    /// O(cells), or O(1) once enough values are known.
    pub(crate) fn observe<T: Symbol>(&mut self, cells: GridView<'_, T>) {
        for row in cells.rows() {
            if self.len == MAX_VALUES {
                return;
            }
            // The test for the first two values has no branch, so a bilevel row passes quickly.
            let [first, second] = [0, 1].map(|at| T::from_low_bits(self.values[at]));
            if self.len >= 2
                && row.iter().fold(true, |known, &cell| {
                    known & ((cell == first) | (cell == second))
                })
            {
                continue;
            }
            for value in row.iter().map(|cell| cell.to_u64()) {
                if self.len < MAX_VALUES && !self.values[..self.len].contains(&value) {
                    self.values[self.len] = value;
                    self.len += 1;
                }
            }
        }
    }

    /// The bits in which a cell could be stored, or `None` if there are too many values to tell.
    pub(crate) fn packed_bits(&self) -> Option<usize> {
        (self.len < MAX_VALUES).then(|| self.len.max(2).next_power_of_two().ilog2() as usize)
    }

    pub(crate) fn bits_per_cell(&self) -> f32 {
        (BITS_PER_VALUE * (self.len.max(2) - 1) as f32).min(MAX_BITS_PER_CELL)
    }
}
