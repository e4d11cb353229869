//! A changing set of patterns, with the paper's engine for each group of them.

use hashbrown::HashMap;
use twod_core::scan::{RowSearch, Search};
use twod_core::{
    BuildError, Case, Counters, GroupId, GroupShape, Matcher, MemoryUsage, Overrides, Pattern,
    PlainRows, Profile, RowId, Scratch, Slot, Totals,
};
use twod_grid::{Grid, GridView, Symbol};

use crate::group::{Context, Group};
use crate::patterns::{Kind, Patterns, Stored, WidthId, group_id, split_group_id};
use crate::settings::Settings;
use crate::store::DynamicStore;
use crate::tables::{Slab, trim_map};
use crate::width::Width;

/// A changing set of patterns of any sizes, searched for through [`Matcher`].
///
/// A pattern keeps its [`Slot`] for as long as it stays, and the slot may be given again afterwards.
/// See the [crate] page for an example and for which costs are amortised.
#[derive(Clone, Debug)]
pub struct DynamicMatcher<T: Symbol> {
    settings: Settings,
    patterns: Patterns,
    widths: Slab<Width<T>>,
    width_ids: HashMap<usize, WidthId>,
    totals: Totals,
    update_counters: Counters,
}

impl<T: Symbol> DynamicMatcher<T> {
    /// A matcher with no patterns. It takes no heap.
    pub fn new(profile: Profile) -> Self {
        Self::with_overrides(profile, Overrides::default())
    }

    /// As [`new`](Self::new), for tests and experiments.
    #[doc(hidden)]
    pub fn with_overrides(profile: Profile, overrides: Overrides) -> Self {
        Self {
            settings: Settings {
                profile,
                overrides,
                segment_rows: None,
            },
            patterns: Patterns::default(),
            widths: Slab::default(),
            width_ids: HashMap::new(),
            totals: Totals::default(),
            update_counters: Counters::default(),
        }
    }

    /// Makes `rows` rows fill a segment of any width that is added from now on, so that tests and
    /// experiments reach many segments with few patterns.
    #[doc(hidden)]
    #[must_use]
    pub fn with_segment_rows(mut self, rows: usize) -> Self {
        self.settings.segment_rows = Some(rows);
        self
    }

    /// Adds a pattern in the lowest free slot. Amortised expected time linear in its cells.
    ///
    /// # Errors
    ///
    /// If it is empty, or passes [`MAX_CELLS`](twod_core::MAX_CELLS) or
    /// [`MAX_SIDES`](twod_core::MAX_SIDES). Nothing has changed or been allocated by then.
    pub fn insert(&mut self, pattern: Pattern<'_, T>) -> Result<Slot, BuildError> {
        self.totals = self.totals.with([pattern.size()].into_iter())?;
        Ok(self.insert_same_width(&[pattern])[0])
    }

