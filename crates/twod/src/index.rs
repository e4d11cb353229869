//! What both kinds of dictionary are made of: a matcher, its filter, and the meaning of its slots.

use twod_core::{Matcher, MemoryUsage, Slot};
use twod_filter::{Filter, Found};
use twod_grid::{Grid, GridView, Match, PatternId, Region, Symbol, Transform};

use crate::builder::Builder;
use crate::compressed::Companions;
use crate::pattern::Pattern;

/// The working space of one thread. It serves any dictionary, also after an update.
pub(crate) type Scratch = twod_filter::Scratch<twod_core::scan::Scratch>;

/// What a slot holds: one form of a pattern.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form {
    pub(crate) id: PatternId,
    pub(crate) transform: Transform,
    /// 0 in a vacant slot.
    pub(crate) width: u32,
    height: u32,
}

impl Form {
    pub(crate) fn new<T: Symbol>(
        id: PatternId,
        transform: Transform,
        pattern: Pattern<'_, T>,
    ) -> Self {
        Self {
            id,
            transform,
            width: pattern.cells.width() as u32,
            height: pattern.cells.height() as u32,
        }
    }

    /// The match that was `found` in a part of the text whose corner is at `origin`.
    #[inline]
    pub(crate) fn at(self, origin: (usize, usize), found: Found) -> Match {
        let (x, y) = (origin.0 + found.x, origin.1 + found.y);
        Match::new(
            self.id,
            Region::new(x, y, self.width as usize, self.height as usize),
        )
        .with_transform(self.transform)
        .with_mismatches(found.mismatches)
    }
}

#[derive(Debug)]
pub(crate) struct Index<T: Symbol, M> {
    pub(crate) options: Builder,
    pub(crate) matcher: M,
    pub(crate) filter: Filter<T>,
    /// By slot.
    pub(crate) forms: Vec<Form>,
    companions: Companions<T>,
}

impl<T: Symbol, M: Matcher<T>> Index<T, M> {
    /// The index of a matcher whose patterns are still to be entered in the filter.
    pub(crate) fn new(options: &Builder, matcher: M, forms: Vec<Form>) -> Self {
        Self {
            options: options.clone(),
            matcher,
            filter: Filter::new(options.filter_options()),
            forms,
            companions: Companions::default(),
        }
    }

    /// Enters in the filter patterns that the matcher holds. With `keeps_room`, more may follow.
    pub(crate) fn enter(&mut self, mut patterns: Vec<(Slot, Pattern<'_, T>)>, keeps_room: bool) {
        self.companions = Companions::default();
        for (_, pattern) in &patterns {
            self.filter.observe(pattern.cells, pattern.fixed);
        }
        patterns.sort_by_cached_key(|(_, pattern)| pattern.fixed_cells());
        let patterns = patterns
            .iter()
            .map(|&(slot, pattern)| (slot, pattern.cells, pattern.fixed));
        self.filter.insert_many(&self.matcher, patterns, keeps_room);
    }

    /// Takes a slot's pattern out of all but the matcher, which must still have it.
    pub(crate) fn withdraw(&mut self, slot: Slot) {
        self.filter.remove(&self.matcher, slot);
        self.forms[slot.index()].width = 0;
        self.companions = Companions::default();
    }

    /// The whole breakdown, given the matcher's own and the bytes that map ids to slots.
    pub(crate) fn memory_usage(&self, matcher: MemoryUsage, id_bytes: usize) -> MemoryUsage {
        let ids = self.forms.capacity() * size_of::<Form>() + id_bytes;
        let filter = MemoryUsage::leaf("filter", self.filter.heap_bytes());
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

    /// The occupied slots by pattern and transform, unless one has wildcards or mismatches.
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
        self.filter.extent().1.max(1)
    }

    fn search(
        &self,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(Found),
    ) {
        self.filter
            .search(&self.matcher, text, start_rows, scratch, found);
    }

    fn options(&self) -> &Builder {
        &self.options
    }

    fn exact_slots(&self) -> Option<Vec<Slot>> {
        let occupied = (0..)
            .map(Slot::new)
            .zip(&self.forms)
            .filter(|(_, form)| form.width > 0);
        let if_exact = |(slot, _)| self.matcher.group(slot).map(|_| slot);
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
