//! What both kinds of dictionary are made of: the stored patterns, their searchers, and the meaning
//! of each slot.

use std::ops::Range;

use twod_approx::{
    ApproxScratch, ApproxSearcher, Found, Masks, Matching, NewPattern, Searcher, Store,
};
use twod_compressed::stored::AnyMatcher;
use twod_core::{Matcher, MemoryUsage, Slot};
use twod_filter::{ExactScratch, ExactSearcher, PieceFilter, ProbeScratch, TextWindow};
use twod_grid::{PatternId, Symbol};

use crate::builder::Builder;
use crate::cell_rules::CellRules;
use crate::compressed::Anchors;
use crate::forms::FormTable;
use crate::pattern::{OwnedPattern, Pattern};

/// The working space of one thread. It serves any dictionary, also after an update.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    exact: ExactScratch<twod_core::scan::Scratch>,
    approx: ApproxScratch<ProbeScratch>,
}

impl Scratch {
    /// Frees what was learnt of the last text. It must come before each other text or dictionary.
    pub(crate) fn forget_text(&mut self) {
        self.exact.forget_text();
    }
}

#[derive(Debug)]
pub(crate) struct Index<T: Symbol, M> {
    pub(crate) options: Builder,
    pub(crate) matcher: M,
    pub(crate) masks: Masks,
    exact: ExactSearcher,
    approx: ApproxSearcher<T, PieceFilter>,
    pub(crate) forms: FormTable,
    /// Set for a dictionary that was loaded from a file with such fields.
    pub(crate) rules: Option<CellRules>,
    anchors: Anchors<T>,
}

impl<T: Symbol, M: Matcher<T>> Index<T, M> {
    /// The index of a matcher whose patterns are still to be [inserted](Self::insert).
    pub(crate) fn new(options: &Builder, matcher: M, forms: FormTable) -> Self {
        let filter = options.filter_options();
        Self {
            options: options.clone(),
            matcher,
            masks: Masks::default(),
            exact: ExactSearcher::new(filter),
            approx: ApproxSearcher::new(
                options.comparison,
                options.mismatches,
                filter.kernels,
                PieceFilter::new(filter),
            ),
            forms,
            rules: None,
            anchors: Anchors::default(),
        }
    }

    /// Adds patterns that are already in the matcher and in `forms`. With `keeps_room`, more may follow.
    pub(crate) fn insert(&mut self, patterns: Vec<NewPattern<'_, T>>, keeps_room: bool) {
        self.insert_each(patterns.len(), &|at| patterns[at], keeps_room);
    }

    /// As [`insert`](Self::insert), for the `count` patterns that `pattern_at` gives.
    pub(crate) fn insert_each<'p>(
        &mut self,
        count: usize,
        pattern_at: &dyn Fn(usize) -> NewPattern<'p, T>,
        keeps_room: bool,
    ) {
        // The searchers want the patterns with the fewest fixed cells first.
        let (mut exact, mut inexact) = (Vec::new(), Vec::new());
        for at in 0..count {
            let NewPattern { slot, cells, fixed } = pattern_at(at);
            if let Some(fixed) = fixed {
                self.masks.insert(slot, fixed);
            }
            let key = (Pattern { cells, fixed }.fixed_cells() as u32, at as u32);
            let matching = self.forms.get(slot).matching;
            self.anchors.insert(slot, matching, cells);
            if matching == Matching::Exact {
                self.exact.observe(cells, fixed);
                exact.push(key);
            } else {
                self.approx.observe(cells, fixed);
                inexact.push(key);
            }
        }
        if !keeps_room {
            self.masks.shrink_to_fit();
        }
        exact.sort_unstable();
        inexact.sort_unstable();
        let lend = |(_, at): (u32, u32)| pattern_at(at as usize);
        (self.exact).insert_each(&self.matcher, &mut exact.into_iter().map(lend), keeps_room);
        let store = Store {
            matcher: &self.matcher,
            masks: &self.masks,
        };
        let inexact: Vec<_> = inexact.into_iter().map(lend).collect();
        self.approx.insert_many(store, &inexact, keeps_room);
    }

    /// Whether `slot` holds exactly this pattern. O(its cells).
    pub(crate) fn holds(&self, slot: Slot, pattern: Pattern<'_, T>) -> bool {
        let (cells, fixed) = (self.matcher.pattern(slot), self.masks.to_grid(slot));
        OwnedPattern { cells, fixed }.lend().equals(pattern)
    }

    /// Takes a pattern's form out of `slot`, and says whether that leaves the slot vacant. The
    /// matcher must still hold it, and is not changed.
    pub(crate) fn remove(&mut self, slot: Slot, id: PatternId) -> bool {
        self.forms.remove(slot, id);
        if self.forms.get(slot).count > 0 {
            return false;
        }
        let store = Store {
            matcher: &self.matcher,
            masks: &self.masks,
        };
        match self.forms.get(slot).matching {
            Matching::Exact => self.exact.remove(store, slot),
            Matching::Inexact => self.approx.remove(store, slot),
        }
        self.masks.remove(slot);
        self.anchors.remove(slot, self.forms.get(slot).matching);
        true
    }

    /// The whole breakdown, given the matcher's own and the bytes that map ids to slots.
    pub(crate) fn memory_usage(&self, matcher: MemoryUsage, id_bytes: usize) -> MemoryUsage {
        let ids = self.forms.heap_bytes() + id_bytes;
        let searchers = Searcher::<T>::heap_bytes(&self.exact) + self.approx.heap_bytes();
        let filter = MemoryUsage::leaf("filter", searchers + self.masks.heap_bytes());
        MemoryUsage::from_parts(
            "dictionary",
            [
                matcher,
                filter,
                MemoryUsage::leaf("ids", ids),
                MemoryUsage::leaf("compressed", self.anchors.heap_bytes()),
            ],
        )
    }
}

