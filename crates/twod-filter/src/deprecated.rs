//! The interface of version 0.1, which puts the exact and the inexact search behind one type.

#![allow(deprecated)]

use twod_approx::{
    Channels, Found, InexactScratch, InexactSearcher, Masks, Matching, NewPattern, Searcher, Store,
};
use twod_core::{Matcher, Slot};
use twod_grid::{Grid, GridView, Symbol};

use crate::exact::{Counters, ExactScratch, ExactSearcher};
use crate::inexact::PieceFilter;
use crate::options::Options;
use crate::probe::ProbeScratch;

/// Searches for the patterns of a [`Matcher`], with masks and mismatches.
///
/// ```
/// # #![allow(deprecated)]
/// use twod_core::{Pattern, Profile, Slot, StaticMatcher};
/// use twod_filter::{Filter, Options, Scratch};
/// use twod_grid::Grid;
///
/// let text = Grid::<u8>::from_rows(["....", ".ab.", ".cd."])?;
/// let pattern = Grid::<u8>::from_rows(["ab", "cd"])?;
/// let matcher = StaticMatcher::new(Profile::Fast, &[Pattern::searched(pattern.view())])?;
/// let mut filter = Filter::new(Options::default());
/// filter.insert(&matcher, Slot::new(0), pattern.view(), None);
///
/// let mut places = Vec::new();
/// filter.search(&matcher, text.view(), text.height(), &mut Scratch::default(), &mut |found| {
///     places.push((found.x, found.y));
/// });
/// assert_eq!(places, [(1, 1)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[deprecated(note = "use `Dictionary` or `DynamicDictionary` of the package `twod-search`")]
#[derive(Clone, Debug)]
pub struct Filter<T> {
    options: Options,
    masks: Masks,
    exact: ExactSearcher,
    inexact: InexactSearcher<T, PieceFilter>,
}

/// The working space of a [`Filter`]'s search, where `S` is the matcher's own.
#[deprecated(note = "use `Dictionary` or `DynamicDictionary` of the package `twod-search`")]
#[derive(Debug, Default)]
pub struct Scratch<S> {
    exact: ExactScratch<S>,
    inexact: InexactScratch<ProbeScratch>,
}

impl<S> Scratch<S> {
    /// The work done so far.
    #[doc(hidden)]
    pub fn counters(&self) -> Counters {
        let mut counters = self.exact.counters;
        counters.probes += self.inexact.counters.samples;
        counters.candidates += self.inexact.counters.candidates;
        counters
    }
}

/// In this interface, the caller shows a pattern's kind by the way it stores the pattern.
fn matching<T: Symbol>(matcher: &impl Matcher<T>, slot: Slot) -> Matching {
    matcher
        .group(slot)
        .map_or(Matching::Inexact, |_| Matching::Exact)
}

impl<T: Symbol> Filter<T> {
    /// A filter with no pattern.
    pub fn new(options: Options) -> Self {
        let prefilter = PieceFilter::new(options);
        Self {
            options,
            masks: Masks::default(),
            exact: ExactSearcher::new(options),
            // As in version 0.1, a pattern is sampled unless it would propose about every place.
            inexact: InexactSearcher::new(
                Channels::Unsigned,
                None,
                options.mismatches,
                options.kernels,
                prefilter,
            )
            .sampling_eagerly(),
        }
    }

    /// The settings that it was made with.
    pub fn options(&self) -> Options {
        self.options
    }

    /// The greatest width and the greatest height of any pattern.
    pub fn extent(&self) -> (usize, usize) {
        let (exact, inexact) = (Searcher::<T>::extent(&self.exact), self.inexact.extent());
        (exact.0.max(inexact.0), exact.1.max(inexact.1))
    }

    /// Learns from a pattern what texts are like, which guides the choice of grams for the patterns
    /// added after it. It changes no result. O(cells).
    pub fn observe(&mut self, cells: GridView<'_, T>, fixed: Option<GridView<'_, bool>>) {
        self.exact.observe(cells, fixed);
        self.inexact.observe(cells, fixed);
    }

    /// Adds the pattern that `matcher` holds in `slot`, whose `cells` are given again so that they
    /// need no decoding. Amortised O(cells). Adding small patterns first gives the fastest search.
    ///
    /// The matcher must [only store](twod_core::Pattern::stored) a pattern with a mask of `fixed`
    /// cells, and any pattern if mismatches are allowed. It must search for every other.
    pub fn insert(
        &mut self,
        matcher: &impl Matcher<T>,
        slot: Slot,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
    ) {
        let (patterns, matching) = ([NewPattern { slot, cells, fixed }], matching(matcher, slot));
        if let (Some(fixed), Matching::Inexact) = (fixed, matching) {
            self.masks.insert(slot, fixed);
        }
        let store = Store {
            matcher,
            masks: &self.masks,
        };
        match matching {
            Matching::Exact => self.exact.insert_many(store, &patterns, true),
            Matching::Inexact => self.inexact.insert_many(store, &patterns, true),
        }
    }

    /// Removes the pattern in `slot`, which `matcher` must still hold. Amortised O(cells).
    pub fn remove(&mut self, matcher: &impl Matcher<T>, slot: Slot) {
        let store = Store {
            matcher,
            masks: &self.masks,
        };
        match matching(matcher, slot) {
            Matching::Exact => self.exact.remove(store, slot),
            Matching::Inexact => self.inexact.remove(store, slot),
        }
        self.masks.remove(slot);
    }

    /// The fixed cells of the pattern in `slot`, if it has wildcards.
    pub fn mask(&self, _matcher: &impl Matcher<T>, slot: Slot) -> Option<Grid<bool>> {
        self.masks.to_grid(slot)
    }

    /// Gives back the room that was kept for more patterns.
    pub fn shrink_to_fit(&mut self) {
        self.masks.shrink_to_fit();
        self.exact.shrink_to_fit();
        self.inexact.shrink_to_fit();
    }

    /// The heap that the filter keeps. O(patterns).
    pub fn heap_bytes(&self) -> usize {
        self.masks.heap_bytes() + Searcher::<T>::heap_bytes(&self.exact) + self.inexact.heap_bytes()
    }

    /// Calls `found` once, in any order, for each occurrence that lies wholly inside `text` and
    /// starts in its first `start_rows` rows.
    ///
    /// For exact patterns the time is at worst a constant times that of the linear engines. Any other
    /// pattern may at worst be compared at every position.
    pub fn search<M: Matcher<T>>(
        &self,
        matcher: &M,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Scratch<M::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let store = Store {
            matcher,
            masks: &self.masks,
        };
        self.exact
            .search(store, text, start_rows, &mut scratch.exact, found);
        self.inexact
            .search(store, text, start_rows, &mut scratch.inexact, found);
    }
}
