//! Compares candidates of compressed patterns with earlier occurrences in the text.
//!
//! As with plainly stored patterns, a batch is swept a few rows at a time, so that candidates side
//! by side read the text in order.

use twod_grid::{GridView, Symbol};

use super::compare::{ExactCandidate, LOOK_AHEAD, SWEEP_ROWS};
use super::known::prefetch_row;

/// A candidate whose pattern is known to lie elsewhere in the text.
#[derive(Clone, Copy)]
pub(super) struct Repeat<'a, T> {
    pub(super) candidate: ExactCandidate,
    pub(super) cells: GridView<'a, T>,
    /// The text from the corner of the earlier occurrence.
    pub(super) earlier: &'a [T],
}

impl<'a, T: Symbol> Repeat<'a, T> {
    /// The pairs of rows in the sweep that starts at `top`.
    #[inline]
    fn rows(self, top: usize) -> impl Iterator<Item = (&'a [T], &'a [T])> {
        let Self { cells, earlier, .. } = self;
        let ys = top..cells.height().min(top + SWEEP_ROWS);
        ys.map(move |y| {
            (
                cells.row(y),
                &earlier[y * cells.stride()..][..cells.width()],
            )
        })
    }
}

/// Empties `batch`, and appends to `equal` its candidates that equal their earlier occurrences.
pub(super) fn compare_repeats<T: Symbol>(
    batch: &mut Vec<Repeat<'_, T>>,
    equal: &mut Vec<ExactCandidate>,
) {
    let mut top = 0;
    while !batch.is_empty() {
        let mut kept = 0;
        for at in 0..batch.len() {
            for (row, known) in batch
                .get(at + LOOK_AHEAD)
                .into_iter()
                .flat_map(|later| later.rows(top))
            {
                prefetch_row(row);
                prefetch_row(known);
            }
            let repeat = batch[at];
            if !repeat.rows(top).all(|(row, known)| row == known) {
                continue;
            }
            if top + SWEEP_ROWS < repeat.cells.height() {
                batch[kept] = repeat;
                kept += 1;
            } else {
                equal.push(repeat.candidate);
            }
        }
        batch.truncate(kept);
        top += SWEEP_ROWS;
    }
}
