//! A search of a text that arrives row by row.

use std::fmt;
use std::ops::Range;

use twod_grid::{GridView, Match, Region, Symbol};

use crate::bands::{Bands, Stretch};
use crate::error::RowError;
use crate::search::Search;

/// The bytes of start rows that are gathered for one search. Few stay in the cache, and take few
/// fresh pages. Among dense matches each search also pulls in the dictionary, so more are gathered:
/// that makes a tile map a third quicker.
const SPARSE_BYTES: usize = 2 << 20;
const DENSE_BYTES: usize = 16 << 20;
const MOST_ROWS: usize = 4096;
/// Matches are dense if there is one in this many cells.
const DENSE_CELLS: usize = 4096;

/// Searches a text that arrives row by row, in memory that does not grow with its height.
///
/// It gathers up to 16 MiB or 4,096 rows, or three times the tallest pattern's
/// height if that is more, and then gives their matches, in the usual order.
///
/// ```
/// use twod::{Dictionary, Grid};
///
/// let dictionary = Dictionary::new([&Grid::from_rows([b"a", b"b"])?])?;
/// let mut scanner = dictionary.scanner(3);
/// let mut found = Vec::new();
/// for row in [b"xxa", b"axb", b"bxx"] {
///     found.extend(scanner.push_row(row)?);
/// }
/// found.extend(scanner.finish());
/// assert_eq!(found.iter().map(|found| (found.x(), found.y())).collect::<Vec<_>>(), [(2, 0), (0, 1)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Scanner<'d, T> {
    bands: Bands<'d, T>,
    width: usize,
    /// The part of the text to search, clipped to its width.
    region: Region,
    rows_taken: usize,
    /// The region's rows from `top` down.
    cells: Vec<T>,
    top: usize,
    /// The rows of `cells` that can be searched now and have not been. Those before are done with.
    starts: Range<usize>,
    /// The start rows to gather before a search, and the rows below them that a pattern can reach.
    gather: usize,
    reach: usize,
    /// The matches given from the current `starts`.
    reported: usize,
}

impl<'d, T: Symbol> Scanner<'d, T> {
    pub(crate) fn new(search: Search<'d, T>, width: usize) -> Self {
        let region = search.region.clipped(width, usize::MAX);
        let reach = search.index.tallest() - 1;
        Self {
            bands: Bands::new(search),
            width,
            region,
            rows_taken: 0,
            cells: Vec::new(),
            top: region.y(),
            starts: 0..0,
            gather: rows_to_gather::<T>(SPARSE_BYTES, region.width(), reach),
            reach,
            reported: 0,
        }
    }

    /// Copies the next row in, and gives the matches that can be reported now, which is usually none.
    ///
    /// The search runs as the iterator is read. What is left unread comes with the next call, and
    /// until then its rows are kept.
    ///
    /// # Errors
    /// If the row has the wrong length. It is then not taken.
    pub fn push_row(&mut self, row: &[T]) -> Result<Ready<'_, 'd, T>, RowError> {
        if row.len() != self.width {
            return Err(RowError {
                row: self.rows_taken,
                len: row.len(),
                width: self.width,
            });
        }
        let width = self.region.width();
        if width > 0 && (self.region.y()..self.region.bottom()).contains(&self.rows_taken) {
            if self.starts.is_empty() && self.starts.end > 0 {
                let searched = self.starts.end * width;
                if std::mem::take(&mut self.reported) >= searched.div_ceil(DENSE_CELLS) {
                    self.gather = rows_to_gather::<T>(DENSE_BYTES, width, self.reach);
                }
                self.cells.drain(..searched);
                self.top += self.starts.end;
                self.starts = 0..0;
            }
            if self.cells.capacity() == 0 {
                // Room that is never written to costs nothing, and spares a move.
                let rows = rows_to_gather::<T>(DENSE_BYTES, width, self.reach) + self.reach;
                let wanted = rows.saturating_mul(width);
                self.cells
                    .reserve_exact(wanted.min(2 * DENSE_BYTES / size_of::<T>()));
            }
            self.cells
                .extend_from_slice(&row[self.region.x()..self.region.right()]);
            if self.rows_held() >= self.gather + self.reach {
                self.starts.end = self.rows_held() - self.reach;
            }
        }
        self.rows_taken += 1;
        Ok(Ready(self))
    }

    /// Ends the text, and gives the matches not yet reported.
    pub fn finish(mut self) -> Rest<'d, T> {
        self.starts.end = self.rows_held();
        Rest(self)
    }

    /// What is left unread of the last row's matches.
    pub(crate) fn ready(&mut self) -> Ready<'_, 'd, T> {
        Ready(self)
    }

    fn rows_held(&self) -> usize {
        self.cells.len() / self.region.width().max(1)
    }

    #[inline]
    fn advance<R>(&mut self, step: impl FnOnce(&mut Bands<'d, T>, &mut Stretch<'_, T>) -> R) -> R {
        let text = GridView::new(&self.cells, self.region.width(), self.rows_held());
        let mut stretch = Stretch {
            text: text.expect("only whole rows are held"),
            origin: (self.region.x(), self.top),
            starts: self.starts.clone(),
        };
        let result = step(&mut self.bands, &mut stretch);
        self.starts.start = self.starts.end - stretch.starts.len();
        result
    }
}

fn rows_to_gather<T>(bytes: usize, width: usize, reach: usize) -> usize {
    (bytes / size_of::<T>() / width.max(1))
        .min(MOST_ROWS)
        .max(2 * (reach + 1))
}

impl<T> fmt::Debug for Scanner<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scanner")
            .field("width", &self.width)
            .field("rows_taken", &self.rows_taken)
            .finish_non_exhaustive()
    }
}

/// The matches that a [`Scanner`] can report after a row. Its `count` does not sort them.
#[derive(Debug)]
#[must_use = "the rows are searched only as the iterator is read"]
pub struct Ready<'s, 'd, T>(&'s mut Scanner<'d, T>);

/// The last matches of a [`Scanner`]. Its `count` does not sort them.
#[derive(Debug)]
#[must_use = "the rows are searched only as the iterator is read"]
pub struct Rest<'d, T>(Scanner<'d, T>);

impl<T: Symbol> Iterator for Ready<'_, '_, T> {
    type Item = Match;

    #[inline]
    fn next(&mut self) -> Option<Match> {
        let found = self.0.advance(Bands::next)?;
        self.0.reported += 1;
        Some(found)
    }

    /// The upper bound is 0 when there is nothing to search or report, as after most rows.
    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let is_idle = self.0.starts.is_empty() && self.0.bands.is_drained();
        (0, is_idle.then_some(0))
    }

    fn count(self) -> usize {
        let count = self.0.advance(Bands::count) as usize;
        self.0.reported += count;
        count
    }
}

impl<T: Symbol> Iterator for Rest<'_, T> {
    type Item = Match;

    #[inline]
    fn next(&mut self) -> Option<Match> {
        Ready(&mut self.0).next()
    }

    fn count(mut self) -> usize {
        Ready(&mut self.0).count()
    }
}
