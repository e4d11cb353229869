//! A search of a text that arrives row by row.

use std::fmt;
use std::ops::Range;

use twod_grid::{GridView, Match, Region, Symbol};

use crate::bands::{Bands, Stretch};
use crate::error::RowError;
use crate::search::Search;

/// The most bytes and rows that are gathered for one search. Each search pulls the dictionary into
/// the cache and wakes the threads: with a quarter of this, a tile map took a third longer.
const GATHERED_BYTES: usize = 16 << 20;
const GATHERED_ROWS: usize = 4096;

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
}

impl<'d, T: Symbol> Scanner<'d, T> {
    pub(crate) fn new(search: Search<'d, T>, width: usize) -> Self {
        let region = search.region.clipped(width, usize::MAX);
        let tallest = search.index.tallest();
        let row_bytes = region.width().max(1).saturating_mul(size_of::<T>());
        let gather = (GATHERED_BYTES / row_bytes).min(GATHERED_ROWS);
        Self {
            bands: Bands::new(search),
            width,
            region,
            rows_taken: 0,
            cells: Vec::new(),
            top: region.y(),
            starts: 0..0,
            gather: gather.max(2 * tallest),
            reach: tallest - 1,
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
                self.cells.drain(..self.starts.end * width);
                self.top += self.starts.end;
                self.starts = 0..0;
            }
            if self.cells.capacity() == 0 {
                let wanted = (self.gather + self.reach).saturating_mul(width);
                self.cells
                    .reserve_exact(wanted.min(2 * GATHERED_BYTES / size_of::<T>()));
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
        self.0.advance(Bands::next)
    }

    fn count(self) -> usize {
        self.0.advance(Bands::count) as usize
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
