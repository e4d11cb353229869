//! What a search over runs asks of the place where its patterns are stored.

use twod_core::Slot;
use twod_grid::{RunGrid, Symbol};

use super::plans::Plans;
use crate::abf::{Plan, Start};

/// The patterns of a [`RunIndex`](super::RunIndex), by slot.
pub(super) trait RunPatterns<T: Symbol> {
    /// The pattern's width and height.
    fn size(&self, slot: Slot) -> (usize, usize);

    /// Compares the pattern with the text at `start`, where it fits. `buffer` is working space.
    fn occurs_at(
        &self,
        slot: Slot,
        text: &RunGrid<T>,
        start: Start,
        history: &mut History,
        buffer: &mut Vec<T>,
    ) -> bool;

    /// The pattern's plan. One that is not kept with the pattern goes into `plans`.
    fn plan<'a>(&'a self, slot: Slot, plans: &'a mut Plans<T>) -> &'a Plan<T>;
}

/// What one search has learnt from its comparisons of one pattern.
#[derive(Debug, Default)]
pub(super) struct History {
    /// The work so far, in runs compared.
    pub(super) spent: u64,
    /// A place where the text is known to hold the pattern, if the store is slow to read.
    pub(super) occurrence: Option<Start>,
    /// The row that differed last. The next candidate is likely to differ there too.
    first_row: u32,
}

impl History {
    /// Whether `equal(y, spent)` holds for each row `y` of a pattern. It adds its work to `spent`.
    #[inline]
    pub(super) fn all_rows(
        &mut self,
        height: usize,
        mut equal: impl FnMut(usize, &mut u64) -> bool,
    ) -> bool {
        let (mut y, mut spent) = (self.first_row as usize, self.spent);
        let all_equal = (0..height).all(|_| {
            let is_equal = equal(y, &mut spent);
            if is_equal {
                y = if y + 1 < height { y + 1 } else { 0 };
            }
            is_equal
        });
        (self.first_row, self.spent) = (y as u32, spent);
        all_equal
    }
}
