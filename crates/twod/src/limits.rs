//! The size of a dictionary, counted before any transform is made or any cell copied.

use twod_core::{MAX_CELLS, MAX_SIDES};

use crate::error::Fault;
use crate::symmetries::Symmetries;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    cells: usize,
    sides: usize,
}

impl Tally {
    fn of((width, height): (usize, usize), symmetries: Symmetries) -> Self {
        let forms = symmetries.transforms().len();
        Self {
            cells: width.saturating_mul(height).saturating_mul(forms),
            sides: width.saturating_add(height).saturating_mul(forms),
        }
    }

    pub(crate) fn cells(self) -> usize {
        self.cells
    }

    /// The tally without a pattern that it counts.
    pub(crate) fn without(self, size: (usize, usize), symmetries: Symmetries) -> Self {
        let removed = Self::of(size, symmetries);
        Self {
            cells: self.cells - removed.cells,
            sides: self.sides - removed.sides,
        }
    }

    /// The tally with one more pattern, if that is within the limits.
    pub(crate) fn with(self, size: (usize, usize), symmetries: Symmetries) -> Result<Self, Fault> {
        let added = Self::of(size, symmetries);
        let cells = self.cells.saturating_add(added.cells);
        let sides = self.sides.saturating_add(added.sides);
        if cells > MAX_CELLS {
            Err(Fault::Cells)
        } else if sides > MAX_SIDES {
            Err(Fault::Sides)
        } else {
            Ok(Self { cells, sides })
        }
    }
}