/// An [`Index`] whatever its matcher, so that the search types need no parameter for it.
pub(crate) trait Searchable<T>: Sync {
    fn forms(&self) -> &FormTable;

    fn rules(&self) -> Option<&CellRules>;

    /// The height of the tallest pattern, and at least 1.
    fn tallest(&self) -> usize;

    /// Reports, in any order, the occurrences inside `window` that start in its rows `starts`.
    /// Their rows count from the first of those.
    fn search(
        &self,
        window: TextWindow<'_, T>,
        starts: Range<usize>,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(Found),
    ) where
        T: Symbol;

    fn options(&self) -> &Builder;

    fn matcher(&self) -> &AnyMatcher<'_, T>
    where
        T: Symbol;

    fn anchors(&self) -> &Anchors<T>;
}

impl<T: Symbol, M: Matcher<T, Scratch = twod_core::scan::Scratch>> Searchable<T> for Index<T, M> {
    fn rules(&self) -> Option<&CellRules> {
        self.rules.as_ref()
    }

    fn forms(&self) -> &FormTable {
        &self.forms
    }

    fn tallest(&self) -> usize {
        let (exact, approx) = (Searcher::<T>::extent(&self.exact), self.approx.extent());
        exact.1.max(approx.1).max(1)
    }

    fn search(
        &self,
        window: TextWindow<'_, T>,
        starts: Range<usize>,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(Found),
    ) {
        let store = Store {
            matcher: &self.matcher,
            masks: &self.masks,
        };
        let mut search =
            |window: TextWindow<'_, T>, starts: Range<usize>, found: &mut dyn FnMut(Found)| {
                let (band, start_rows) = (window.rows_from(starts.start), starts.len());
                self.exact
                    .search_band(store.matcher, window, starts, &mut scratch.exact, found);
                self.approx
                    .search(store, band, start_rows, &mut scratch.approx, found);
            };
        let Some(rules) = self.rules.as_ref().filter(|rules| rules.rewrites_texts()) else {
            return search(window, starts, found);
        };
        rules.for_each_strip(
            window.rows_from(starts.start),
            starts.len(),
            self.tallest(),
            |cells, top, start_rows| {
                let strip = TextWindow {
                    cells,
                    top: window.top + starts.start + top,
                    is_passing: true,
                };
                search(strip, 0..start_rows, &mut |mut one| {
                    one.y += top;
                    found(one);
                });
            },
        );
    }

    fn options(&self) -> &Builder {
        &self.options
    }

    fn matcher(&self) -> &AnyMatcher<'_, T> {
        &self.matcher
    }

    fn anchors(&self) -> &Anchors<T> {
        &self.anchors
    }
}
