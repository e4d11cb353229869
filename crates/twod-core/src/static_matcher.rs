//! A fixed set of patterns, with the papers' engine for each group of them.

use twod_grid::{Grid, GridView, Symbol};

use crate::build;
use crate::counters::Counters;
use crate::ids::{GroupId, RowId, Slot};
use crate::index::GroupIndex;
use crate::limits::BuildError;
use crate::matcher::{GroupShape, Matcher, PlainRows};
use crate::memory::MemoryUsage;
use crate::options::{Case, Overrides, Pattern, Profile};
use crate::scan::{RowSearch, Scratch, Search, scan_periodic_rows};
use crate::static_store::StaticStore;
use crate::store::Store;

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
    pub(crate) patterns: Box<[Stored]>,
    /// The names of all the patterns' rows, by slot and then from the top.
    pub(crate) names: Box<[RowId]>,
    /// One for each width.
    pub(crate) stores: Box<[StaticStore<T>]>,
    pub(crate) groups: Box<[Group<T>]>,
    pub(crate) build_counters: Counters,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stored {
    pub(crate) first_row: u32,
    pub(crate) height: u32,
    pub(crate) store: u32,
    pub(crate) group: Option<GroupId>,
}

impl Stored {
    /// Where the pattern's rows lie among the names.
    #[inline]
    pub(crate) fn rows(self) -> std::ops::Range<usize> {
        self.first_row as usize..(self.first_row + self.height) as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Group<T: Symbol> {
    pub(crate) store: u32,
    pub(crate) shape: GroupShape,
    pub(crate) len: usize,
    pub(crate) is_periodic: bool,
    pub(crate) index: GroupIndex<T>,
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
        build::build(profile, patterns, overrides)
    }

    /// How the rows are stored.
    pub fn profile(&self) -> Profile {
        self.profile
    }

    /// The number of patterns, searched for or not.
    pub fn len(&self) -> usize {
        self.patterns.len()
    }

    /// Whether there is no pattern.
    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    /// The engine that searches `group`, if there is such a group.
    #[doc(hidden)]
    pub fn case(&self, group: GroupId) -> Option<Case> {
        self.groups
            .get(group.index())
            .map(|group| group.index.case())
    }

    /// The number of patterns that `case` searches for. O(groups).
    pub fn patterns_in(&self, case: Case) -> usize {
        let groups = self
            .groups
            .iter()
            .filter(|group| group.index.case() == case);
        groups.map(|group| group.len).sum()
    }

    /// The work that the build did. A cell or name handed to a self-index, a suffix array or an
    /// automaton counts once: the work within those is not seen.
    #[doc(hidden)]
    pub fn build_counters(&self) -> Counters {
        self.build_counters
    }

    /// The bytes of heap that the matcher keeps.
    pub fn heap_bytes(&self) -> usize {
        self.memory_usage().bytes()
    }

    /// The heap by part: `store` holds the rows, and the other parts are the papers' extra space.
    pub fn memory_usage(&self) -> MemoryUsage {
        let tables =
            size_of_val(&*self.patterns) + size_of_val(&*self.stores) + size_of_val(&*self.groups);
        let parts = (self.stores.iter().map(StaticStore::memory_usage))
            .chain([MemoryUsage::leaf("row names", size_of_val(&*self.names))])
            .chain(self.groups.iter().map(|group| group.index.memory_usage()))
            .chain([MemoryUsage::leaf("tables", tables)]);
        MemoryUsage::from_parts("matcher", parts)
    }

    #[inline]
    fn locate(&self, slot: Slot) -> (&StaticStore<T>, &[RowId]) {
        let stored = self.patterns[slot.index()];
        (
            &self.stores[stored.store as usize],
            &self.names[stored.rows()],
        )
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
        self.patterns[slot.index()].group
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
        store.plain_rows(rows)
    }

    #[inline]
    fn may_equal(&self, slot: Slot, window: GridView<'_, T>) -> bool {
        let (store, rows) = self.locate(slot);
        store.may_equal(rows, window)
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
        let Some(Group {
            store,
            index: GroupIndex::Periodic(index),
            ..
        }) = self.groups.get(group.index())
        else {
            return false;
        };
        scan_periodic_rows(&self.stores[*store as usize], &**index, search, scratch);
        true
    }

    fn pattern(&self, slot: Slot) -> Grid<T> {
        let (store, rows) = self.locate(slot);
        store.read(rows)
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
        group
            .index
            .scan(&self.stores[group.store as usize], search, scratch);
    }
}
