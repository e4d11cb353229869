//! The Amir-Benson-Farach search: from candidates of one pattern to its occurrences, in time linear
//! in the candidates and the runs around them.
//!
//! Candidates that start in one small block overlap widely. Duels thin them until those left agree
//! wherever they overlap, and then one pass over the runs verifies them all. [`Plan`] chooses the
//! duels by the pattern's class of periodicity.

mod chains;
mod duels;
mod first_column;
mod plan;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use plan::Plan;
use twod_grid::{RunGrid, Symbol};
use twod_periodicity::Shift;

use crate::run_search::Counters;

/// The top left cell of a candidate that lies wholly inside the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Start {
    pub(crate) y: u32,
    pub(crate) x: u32,
}

impl Start {
    #[inline]
    fn shift_to(self, other: Self) -> Shift {
        Shift::new(
            other.x as isize - self.x as isize,
            other.y as isize - self.y as isize,
        )
    }
}

/// The place of a candidate in [`Field::starts`].
type Member = u32;

/// The size of the blocks that the starts are divided into.
#[derive(Clone, Copy, Debug)]
struct BlockSize {
    columns: usize,
    rows: usize,
}

impl BlockSize {
    #[inline]
    fn band(self, start: Start) -> u32 {
        start.y / self.rows as u32
    }

    #[inline]
    fn column(self, start: Start) -> u32 {
        start.x / self.columns as u32
    }
}

/// What one stage works on. It sets `alive` to false for the candidates that it rules out.
struct Field<'a, T: Symbol> {
    text: &'a RunGrid<T>,
    /// Distinct, and sorted by row and then column.
    starts: &'a [Start],
    alive: &'a mut [bool],
    counters: &'a mut Counters,
}
