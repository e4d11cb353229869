//! Decides the places that pass a pattern's probes, and reuses what neighbouring places showed.

use twod_core::{Slot, interrupt};
use twod_grid::Symbol;

use super::repeats::Repeats;
use super::sliding::Sliding;
use super::tiles::{Tile, set_bits};
use crate::block::Block;
use crate::inexact::InexactCounters;
use crate::rows::{Rows, Window};
use crate::searcher::Found;
use crate::verify::{Distance, Verifier};

/// Finding the repeats takes about this long for each cell of a block of `screen`. They are found
/// once verification has taken as long, which at most doubles its time.
const REPEATS_NANOS_PER_CELL: usize = 1;

/// How a place was decided, which suggests how to decide the place below it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Method {
    /// By a repeat, or by comparing a few rows.
    #[default]
    Quick,
    /// By comparing most of the rows.
    Long,
    Sliding,
}

/// The outcome at the last place that was decided in one column.
#[derive(Clone, Copy, Debug, Default)]
struct Verdict {
    /// The place's row, plus the `first_row` of its pattern.
    row: u64,
    distance: Option<Distance>,
    method: Method,
}

#[derive(Debug, Default)]
pub(super) struct Verdicts {
    by_column: Vec<Verdict>,
    /// Rows are numbered on from pattern to pattern, so that old verdicts need no clearing.
    first_row: u64,
    /// A row of the block that spoilt a window. It likely spoils the next one, so it is compared first.
    suspect_row: usize,
    repeats: Repeats,
    has_repeats: bool,
    sliding: Sliding,
    /// Whether sliding pays for the current pattern, once that has been asked.
    can_slide: Option<bool>,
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
        self.can_slide = None;
        for tile in tiles.iter().take_while(|_| !interrupt::is_requested()) {
            if !self.has_repeats {
                self.find_repeats_if_due(block);
            }
            for (y, &places) in (tile.y..).zip(&tile.places) {
                for x in set_bits(places).map(|bit| tile.x + bit) {
                    let (distance, method) = match self.repeated(x, y, pattern.size()) {
                        Some(verdict) => {
                            counters.repeats += 1;
                            (verdict.distance, Method::Quick)
                        }
                        None => self.compare(
                            verifier,
                            pattern,
                            Window::at(block.cells, x, y),
                            (x, y),
                            counters,
                        ),
                    };
                    self.by_column[x] = Verdict {
                        row: self.first_row + y as u64,
                        distance,
                        method,
                    };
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
    fn repeated(&self, x: usize, y: usize, size: (usize, usize)) -> Option<&Verdict> {
        if !self.has_repeats {
            return None;
        }
        let row = self.first_row + y as u64;
        let [equals_left, equals_above] = self.repeats.of_window(x, y, size);
        if equals_above && self.by_column[x].row == row - 1 {
            return Some(&self.by_column[x]);
        }
        let left = &self.by_column[x.checked_sub(1)?];
        (equals_left && left.row == row).then_some(left)
    }

    fn compare(
        &mut self,
        verifier: &Verifier,
        pattern: &Rows<'_>,
        window: Window<'_>,
        (x, y): (usize, usize),
        counters: &mut InexactCounters,
    ) -> (Option<Distance>, Method) {
        let (above, height) = (self.by_column[x], pattern.size().1);
        if above.row == self.first_row + y as u64 - 1
            && above.method != Method::Quick
            && *self
                .can_slide
                .get_or_insert_with(|| self.sliding.prepare(pattern, self.by_column.len()))
        {
            let follows = above.method == Method::Sliding;
            let distance = self
                .sliding
                .step(verifier, pattern, window, (x, y), follows);
            counters.slid += 1;
            self.nanos += pattern.nanos_to_compare(if follows { 1 } else { height });
            return (
                (distance.mismatches <= verifier.max_mismatches).then_some(distance),
                Method::Sliding,
            );
        }
        let first = self
            .suspect_row
            .checked_sub(y)
            .filter(|&first| first < height);
        let outcome = verifier.verify(pattern, window, first.unwrap_or(0));
        counters.verified += 1;
        self.nanos += pattern.nanos_to_compare(outcome.rows);
        self.suspect_row = outcome
            .first_mismatch
            .map_or(self.suspect_row, |row| y + row);
        (
            outcome.distance,
            if 2 * outcome.rows > height {
                Method::Long
            } else {
                Method::Quick
            },
        )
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
