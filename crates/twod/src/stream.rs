//! The whole state of one search, apart from its dictionary.

use std::fmt;

use twod_grid::{GridView, Match, Region, Symbol};

use crate::bands::{Bands, Progress};
use crate::search::Search;

/// The bytes of start rows that are gathered for one search. In a screenshot, with few matches,
/// this many stay in the cache and touch few fresh pages.
const SPARSE_BYTES: usize = 2 << 20;
/// Among dense matches each search also pulls the dictionary into the cache, so more rows are
/// gathered: that makes a tile map a third quicker.
const DENSE_BYTES: usize = 16 << 20;
/// Matches are dense if there is one in this many cells, as with tiles of 64×64 or less.
const CELLS_PER_DENSE_MATCH: usize = 4096;
/// The most start rows that are gathered, so that a narrow text on a pipe gives its matches soon.
const MAX_GATHERED_ROWS: usize = 4096;
/// The start rows that are gathered, within `DENSE_BYTES`, for each row of the tallest pattern.
/// The overlap rows are moved and searched twice, and this keeps them a small share of a 4K screen.
const ROWS_PER_OVERLAP_ROW: usize = 4;

/// The state of one search. It borrows nothing, so it can be kept beside its dictionary, and it keeps
/// its buffers from one text to the next, whichever dictionary searches that.
///
/// A text either arrives by rows ([`start`](Self::start)) or is in memory
/// ([`start_whole`](Self::start_whole)). Until the next start, every call must be given the same
/// search, of an unchanged dictionary, and the same text.
#[derive(Default)]
pub struct Stream<T> {
    bands: Bands,
    width: usize,
    /// The part of the text to search, clipped to its width. `None` before the first start.
    region: Option<Region>,
    rows_taken: usize,
    /// The window: `rows_held` rows of the region's width. The cells after them are stale, and are
    /// kept so that they need no zeroing.
    cells: Vec<T>,
    rows_held: usize,
    /// The start rows to gather before a search.
    gather: usize,
    /// The rows below a start row that a pattern can reach.
    overlap: usize,
    /// The matches given since the window last moved.
    reported: u64,
}

impl<T: Symbol> Stream<T> {
    /// Drops what is left of the last text, and starts on one of `width` cells that arrives by rows.
    pub fn start(&mut self, search: Search<'_, T>, width: usize) {
        let region = search.region.clipped(width, usize::MAX);
        let origin = (region.x(), region.y());
        self.bands.start(
            search,
            Progress {
                origin,
                ..Progress::default()
            },
        );
        (self.width, self.region) = (width, Some(region));
        (self.rows_taken, self.rows_held, self.reported) = (0, 0, 0);
        self.overlap = search.index.tallest() - 1;
        self.gather = self.rows_to_gather(match search.prefers_tall_bands() {
            true => DENSE_BYTES,
            false => SPARSE_BYTES,
        });
    }

    /// Takes the next row, of which `fill` must write every cell. Rows are kept until their matches
    /// have been read with [`next`](Self::next) or [`count`](Self::count).
    ///
    /// # Errors
    /// That of `fill`. The row is then not taken.
    #[inline]
    pub fn push_with<E>(&mut self, fill: impl FnOnce(&mut [T]) -> Result<(), E>) -> Result<(), E> {
        let row = self.room_for(self.width);
        if self.cells.len() < row + self.width {
            self.cells.resize(row + self.width, T::default());
        }
        fill(&mut self.cells[row..][..self.width])?;
        if let Some(region) = self.region_of_next_row() {
            if region.x() > 0 {
                let wanted = row + region.x()..row + region.right();
                self.cells.copy_within(wanted, row);
            }
            self.hold_row();
        }
        self.rows_taken += 1;
        Ok(())
    }

    /// Takes the next row, which has the text's width, and copies only its part in the region.
    pub(crate) fn push(&mut self, row: &[T]) {
        if let Some(region) = self.region_of_next_row() {
            let at = self.room_for(region.width());
            self.cells.truncate(at);
            self.cells
                .extend_from_slice(&row[region.x()..region.right()]);
            self.hold_row();
        }
        self.rows_taken += 1;
    }

    /// Ends a text that arrived by rows, so that its last matches can be read.
    pub fn finish(&mut self) {
        self.bands.progress.starts.end = self.rows_held;
        self.bands.progress.is_last = true;
    }

