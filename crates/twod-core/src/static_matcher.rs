//! A fixed set of patterns, with the papers' engine for each group of them.

use std::ops::Range;

use twod_grid::{Grid, GridView, Symbol};

use crate::build;
use crate::counters::Counters;
use crate::group::Group;
use crate::ids::{GroupId, RowId, Slot};
use crate::index::GroupIndex;
use crate::limits::BuildError;
use crate::matcher::{GroupShape, Matcher, PlainRows};
use crate::memory::MemoryUsage;
use crate::options::{Case, Overrides, Pattern, Profile};
use crate::scan::{RowSearch, RowStore, Scratch, Search, scan_periodic_rows};
use crate::slot_table::SlotTable;
use crate::static_store::StaticStore;

/// A fixed set of patterns of any sizes, searched for through [`Matcher`].
///
/// Beyond its store, a matcher keeps O(1) words a pattern row, and O(m) for each pattern in Case IIa.
///
/// ```
/// use twod_core::{Case, Matcher, Pattern, Profile, Slot, StaticMatcher};
/// use twod_grid::Grid;
///
/// let corner = Grid::<u8>::from_rows(["ab", "b."])?;
/// let matcher = StaticMatcher::new(Profile::Small, &[Pattern::searched(corner.view())])?;
/// assert_eq!(matcher.patterns_in(Case::IIa), 1);
/// assert_eq!(matcher.pattern(Slot::new(0)), corner);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct StaticMatcher<T: Symbol> {
    pub(crate) profile: Profile,
    pub(crate) slots: SlotTable,
    /// One for each width.
    pub(crate) stores: Box<[StaticStore<T>]>,
    pub(crate) groups: Box<[Group<T>]>,
    /// The work of the build, without that of the engines.
    pub(crate) store_counters: Counters,
}

