//! A search and its options.

use std::fmt;
use std::iter::FusedIterator;

use twod_approx::Found;
use twod_filter::TextWindow;
use twod_grid::{GridView, Match, Region, Symbol};

use crate::bands::{Bands, Progress};
use crate::index::{Scratch, Searchable};
use crate::scanner::Scanner;

/// A dictionary with the options of a search. It is cheap to copy, and can search any number of texts.
///
/// ```
/// use twod::{Dictionary, Grid, Region};
///
/// let dictionary = Dictionary::new([&Grid::from_rows([b"aa"])?])?;
/// let text = Grid::from_rows([b"aaaaaa", b"aaaaaa"])?;
/// let search = dictionary.search().parallel(true).region(Region::new(1, 1, 5, 1)).overlapping(false);
/// let places: Vec<_> = search.find_iter(text.view()).map(|found| (found.x(), found.y())).collect();
/// assert_eq!(places, [(1, 1), (3, 1)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Search<'d, T> {
    pub(crate) index: &'d dyn Searchable<T>,
    pub(crate) region: Region,
    pub(crate) overlapping: bool,
    parallel: bool,
}

impl<'d, T: Symbol> Search<'d, T> {
    pub(crate) fn new(index: &'d dyn Searchable<T>) -> Self {
        Self {
            index,
            region: Region::new(0, 0, usize::MAX, usize::MAX),
            overlapping: true,
            parallel: false,
        }
    }

    /// Shares the work among the threads of the current rayon pool. The results do not change.
    pub fn parallel(self, parallel: bool) -> Self {
        Self { parallel, ..self }
    }

    /// Keeps to matches that lie wholly inside `region`, which may reach past the text. They are
    /// still reported in the whole text's coordinates.
    pub fn region(self, region: Region) -> Self {
        Self { region, ..self }
    }

    /// With `false`, no two reported matches overlap. Matches claim their rectangles in the order of
    /// fewest mismatches, and among equals in the order of the output. Those that get theirs are
    /// reported, in the usual order.
    ///
    /// A match with mismatches is held until no better one can overlap it, so memory grows with
    /// the matches in a few pattern heights of rows.
    pub fn overlapping(self, overlapping: bool) -> Self {
        Self {
            overlapping,
            ..self
        }
    }

    /// Every match, in the order of row, column, pattern and transform.
    ///
    /// The text is searched a band at a time as the iterator is read, so `take` saves work, and
    /// memory does not grow with the number of matches.
    pub fn find_iter<'t>(self, text: GridView<'t, T>) -> FindIter<'d, 't, T> {
        let (window, progress) = self.window(text);
        let mut bands = Bands::default();
        bands.start(self, progress);
        FindIter {
            search: self,
            window,
            bands,
        }
    }

    /// The number of matches. They are neither held nor sorted, unless overlaps are dropped.
    pub fn count(self, text: GridView<'_, T>) -> u64 {
        let FindIter {
            window, mut bands, ..
        } = self.find_iter(text);
        bands.count(self, window)
    }

    /// Whether there is a match. It stops at the band that has the first.
    pub fn is_match(self, text: GridView<'_, T>) -> bool {
        self.overlapping(true).find_iter(text).next().is_some()
    }

    /// Calls `found` on this thread with every match, in any order, which spares sorting them.
    ///
    /// ```
    /// let dot = twod::Grid::from_rows([b"."])?;
    /// let mut columns = 0;
    /// twod::Dictionary::new([&dot])?
    ///     .search()
    ///     .for_each(twod::Grid::from_rows([b"a.b."])?.view(), |found| columns += found.x());
    /// assert_eq!(columns, 1 + 3);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn for_each(self, text: GridView<'_, T>, mut found: impl FnMut(Match)) {
        if self.threads() > 1 || !self.overlapping {
            return self.find_iter(text).for_each(found);
        }
        let (window, Progress { origin, starts, .. }) = self.window(text);
        let window = TextWindow::whole(window);
        let (forms, scratch) = (self.index.forms(), &mut Scratch::default());
        if !forms.has_duplicates() {
            let report = &mut |one: Found| found(forms.get(one.slot).at(origin, one));
            return self.index.search(window, starts, scratch, report);
        }
        self.index.search(window, starts, scratch, &mut |one| {
            let form = forms.get(one.slot);
            let first = form.at(origin, one);
            found(first);
            if form.count > 1 {
                let duplicates = forms.duplicates(one.slot, 0);
                duplicates.for_each(|(_, duplicate)| found(duplicate.at(first)));
            }
        });
    }

    /// A search of a text that is `width` cells wide and arrives row by row.
    pub fn scanner(self, width: usize) -> Scanner<'d, T> {
        Scanner::new(self, width)
    }

    /// Whether each band has a large fixed cost. A score transforms its patterns anew for each.
    pub(crate) fn prefers_tall_bands(self) -> bool {
        self.index.options().comparison.score.is_some()
    }

    pub(crate) fn threads(self) -> usize {
        if self.parallel {
            rayon::current_num_threads()
        } else {
            1
        }
    }

    /// The part of a text in memory that is to be searched, with all its rows still to do.
    pub(crate) fn window(self, text: GridView<'_, T>) -> (GridView<'_, T>, Progress) {
        let region = self.region.clipped(text.width(), text.height());
        let rows = if region.width() == 0 {
            0
        } else {
            region.height()
        };
        let (origin, starts) = ((region.x(), region.y()), 0..rows);
        (
            text.crop(region),
            Progress {
                origin,
                starts,
                is_last: true,
            },
        )
    }
}

impl<T> fmt::Debug for Search<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("region", &self.region)
            .field("overlapping", &self.overlapping)
            .field("parallel", &self.parallel)
            .finish_non_exhaustive()
    }
}

/// The matches in a text, in order. Made by [`Search::find_iter`].
#[must_use = "the text is searched only as the iterator is read"]
pub struct FindIter<'d, 't, T> {
    search: Search<'d, T>,
    window: GridView<'t, T>,
    bands: Bands,
}

impl<T: Symbol> Iterator for FindIter<'_, '_, T> {
    type Item = Match;

    #[inline]
    fn next(&mut self) -> Option<Match> {
        self.bands.next(self.search, || self.window)
    }

    fn count(mut self) -> usize {
        self.bands.count(self.search, self.window) as usize
    }
}

impl<T: Symbol> FusedIterator for FindIter<'_, '_, T> {}

impl<T> fmt::Debug for FindIter<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FindIter")
            .field("rows_left", &self.bands.progress.starts)
            .finish_non_exhaustive()
    }
}