    /// Whether there is nothing to search or report, as after most rows.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.bands.is_idle()
    }

    /// The next match, in order, that the rows so far allow to be reported.
    #[inline]
    pub fn next(&mut self, search: Search<'_, T>) -> Option<Match> {
        let (cells, width, height) = (&self.cells, self.window_width(), self.rows_held);
        let found = self.bands.next(search, || window(cells, width, height))?;
        self.reported += 1;
        Some(found)
    }

    /// Consumes and counts the matches that [`next`](Self::next) would give.
    pub fn count(&mut self, search: Search<'_, T>) -> u64 {
        let window = window(&self.cells, self.window_width(), self.rows_held);
        let count = self.bands.count(search, window);
        self.reported += count;
        count
    }

    /// Drops what is left of the last text, and starts on one that is in memory.
    pub fn start_whole(&mut self, search: Search<'_, T>, text: GridView<'_, T>) {
        self.bands.start(search, search.window(text).1);
    }

    /// The next match, in order, in the text that [`start_whole`](Self::start_whole) was given.
    #[inline]
    pub fn next_in(&mut self, search: Search<'_, T>, text: GridView<'_, T>) -> Option<Match> {
        self.bands.next(search, || search.window(text).0)
    }

    /// Consumes and counts the matches that [`next_in`](Self::next_in) would give.
    pub fn count_in(&mut self, search: Search<'_, T>, text: GridView<'_, T>) -> u64 {
        self.bands.count(search, search.window(text).0)
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn rows_taken(&self) -> usize {
        self.rows_taken
    }

    #[inline]
    fn window_width(&self) -> usize {
        self.region.map_or(0, Region::width)
    }

    /// The region, if it has a cell of the next row.
    fn region_of_next_row(&self) -> Option<Region> {
        self.region.filter(|region| {
            region.width() > 0 && (region.y()..region.bottom()).contains(&self.rows_taken)
        })
    }

    /// Reserves room for `len` cells after the rows held, and gives their place in `cells`.
    fn room_for(&mut self, len: usize) -> usize {
        self.drop_searched_rows();
        let at = self.rows_held * self.window_width();
        if self.cells.capacity() < at + len {
            // Room that is never written to costs nothing, and spares a move.
            let rows = self.rows_to_gather(DENSE_BYTES) + self.overlap;
            let wanted = rows.saturating_mul(self.window_width());
            let wanted = wanted.min(2 * DENSE_BYTES / size_of::<T>()).max(at) + len;
            self.cells.reserve(wanted - self.cells.len());
        }
        at
    }

    /// Moves the overlap rows to the top of the window, once the rows above them are searched.
    fn drop_searched_rows(&mut self) {
        let searched = self.bands.progress.starts.end;
        if searched == 0 || !self.bands.progress.starts.is_empty() {
            return;
        }
        let width = self.window_width();
        let dense = (searched * width).div_ceil(CELLS_PER_DENSE_MATCH);
        if std::mem::take(&mut self.reported) >= dense as u64 {
            self.gather = self.rows_to_gather(DENSE_BYTES);
        }
        let overlap = searched * width..self.rows_held * width;
        self.cells.copy_within(overlap, 0);
        self.rows_held -= searched;
        self.bands.progress.origin.1 += searched;
        self.bands.progress.starts = 0..0;
    }

    /// Adds the row that was just written to the window.
    fn hold_row(&mut self) {
        self.rows_held += 1;
        if self.rows_held >= self.gather + self.overlap {
            self.bands.progress.starts.end = self.rows_held - self.overlap;
        }
    }

    fn rows_to_gather(&self, bytes: usize) -> usize {
        let rows_in = |bytes: usize| bytes / size_of::<T>() / self.window_width().max(1);
        let tallest = self.overlap + 1;
        let wanted = (ROWS_PER_OVERLAP_ROW * tallest).min(rows_in(DENSE_BYTES));
        let rows = rows_in(bytes).max(wanted).min(MAX_GATHERED_ROWS);
        rows.max(2 * tallest)
    }
}

fn window<T: Symbol>(cells: &[T], width: usize, height: usize) -> GridView<'_, T> {
    GridView::new(&cells[..width * height], width, height).expect("the slice has that many cells")
}

impl<T> fmt::Debug for Stream<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("width", &self.width)
            .field("rows_taken", &self.rows_taken)
            .finish_non_exhaustive()
    }
}