impl<T: Symbol> StaticMatcher<T> {
    /// Stores `patterns`, each in the slot of its index. Expected time linear in their cells.
    ///
    /// # Errors
    ///
    /// If a pattern is empty, or they pass [`MAX_CELLS`](crate::MAX_CELLS) or
    /// [`MAX_SIDES`](crate::MAX_SIDES). No memory has been taken by then.
    pub fn new(profile: Profile, patterns: &[Pattern<'_, T>]) -> Result<Self, BuildError> {
        Self::with_overrides(profile, patterns, Overrides::default())
    }

    /// As [`new`](Self::new), for tests and experiments.
    #[doc(hidden)]
    pub fn with_overrides(
        profile: Profile,
        patterns: &[Pattern<'_, T>],
        overrides: Overrides,
    ) -> Result<Self, BuildError> {
        let matcher = build::build(profile, patterns, overrides)?;
        matcher.build_engines();
        Ok(matcher)
    }

    /// As [`new`](Self::new), but each group's linear engine is built by the first search that needs
    /// it, on whichever thread that is. [`heap_bytes`](Self::heap_bytes) counts it from then on.
    #[doc(hidden)]
    pub fn deferred(profile: Profile, patterns: &[Pattern<'_, T>]) -> Result<Self, BuildError> {
        build::build(profile, patterns, Overrides::default())
    }

    /// Builds the linear engines that no search has needed yet.
    #[doc(hidden)]
    pub fn build_engines(&self) {
        self.groups
            .iter()
            .for_each(|group| self.build_engine(group));
    }

    /// Builds the engines of the groups whose case is not known without them.
    pub(crate) fn build_undecided_engines(&self) {
        let undecided = self.groups.iter().filter(|group| group.case().is_none());
        undecided.for_each(|group| self.build_engine(group));
    }

    fn build_engine(&self, group: &Group<T>) {
        group.engine(&self.stores[group.store as usize], &self.slots);
    }

    /// How the rows are stored.
    pub fn profile(&self) -> Profile {
        self.profile
    }

    /// The number of patterns, searched for or not.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Whether there is no pattern.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The engine that searches `group`, if there is such a group.
    #[doc(hidden)]
    pub fn case(&self, group: GroupId) -> Option<Case> {
        self.groups.get(group.index())?.case()
    }

    /// The number of patterns that `case` searches for. O(groups).
    pub fn patterns_in(&self, case: Case) -> usize {
        let groups = self
            .groups
            .iter()
            .filter(|group| group.case() == Some(case));
        groups.map(Group::len).sum()
    }

    /// The work that the build did. A cell or name handed to a self-index, a suffix array or an
    /// automaton counts once: the work within those is not seen.
    #[doc(hidden)]
    pub fn build_counters(&self) -> Counters {
        let engines = self.groups.iter().map(Group::build_counters);
        engines.fold(self.store_counters, |sum, engine| sum + engine)
    }

    /// The bytes of heap that the matcher keeps.
    pub fn heap_bytes(&self) -> usize {
        self.memory_usage().bytes()
    }

    /// The heap by part: `store` holds the rows, and the other parts are the papers' extra space.
    pub fn memory_usage(&self) -> MemoryUsage {
        let tables =
            self.slots.heap_bytes() + size_of_val(&*self.stores) + size_of_val(&*self.groups);
        let parts = (self.stores.iter().flat_map(StaticStore::memory_usage))
            .chain(self.groups.iter().flat_map(Group::memory_usage))
            .chain([MemoryUsage::leaf("tables", tables)]);
        MemoryUsage::from_parts("matcher", parts)
    }

    #[inline]
    fn locate(&self, slot: Slot) -> (&StaticStore<T>, Range<usize>) {
        let (shape, rows) = self.slots.get(slot);
        (&self.stores[shape.store as usize], rows)
    }
}

impl<T: Symbol> crate::Sealed for StaticMatcher<T> {}

impl<T: Symbol> Matcher<T> for StaticMatcher<T> {
    type Scratch = Scratch;

    #[inline]
    fn size(&self, slot: Slot) -> (usize, usize) {
        let (store, rows) = self.locate(slot);
        (store.width(), rows.len())
    }

    #[inline]
    fn group(&self, slot: Slot) -> Option<GroupId> {
        self.slots.get(slot).0.group
    }

    fn group_bound(&self) -> usize {
        self.groups.len()
    }

    fn group_shape(&self, group: GroupId) -> Option<GroupShape> {
        self.groups.get(group.index()).map(|group| group.shape)
    }

    #[inline]
    fn plain_rows(&self, slot: Slot) -> Option<PlainRows<'_, T>> {
        let (store, rows) = self.locate(slot);
        store.plain_pattern(rows)
    }

    #[inline]
    fn may_equal(&self, slot: Slot, window: GridView<'_, T>) -> bool {
        let (store, rows) = self.locate(slot);
        store.pattern_may_equal(rows, window)
    }

    fn is_periodic(&self, group: GroupId) -> bool {
        let group = self.groups.get(group.index());
        group.is_some_and(|group| group.is_periodic)
    }

    fn search_block_rows(
        &self,
        group: GroupId,
        search: RowSearch<'_, T>,
        scratch: &mut Scratch,
    ) -> bool {
        let is_in_case_one = |group: &&Group<T>| group.case() == Some(Case::I);
        let Some(group) = self.groups.get(group.index()).filter(is_in_case_one) else {
            return false;
        };
        let store = &self.stores[group.store as usize];
        let GroupIndex::Periodic(index) = group.engine(store, &self.slots) else {
            unreachable!("a group's engine is that of its case");
        };
        scan_periodic_rows(store, &**index, search, scratch);
        true
    }

    fn pattern(&self, slot: Slot) -> Grid<T> {
        let (store, rows) = self.locate(slot);
        store.pattern(rows)
    }

    fn search_block(
        &self,
        group: GroupId,
        block: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(Slot, usize, usize),
    ) {
        let Some(group) = self.groups.get(group.index()) else {
            return;
        };
        let search = Search {
            text: block,
            shape: group.shape,
            start_rows,
            found,
        };
        let store = &self.stores[group.store as usize];
        group.scan(store, &self.slots, search, scratch);
    }

    #[inline]
    fn row_names(&self, slot: Slot, names: &mut Vec<RowId>) {
        let (store, rows) = self.locate(slot);
        names.extend(store.names().rows(rows));
    }

    fn row_bound(&self, slot: Slot) -> usize {
        self.locate(slot).0.row_count()
    }

    fn read_row(&self, slot: Slot, y: usize, from: usize, cells: &mut [T]) {
        let (store, rows) = self.locate(slot);
        let name = store.names().rows(rows.start + y..rows.end).next();
        store.read_row(name.expect("the pattern has the row"), from, cells);
    }

    fn read_rows(&self, slot: Slot, ys: &[u32], cells: &mut [T]) {
        let (store, rows) = self.locate(slot);
        let name = |&y: &u32| store.names().rows(rows.start + y as usize..rows.end).next();
        let names = ys.iter().map(|y| name(y).expect("the pattern has the row"));
        store.read_rows(names, cells);
    }
}
