//! Searches of run-length and LZ78 grids, and the choice between searching and decoding them.

use std::fmt;
use std::iter::FusedIterator;

use twod_compressed::stored::{Lz78Matches, RunMatches, RunOptions};
use twod_compressed::{Lz78Grid, RunGrid};
use twod_core::Profile;
use twod_grid::{Match, Region, Symbol};

use crate::builder::Engine;
use crate::search::Search;

mod anchors;
mod decoding;
mod direct;

pub(crate) use anchors::Anchors;
use decoding::Decoding;
use direct::{Direct, Source};

impl<'d, T: Symbol> Search<'d, T> {
    /// Every match in a run-length grid: those of [`find_iter`](Self::find_iter) on its cells.
    ///
    /// The runs are searched as they are, on one thread, in time that follows their number and not
    /// the area. Rows are decoded instead if a pattern has wildcards or mismatches, or if the engine is
    /// [`Engine::Auto`] and a sample of the rows shows that to be faster.
    ///
    /// The first search over runs reads every pattern, and the dictionary then keeps about 60 bytes
    /// for each, which updates maintain. It keeps no copy of their cells.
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
        let rows = region.y()..region.bottom();
        let cells = rows.flat_map(|y| text.runs(y).map(|(cell, _)| cell));
        if self.compares_as_stored(cells)
            && let Some(anchors) = self.index.anchors().index_for(self.index, text)
        {
            let options = RunOptions {
                max_height: self.index.tallest(),
                is_linear: self.index.options().engine == Engine::Linear,
            };
            let matches = RunMatches::new(anchors, self.index.matcher(), options, text, region);
            return self.direct(Source::Runs(Box::new(matches)));
        }
        self.decoded(region, move |x, y, cells| text.read(x, y, cells))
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
    /// band. It runs on the dictionary's own rows and linear engines, and keeps nothing else.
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
        let cells = text.phrases().map(|phrase| phrase.last());
        let matcher = self.index.matcher();
        // In place, the text is decoded again for each width.
        let is_small = self.index.options().profile == Profile::Small;
        if Lz78Matches::passes(matcher).is_some_and(|passes| passes <= 1 || is_small)
            && self.compares_as_stored(cells)
        {
            let matches = Lz78Matches::new(matcher, text, region);
            return self.direct(Source::Lz78(Box::new(matches)));
        }
        self.decoded(region, move |x, y, cells| {
            text.cursor(x, y).read(cells);
        })
    }

    /// The number of matches in an LZ78 grid. None is held unless overlaps are dropped, so the heap of
    /// a search in place does not grow with the text.
    pub fn count_lz78(self, text: &Lz78Grid<T>) -> u64 {
        self.find_iter_lz78(text).count() as u64
    }

    /// Whether the patterns are exact, and a text of these cells needs no rewriting of its alpha.
    /// Only decoded rows can be compared in any other way.
    fn compares_as_stored(self, mut cells: impl Iterator<Item = T>) -> bool {
        let rules = self.index.rules().filter(|rules| rules.rewrites_texts());
        self.index.anchors().all_exact()
            && rules.is_none_or(|rules| !cells.any(|cell| rules.changes(cell)))
    }

    fn direct(self, source: Source<'d, T>) -> CompressedIter<'d, T> {
        CompressedIter(Way::Direct(Box::new(Direct::new(self, source))))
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

enum Way<'a, T: Symbol> {
    Direct(Box<Direct<'a, T>>),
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
            Way::Direct(direct) => direct.next(),
        }
    }

    fn count(self) -> usize {
        match self.0 {
            Way::Decoded(decoding) => (*decoding).count(),
            Way::Direct(direct) => (*direct).count(),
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
