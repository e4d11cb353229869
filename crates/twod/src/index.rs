//! What both kinds of dictionary are made of: the stored patterns, their searchers, and the meaning
//! of each slot.

use twod_approx::{
    ApproxScratch, ApproxSearcher, Found, Masks, Matching, NewPattern, Searcher, Store,
};
use twod_core::{Matcher, MemoryUsage, Slot};
use twod_filter::{ExactScratch, ExactSearcher, PieceFilter, ProbeScratch};
use twod_grid::{Grid, GridView, Match, PatternId, Region, Symbol, Transform};

use crate::builder::Builder;
use crate::compressed::Companions;
use crate::pattern::Pattern;

/// The working space of one thread. It serves any dictionary, also after an update.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    exact: ExactScratch<twod_core::scan::Scratch>,
    approx: ApproxScratch<ProbeScratch>,
}

/// What a slot holds: one form of a pattern.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form {
    pub(crate) id: PatternId,
    pub(crate) transform: Transform,
    matching: Matching,
    /// 0 in a vacant slot.
    pub(crate) width: u32,
    height: u32,
}

impl Form {
    pub(crate) fn new<T: Symbol>(
        id: PatternId,
        transform: Transform,
        pattern: Pattern<'_, T>,
        options: &Builder,
    ) -> Self {
        Self {
            id,
            transform,
            matching: options.matching(pattern),
            width: pattern.cells.width() as u32,
            height: pattern.cells.height() as u32,
        }
    }

    /// The match that was `found` in a part of the text whose corner is at `origin`.
    #[inline]
    pub(crate) fn at(self, origin: (usize, usize), found: Found) -> Match {
        let (x, y) = (origin.0 + found.x, origin.1 + found.y);
        let placed = Match::new(
            self.id,
            Region::new(x, y, self.width as usize, self.height as usize),
        )
        .with_transform(self.transform)
        .with_mismatches(found.mismatches)
        .with_difference(found.difference);
        found.score.map_or(placed, |score| placed.with_score(score))
    }
}

#[derive(Debug)]
pub(crate) struct Index<T: Symbol, M> {
    pub(crate) options: Builder,
    pub(crate) matcher: M,
    pub(crate) masks: Masks,
    exact: ExactSearcher,
    approx: ApproxSearcher<T, PieceFilter>,
    /// By slot.
    pub(crate) forms: Vec<Form>,
    companions: Companions<T>,
}

impl<T: Symbol, M: Matcher<T>> Index<T, M> {
    /// The index of a matcher whose patterns are still to be [inserted](Self::insert).
    pub(crate) fn new(options: &Builder, matcher: M, forms: Vec<Form>) -> Self {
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
            companions: Companions::default(),
        }
    }

    /// Adds patterns that are already in the matcher and in `forms`. With `keeps_room`, more may follow.
    pub(crate) fn insert(&mut self, mut patterns: Vec<NewPattern<'_, T>>, keeps_room: bool) {
        self.companions = Companions::default();
        let matching = |pattern: &NewPattern<'_, T>| self.forms[pattern.slot.index()].matching;
        for pattern @ &NewPattern { slot, cells, fixed } in &patterns {
            if let Some(fixed) = fixed {
                self.masks.insert(slot, fixed);
            }
            match matching(pattern) {
                Matching::Exact => self.exact.observe(cells, fixed),
                Matching::Inexact => self.approx.observe(cells, fixed),
            }
        }
        if !keeps_room {
            self.masks.shrink_to_fit();
        }
        patterns.sort_by_cached_key(|pattern @ &NewPattern { cells, fixed, .. }| {
            (matching(pattern), Pattern { cells, fixed }.fixed_cells())
        });
        let (exact, inexact) = patterns
            .split_at(patterns.partition_point(|pattern| matching(pattern) == Matching::Exact));
        let store = Store {
            matcher: &self.matcher,
            masks: &self.masks,
        };
        self.exact.insert_many(store, exact, keeps_room);
        self.approx.insert_many(store, inexact, keeps_room);
    }

    /// Removes a slot's pattern from everything but the matcher, which must still hold it.
    pub(crate) fn remove(&mut self, slot: Slot) {
        let store = Store {
            matcher: &self.matcher,
            masks: &self.masks,
        };
        match self.forms[slot.index()].matching {
            Matching::Exact => self.exact.remove(store, slot),
            Matching::Inexact => self.approx.remove(store, slot),
        }
        self.masks.remove(slot);
        self.forms[slot.index()].width = 0;
        self.companions = Companions::default();
    }

    /// The whole breakdown, given the matcher's own and the bytes that map ids to slots.
    pub(crate) fn memory_usage(&self, matcher: MemoryUsage, id_bytes: usize) -> MemoryUsage {
        let ids = self.forms.capacity() * size_of::<Form>() + id_bytes;
        let searchers = Searcher::<T>::heap_bytes(&self.exact) + self.approx.heap_bytes();
        let filter = MemoryUsage::leaf("filter", searchers + self.masks.heap_bytes());
        MemoryUsage::from_parts(
            "dictionary",
            [
                matcher,
                filter,
                MemoryUsage::leaf("ids", ids),
                MemoryUsage::leaf("compressed", self.companions.heap_bytes()),
            ],
        )
    }
}

/// An [`Index`] whatever its matcher, so that the search types need no parameter for it.
pub(crate) trait Searchable<T>: Sync {
    fn forms(&self) -> &[Form];

    /// The height of the tallest pattern, and at least 1.
    fn tallest(&self) -> usize;

    /// Reports, in any order, the occurrences inside `text` that start in its first `start_rows` rows.
    fn search(
        &self,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(Found),
    );

    fn options(&self) -> &Builder;

    /// The occupied slots by pattern and transform, unless a pattern is inexact.
    fn exact_slots(&self) -> Option<Vec<Slot>>;

    fn pattern(&self, slot: Slot) -> Grid<T>;

    fn companions(&self) -> &Companions<T>
    where
        T: Symbol;
}

impl<T: Symbol, M: Matcher<T, Scratch = twod_core::scan::Scratch>> Searchable<T> for Index<T, M> {
    fn forms(&self) -> &[Form] {
        &self.forms
    }

    fn tallest(&self) -> usize {
        let (exact, approx) = (Searcher::<T>::extent(&self.exact), self.approx.extent());
        exact.1.max(approx.1).max(1)
    }

    fn search(
        &self,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(Found),
    ) {
        let store = Store {
            matcher: &self.matcher,
            masks: &self.masks,
        };
        self.exact
            .search(store, text, start_rows, &mut scratch.exact, found);
        self.approx
            .search(store, text, start_rows, &mut scratch.approx, found);
    }

    fn options(&self) -> &Builder {
        &self.options
    }

    fn exact_slots(&self) -> Option<Vec<Slot>> {
        let occupied = (0..)
            .map(Slot::new)
            .zip(&self.forms)
            .filter(|(_, form)| form.width > 0);
        let if_exact =
            |(slot, form): (Slot, &Form)| (form.matching == Matching::Exact).then_some(slot);
        let mut slots: Vec<Slot> = occupied.map(if_exact).collect::<Option<_>>()?;
        slots.sort_by_key(|slot| {
            (
                self.forms[slot.index()].id,
                self.forms[slot.index()].transform,
            )
        });
        Some(slots)
    }

    fn pattern(&self, slot: Slot) -> Grid<T> {
        self.matcher.pattern(slot)
    }

    fn companions(&self) -> &Companions<T> {
        &self.companions
    }
}
