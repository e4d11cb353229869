//! A search of a text that arrives row by row.

use std::fmt;

use twod_grid::{Match, Symbol};

use crate::error::RowError;
use crate::search::Search;
use crate::stream::Stream;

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
    search: Search<'d, T>,
    stream: Stream<T>,
}

impl<'d, T: Symbol> Scanner<'d, T> {
    pub(crate) fn new(search: Search<'d, T>, width: usize) -> Self {
        let mut stream = Stream::default();
        stream.start(search, width);
        Self { search, stream }
    }

    /// Copies the next row in, and gives the matches that can be reported now, which is usually none.
    ///
    /// The search runs as the iterator is read. What is left unread comes with the next call, and
    /// until then its rows are kept.
    ///
    /// # Errors
    /// If the row has the wrong length. It is then not taken.
    pub fn push_row(&mut self, row: &[T]) -> Result<Ready<'_, 'd, T>, RowError> {
        let (len, width) = (row.len(), self.stream.width());
        if len != width {
            let row = self.stream.rows_taken();
            return Err(RowError { row, len, width });
        }
        self.stream.push(row);
        Ok(Ready(self))
    }

    /// Ends the text, and gives the matches not yet reported.
    pub fn finish(mut self) -> Rest<'d, T> {
        self.stream.finish();
        Rest(self)
    }
}

impl<T> fmt::Debug for Scanner<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Scanner").field(&self.stream).finish()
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
        self.0.stream.next(self.0.search)
    }

    /// The upper bound is 0 when there is nothing to search or report, as after most rows.
    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.0.stream.is_idle().then_some(0))
    }

    fn count(self) -> usize {
        self.0.stream.count(self.0.search) as usize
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