    /// Adds all of `patterns`, and returns their slots in the same order. In profile `small` their
    /// cells are compressed once, and not again at each merge of shards.
    ///
    /// ```
    /// use twod_core::{Matcher, Pattern, Profile};
    /// use twod_grid::Grid;
    ///
    /// let (wide, tall) = (Grid::<u8>::from_rows(["ab"])?, Grid::<u8>::from_rows(["a", "b"])?);
    /// let mut matcher = twod_dynamic::DynamicMatcher::new(Profile::Small);
    /// let slots = matcher.insert_many(&[wide.view(), tall.view()].map(Pattern::searched))?;
    /// assert_eq!(matcher.pattern(slots[1]), tall);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`insert`](Self::insert). None of them is added then.
    pub fn insert_many(&mut self, patterns: &[Pattern<'_, T>]) -> Result<Vec<Slot>, BuildError> {
        self.totals = self.totals.with(patterns.iter().map(Pattern::size))?;
        let width_of = |&index: &usize| patterns[index].cells().width();
        let mut by_width: Vec<usize> = (0..patterns.len()).collect();
        by_width.sort_by_key(width_of);
        let mut slots = vec![Slot::default(); patterns.len()];
        for indexes in by_width.chunk_by(|a, b| width_of(a) == width_of(b)) {
            let same_width: Vec<_> = indexes.iter().map(|&index| patterns[index]).collect();
            for (&index, slot) in indexes.iter().zip(self.insert_same_width(&same_width)) {
                slots[index] = slot;
            }
        }
        Ok(slots)
    }

    fn insert_same_width(&mut self, new: &[Pattern<'_, T>]) -> Vec<Slot> {
        let width = new[0].cells().width();
        let id = *self
            .width_ids
            .entry(width)
            .or_insert_with(|| WidthId(self.widths.insert(Width::new(width, self.settings))));
        self.widths[id.index()].insert(id, new, &mut self.patterns, &mut self.update_counters)
    }

    /// Takes out the pattern in `slot`, and tells whether there was one. Amortised expected time
    /// linear in its cells.
    pub fn remove(&mut self, slot: Slot) -> bool {
        let Some(stored) = self.patterns.get(slot.index()) else {
            return false;
        };
        let (id, (width, height)) = (stored.width, self.size(slot));
        self.totals = self.totals.without_copies((width, height), 1);
        self.widths[id.index()].remove(slot, &mut self.patterns, &mut self.update_counters);
        if self.widths[id.index()].is_empty() {
            self.widths.remove(id.index());
            self.width_ids.remove(&width);
            trim_map(&mut self.width_ids);
        }
        true
    }

    /// Whether a pattern is in `slot`. O(1).
    pub fn contains(&self, slot: Slot) -> bool {
        self.patterns.get(slot.index()).is_some()
    }

    /// How the rows are stored.
    pub fn profile(&self) -> Profile {
        self.settings.profile
    }

    /// The number of patterns, searched for or not.
    pub fn len(&self) -> usize {
        self.patterns.len()
    }

    /// Whether there is no pattern.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The engine that searches `group` now, if it has patterns. Between m/2 and m patterns that
    /// depends on the way the group came.
    #[doc(hidden)]
    pub fn case(&self, group: GroupId) -> Option<Case> {
        self.find_group(group).map(|(_, group)| group.case())
    }

    /// The number of patterns that `case` searches for now. O(widths).
    pub fn patterns_in(&self, case: Case) -> usize {
        let groups = self.widths.values().flat_map(Width::groups);
        groups
            .filter(|group| group.case() == case)
            .map(Group::len)
            .sum()
    }

    /// Builds every engine that no search has needed yet.
    #[doc(hidden)]
    pub fn build_engines(&self) {
        for width in self.widths.values() {
            let (store, patterns) = (&width.store, &self.patterns);
            (width.groups()).for_each(|group| group.build_engine(Context { store, patterns }));
        }
    }

    /// The work of all updates so far, with changes of engine, compactions and merges of shards. A
    /// name handed to an automaton counts once: the work within that is not seen.
    #[doc(hidden)]
    pub fn update_counters(&self) -> Counters {
        self.update_counters
    }

    /// The bytes of heap that the matcher keeps, at the cost of [`memory_usage`](Self::memory_usage).
    pub fn heap_bytes(&self) -> usize {
        self.memory_usage().bytes()
    }

    /// The heap by part: `store` holds the rows, and the other parts are the paper's extra space.
    /// O(patterns).
    pub fn memory_usage(&self) -> MemoryUsage {
        let tables = self.patterns.heap_bytes()
            + self.widths.heap_bytes()
            + self.width_ids.allocation_size();
        let names = self.patterns.values().map(Stored::heap_bytes).sum();
        let parts = self.widths.values().flat_map(Width::memory_usage);
        MemoryUsage::from_parts(
            "matcher",
            parts.chain([
                MemoryUsage::leaf("row names", names),
                MemoryUsage::leaf("tables", tables),
            ]),
        )
    }

    #[inline]
    fn locate(&self, slot: Slot) -> (&DynamicStore<T>, &[RowId]) {
        let stored = &self.patterns[slot.index()];
        (&self.widths[stored.width.index()].store, stored.names())
    }

    fn find_group(&self, group: GroupId) -> Option<(&DynamicStore<T>, &Group<T>)> {
        let (id, kind) = split_group_id(group);
        let width = self.widths.get(id.index())?;
        Some((&width.store, width.group(kind)?))
    }
}

impl<T: Symbol> twod_core::Sealed for DynamicMatcher<T> {}

impl<T: Symbol> Matcher<T> for DynamicMatcher<T> {
    type Scratch = Scratch;

    #[inline]
    fn size(&self, slot: Slot) -> (usize, usize) {
        let (store, rows) = self.locate(slot);
        (store.width(), rows.len())
    }

    #[inline]
    fn group(&self, slot: Slot) -> Option<GroupId> {
        let stored = &self.patterns[slot.index()];
        stored.kind.map(|kind| group_id(stored.width, kind))
    }

    fn group_bound(&self) -> usize {
        self.widths.bound() * Kind::ALL.len()
    }

    fn group_shape(&self, group: GroupId) -> Option<GroupShape> {
        self.find_group(group)
            .map(|(store, group)| shape_of(store, group))
    }

    #[inline]
    fn plain_rows(&self, slot: Slot) -> Option<PlainRows<'_, T>> {
        let stored = &self.patterns[slot.index()];
        self.widths[stored.width.index()].store.plain_rows(stored)
    }

    #[inline]
    fn may_equal(&self, slot: Slot, window: GridView<'_, T>) -> bool {
        let (store, rows) = self.locate(slot);
        store.may_equal(rows, window)
    }

    #[inline]
    fn compares_cells(&self) -> bool {
        self.profile() != Profile::Small
    }

    fn is_periodic(&self, group: GroupId) -> bool {
        matches!(split_group_id(group), (_, Kind::Periodic)) && self.find_group(group).is_some()
    }

    fn search_block_rows(
        &self,
        group: GroupId,
        search: RowSearch<'_, T>,
        scratch: &mut Scratch,
    ) -> bool {
        self.find_group(group)
            .is_some_and(|(store, group)| group.scan_rows(store, search, scratch))
    }

    fn pattern(&self, slot: Slot) -> Grid<T> {
        let (store, rows) = self.locate(slot);
        store.read(rows)
    }

    fn row_names(&self, slot: Slot, names: &mut Vec<RowId>) {
        names.extend_from_slice(self.locate(slot).1);
    }

    fn row_bound(&self, slot: Slot) -> usize {
        self.locate(slot).0.name_bound()
    }

    fn read_row(&self, slot: Slot, y: usize, from: usize, cells: &mut [T]) {
        let (store, rows) = self.locate(slot);
        store.read_row(rows[y], from, cells);
    }

    fn read_rows(&self, slot: Slot, ys: &[u32], cells: &mut [T]) {
        let (store, rows) = self.locate(slot);
        store.read_rows(ys.iter().map(|&y| rows[y as usize]), cells);
    }

    fn search_block(
        &self,
        group: GroupId,
        block: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(Slot, usize, usize),
    ) {
        if let Some((store, group)) = self.find_group(group) {
            let search = Search {
                text: block,
                shape: shape_of(store, group),
                start_rows,
                found,
            };
            group.scan(
                Context {
                    store,
                    patterns: &self.patterns,
                },
                search,
                scratch,
            );
        }
    }
}

fn shape_of<T: Symbol>(store: &DynamicStore<T>, group: &Group<T>) -> GroupShape {
    GroupShape {
        width: store.width(),
        max_height: group.max_height(),
    }
}
