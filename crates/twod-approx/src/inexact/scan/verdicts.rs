//! Decides the places that pass a pattern's probes, and reuses what neighbouring places showed.

use twod_core::Slot;
use twod_grid::Symbol;

use super::repeats::Repeats;
use super::{Tile, set_bits};
use crate::block::Block;
use crate::inexact::InexactCounters;
use crate::rows::{Rows, Window};
use crate::searcher::Found;
use crate::verify::{Distance, Verifier};

/// Finding the repeats takes about this long for each cell of a block of `screen`. They are found
/// once verification has taken as long, which at most doubles its time.
const REPEATS_NANOS_PER_CELL: usize = 1;

/// The outcome at the last place that was decided in one column.
#[derive(Clone, Copy, Debug, Default)]
struct Verdict {
    /// The place's row, plus the `first_row` of its pattern.
    row: u64,
    distance: Option<Distance>,
}

#[derive(Debug, Default)]
pub(super) struct Verdicts {
    by_column: Vec<Verdict>,
    /// Rows are numbered on from pattern to pattern, so that old verdicts need no clearing.
    first_row: u64,
    repeats: Repeats,
    has_repeats: bool,
    /// The estimated time that verification has taken in this block.
    nanos: usize,
}

impl Verdicts {
    pub(super) fn start_block(&mut self, columns: usize) {
        self.by_column.resize(columns, Verdict::default());
        (self.has_repeats, self.nanos) = (false, 0);
    }

    /// Reports the matches among the places of `tiles`, which are in reading order.
    pub(super) fn report<T: Symbol>(
        &mut self,
        verifier: &Verifier,
        (slot, pattern): (Slot, &Rows<'_>),
        block: Block<'_, T>,
        tiles: &[Tile],
        counters: &mut InexactCounters,
        found: &mut dyn FnMut(Found),
    ) {
        // The gap keeps the last row of one pattern from passing as the row above the next one's first.
        self.first_row += 2;
        // A row of the text that spoilt one window is likely to spoil its neighbours, so it is compared first.
        let mut suspect_row = 0usize;
        for tile in tiles {
            if !self.has_repeats {
                self.find_repeats_if_due(block);
            }
            for (y, &places) in (tile.y..).zip(&tile.places) {
                let row = self.first_row + y as u64;
                for x in set_bits(places).map(|bit| tile.x + bit) {
                    let distance = match self.repeated(x, y, pattern.size()) {
                        Some(verdict) => {
                            counters.repeats += 1;
                            verdict.distance
                        }
                        None => {
                            let first = suspect_row
                                .checked_sub(y)
                                .filter(|&first| first < pattern.size().1);
                            let outcome = verifier.verify(
                                pattern,
                                Window::at(block.cells, x, y),
                                first.unwrap_or(0),
                            );
                            counters.verified += 1;
                            self.nanos += pattern.nanos_to_compare(outcome.rows);
                            suspect_row = outcome.first_mismatch.map_or(suspect_row, |row| y + row);
                            outcome.distance
                        }
                    };
                    self.by_column[x] = Verdict { row, distance };
                    if let Some(distance) = distance {
                        found(distance.found(slot, block.origin.0 + x, block.origin.1 + y));
                    }
                }
            }
        }
        self.first_row += block.starts.1 as u64;
    }

    /// The verdict of a neighbouring window with the same cells, if one is known.
    #[inline]
    fn repeated(&self, x: usize, y: usize, size: (usize, usize)) -> Option<Verdict> {
        if !self.has_repeats {
            return None;
        }
        let row = self.first_row + y as u64;
        let [equals_left, equals_above] = self.repeats.of_window(x, y, size);
        if equals_above && self.by_column[x].row == row - 1 {
            return Some(self.by_column[x]);
        }
        let left = self.by_column[x.checked_sub(1)?];
        (equals_left && left.row == row).then_some(left)
    }

    fn find_repeats_if_due<T: Symbol>(&mut self, Block { cells, .. }: Block<'_, T>) {
        let size = (cells.width(), cells.height());
        if self.nanos < REPEATS_NANOS_PER_CELL * size.0 * size.1 {
            return;
        }
        let row = |y: usize| -> &[u8] { bytemuck::cast_slice(cells.row(y)) };
        match size_of::<T>() {
            1 => self.repeats.fill::<1>(size, &row),
            2 => self.repeats.fill::<2>(size, &row),
            4 => self.repeats.fill::<4>(size, &row),
            _ => self.repeats.fill::<8>(size, &row),
        }
        self.has_repeats = true;
    }
}
