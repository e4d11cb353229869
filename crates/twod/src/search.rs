//! A search and its options.

use std::fmt;
use std::iter::FusedIterator;

use twod_grid::{GridView, Match, Region, Symbol};

use crate::bands::{Bands, Stretch};
use crate::index::Searchable;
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

    /// With `false`, drops each match whose rectangle overlaps that of a match reported before it.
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
        FindIter {
            bands: Bands::new(self),
            stretch: self.stretch(text),
        }
    }

    /// The number of matches. They are neither held nor sorted, unless overlaps are dropped.
    pub fn count(self, text: GridView<'_, T>) -> u64 {
        Bands::new(self).count(&mut self.stretch(text))
    }

    /// Whether there is a match. It stops at the band that has the first.
    pub fn is_match(self, text: GridView<'_, T>) -> bool {
        self.find_iter(text).next().is_some()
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
        let (
            Stretch {
                text,
                origin,
                starts,
            },
            forms,
        ) = (self.stretch(text), self.index.forms());
        self.index.worker().search(text, starts.end, &mut |one| {
            found(forms[one.slot.index()].at(origin, one));
        });
    }

    /// A search of a text that is `width` cells wide and arrives row by row.
    pub fn scanner(self, width: usize) -> Scanner<'d, T> {
        Scanner::new(self, width)
    }

    pub(crate) fn threads(self) -> usize {
        if self.parallel {
            rayon::current_num_threads()
        } else {
            1
        }
    }

    fn stretch(self, text: GridView<'_, T>) -> Stretch<'_, T> {
        let region = self.region.clipped(text.width(), text.height());
        Stretch {
            text: text.crop(region),
            origin: (region.x(), region.y()),
            starts: 0..if region.width() == 0 {
                0
            } else {
                region.height()
            },
        }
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
    bands: Bands<'d, T>,
    stretch: Stretch<'t, T>,
}

impl<T: Symbol> Iterator for FindIter<'_, '_, T> {
    type Item = Match;

    #[inline]
    fn next(&mut self) -> Option<Match> {
        self.bands.next(&mut self.stretch)
    }

    fn count(mut self) -> usize {
        self.bands.count(&mut self.stretch) as usize
    }
}

impl<T: Symbol> FusedIterator for FindIter<'_, '_, T> {}

impl<T> fmt::Debug for FindIter<'_, '_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FindIter")
            .field("rows_left", &self.stretch.starts)
            .finish_non_exhaustive()
    }
}
