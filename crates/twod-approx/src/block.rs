//! The parts into which a search cuts its text.

use twod_core::interrupt;
use twod_grid::{GridView, Region, Symbol};

/// A rectangle of start positions, with all the cells that a pattern starting there can cover.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a, T: Symbol> {
    /// The cells, from the first start position on.
    pub cells: GridView<'a, T>,
    /// The column and row of the first cell in the whole text.
    pub origin: (usize, usize),
    /// The number of start positions across and down.
    pub starts: (usize, usize),
}

impl<'a, T: Symbol> Block<'a, T> {
    /// The block of the start positions in the first `start_rows` rows of `text`.
    pub fn whole(text: GridView<'a, T>, start_rows: usize) -> Self {
        Self {
            cells: text,
            origin: (0, 0),
            starts: (text.width(), start_rows.min(text.height())),
        }
    }

    /// Cuts it into blocks of at most `across` by `down` start positions, in reading order, for
    /// patterns no larger than `extent`. Each start position belongs to exactly one of them.
    /// They end early if the search is [interrupted](interrupt).
    pub fn split(
        self,
        (across, down): (usize, usize),
        extent: (usize, usize),
    ) -> impl Iterator<Item = Self> {
        let corners = (0..self.starts.1).step_by(down).flat_map(move |top| {
            (0..self.starts.0)
                .step_by(across)
                .map(move |left| (left, top))
        });
        let corners = corners.take_while(|_| !interrupt::is_requested());
        corners.map(move |(left, top)| {
            let starts = (
                across.min(self.starts.0 - left),
                down.min(self.starts.1 - top),
            );
            let covered = Region::new(left, top, starts.0 + extent.0 - 1, starts.1 + extent.1 - 1);
            Self {
                cells: self
                    .cells
                    .crop(covered.clipped(self.cells.width(), self.cells.height())),
                origin: (self.origin.0 + left, self.origin.1 + top),
                starts,
            }
        })
    }

    /// The start positions across and down at which a pattern of this size lies inside the block.
    #[inline]
    pub fn starts_for(&self, (width, height): (usize, usize)) -> (usize, usize) {
        (
            self.starts
                .0
                .min((self.cells.width() + 1).saturating_sub(width)),
            self.starts
                .1
                .min((self.cells.height() + 1).saturating_sub(height)),
        )
    }
}
