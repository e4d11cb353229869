//! Searches of run-length and LZ78 grids, and the choice between searching and decoding them.

use std::fmt;
use std::iter::FusedIterator;

use twod_compressed::{Lz78FindIter, Lz78Grid, RunFindIter, RunGrid};
use twod_grid::{Match, Region, Symbol};

use crate::index::Form;
use crate::overlap::Claims;
use crate::search::Search;

mod companions;
mod decoding;

pub(crate) use companions::Companions;
use decoding::Decoding;

/// What expanding a run costs, in the steps of [`twod_compressed::RunDictionary::estimated_steps`].
const EXPANDING_STEPS: u64 = 3;

impl<'d, T: Symbol> Search<'d, T> {
    /// Every match in a run-length grid: those of [`find_iter`](Self::find_iter) on its cells.
    ///
    /// The runs are searched as they are, on one thread, in time that follows their number and not
    /// the area. Rows are decoded instead if a sample of them shows that to be faster, or if a pattern
    /// has wildcards or mismatches. The first such search makes the dictionary keep its patterns as
    /// runs too.
    ///
    /// ```
    /// use twod::{Dictionary, Grid, RunGrid};
    ///
    /// let mut field = RunGrid::<u8>::builder(1_000_000)?;
    /// field.push_flat_rows(0, 10_000)?;
    /// field.push(0, 777_777)?;
    /// field.end_row_with(1)?;
    /// let field = field.finish()?;
    ///
    /// let dictionary = Dictionary::new([&Grid::from_rows([[0u8, 0], [0, 1]])?])?;
    /// let found = dictionary.search().find_iter_runs(&field).next().unwrap();
    /// assert_eq!((found.x(), found.y()), (777_776, 9_999));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_iter_runs(self, text: &'d RunGrid<T>) -> CompressedIter<'d, T> {
        let region = self.region.clipped(text.width(), text.height());
        let area = text.width() as u64 * text.height() as u64;
        let decoding_steps = area + EXPANDING_STEPS * text.run_count() as u64;
        match self.index.companions().runs(self.index) {
            Some((dictionary, forms)) if dictionary.estimated_steps(text) <= decoding_steps => self
                .direct(
                    Source::Runs(Box::new(dictionary.find_within(text, region))),
                    forms,
                ),
            _ => self.decoded(region, move |x, y, cells| text.read(x, y, cells)),
        }
    }

    /// The number of matches in a run-length grid. Unless overlaps are dropped or rows are decoded,
    /// a stretch of matches of a flat pattern is counted in one step.
    pub fn count_runs(self, text: &RunGrid<T>) -> u64 {
        self.find_iter_runs(text).count() as u64
    }

    /// Every match in an LZ78 grid: those of [`find_iter`](Self::find_iter) on its cells.
    ///
    /// Rows are decoded a band at a time, as for a [`Scanner`](crate::Scanner). But if all patterns
    /// are of [`Case::I`](crate::Case::I), and have one width or the small profile, the search is in
    /// place: on one thread, it decodes one row of a block at a time, and holds only the matches of a
    /// band. The first such search makes the dictionary keep its patterns as phrases too.
    ///
    /// ```
    /// use twod::{Dictionary, Grid, Lz78Grid};
    ///
    /// let text = Lz78Grid::from_view(Grid::from_rows([b"abcabc", b"cabcab"])?.view())?;
    /// let dictionary = Dictionary::new([&Grid::from_rows([b"bc", b"ab"])?])?;
    /// let columns: Vec<_> = dictionary.search().find_iter_lz78(&text).map(|found| found.x()).collect();
    /// assert_eq!(columns, [1, 4]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_iter_lz78(self, text: &'d Lz78Grid<T>) -> CompressedIter<'d, T> {
        let region = self.region.clipped(text.width(), text.height());
        match self.index.companions().lz78(self.index) {
            Some((dictionary, forms)) => self.direct(
                Source::Lz78(Box::new(dictionary.find_within(text, region))),
                forms,
            ),
            None => self.decoded(region, move |x, y, cells| {
                text.cursor(x, y).read(cells);
            }),
        }
    }

    /// The number of matches in an LZ78 grid. None is held unless overlaps are dropped, so the heap of
    /// a search in place does not grow with the text.
    pub fn count_lz78(self, text: &Lz78Grid<T>) -> u64 {
        self.find_iter_lz78(text).count() as u64
    }

    fn direct(self, source: Source<'d, T>, forms: &'d [Form]) -> CompressedIter<'d, T> {
        let claims = (!self.overlapping).then(Claims::default);
        CompressedIter(Way::Direct {
            source,
            forms,
            claims,
        })
    }

    fn decoded(
        self,
        region: Region,
        read: impl Fn(usize, usize, &mut [T]) + Send + 'd,
    ) -> CompressedIter<'d, T> {
        CompressedIter(Way::Decoded(Box::new(Decoding::new(
            self,
            region,
            Box::new(read),
        ))))
    }
}

/// A search whose pattern ids are places in a list of forms.
enum Source<'a, T: Symbol> {
    Runs(Box<RunFindIter<'a, T>>),
    Lz78(Box<Lz78FindIter<'a, T>>),
}

enum Way<'a, T: Symbol> {
    Direct {
        source: Source<'a, T>,
        forms: &'a [Form],
        claims: Option<Claims>,
    },
    Decoded(Box<Decoding<'a, T>>),
}

/// The matches in a compressed grid, in order. Made by [`Search::find_iter_runs`] and
/// [`Search::find_iter_lz78`]. Its `count` does not sort them.
#[must_use = "the text is searched only as the iterator is read"]
pub struct CompressedIter<'a, T: Symbol>(Way<'a, T>);

impl<T: Symbol> CompressedIter<'_, T> {
    /// Whether reading it decodes whole rows. That takes time for every cell of the region, and memory
    /// for at least three times as many of its rows as the tallest pattern has.
    pub fn decodes_rows(&self) -> bool {
        matches!(self.0, Way::Decoded(_))
    }
}

impl<T: Symbol> Iterator for CompressedIter<'_, T> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        match &mut self.0 {
            Way::Decoded(decoding) => decoding.next(),
            Way::Direct {
                source,
                forms,
                claims,
            } => {
                // These matches are exact, so each is kept or dropped as soon as it is pushed.
                let is_kept = |found: &Match| {
                    claims.as_mut().is_none_or(|claims| {
                        claims.push(*found);
                        claims.pop().is_some()
                    })
                };
                let found = match source {
                    Source::Runs(matches) => matches.find(is_kept),
                    Source::Lz78(matches) => matches.find(is_kept),
                }?;
                let form = forms[found.pattern().index()];
                Some(Match::new(form.id, found.region()).with_transform(form.transform))
            }
        }
    }

    fn count(self) -> usize {
        match self.0 {
            Way::Decoded(decoding) => (*decoding).count(),
            Way::Direct {
                claims: Some(_), ..
            } => self.fold(0, |count, _| count + 1),
            Way::Direct {
                source: Source::Runs(matches),
                ..
            } => (*matches).count(),
            Way::Direct {
                source: Source::Lz78(matches),
                ..
            } => (*matches).count(),
        }
    }
}

impl<T: Symbol> FusedIterator for CompressedIter<'_, T> {}

impl<T: Symbol> fmt::Debug for CompressedIter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CompressedIter")
            .field("decodes_rows", &self.decodes_rows())
            .finish_non_exhaustive()
    }
}
