//! A group of the static matcher: the choice of its case, and its engine once that is needed.

use std::panic::RefUnwindSafe;
use std::sync::OnceLock;

use csa_index::Packed;
use twod_grid::Symbol;

use crate::counters::Counters;
use crate::ids::Slot;
use crate::index::{GroupIndex, Members, PeriodicGroup};
use crate::matcher::GroupShape;
use crate::memory::MemoryUsage;
use crate::options::{Case, Overrides};
use crate::scan::{ROW_COST_PER_COLUMN, Scratch, Search};
use crate::slot_table::SlotTable;
use crate::static_store::StaticStore;

#[derive(Clone, Debug)]
pub(crate) struct Group<T: Symbol> {
    pub(crate) store: u32,
    pub(crate) shape: GroupShape,
    pub(crate) is_periodic: bool,
    /// In the order in which their names lie in the store.
    slots: Packed,
    /// `None` for periodic patterns so many and tall that only Case I's index can tell if it suits them.
    case: Option<Case>,
    /// The index, and the work of building it.
    engine: OnceLock<(GroupIndex<T>, Counters)>,
}

/// The lock alone would also ask that `T` be `UnwindSafe`. A build that panics leaves it empty.
impl<T: Symbol + RefUnwindSafe> RefUnwindSafe for Group<T> {}

impl<T: Symbol> Group<T> {
    /// A group of one or more patterns, given their width and their heights.
    pub(crate) fn new(
        store: u32,
        slots: &[Slot],
        (width, heights): (usize, impl Iterator<Item = usize> + Clone),
        is_periodic: bool,
        overrides: Overrides,
    ) -> Self {
        let max_height = heights.clone().max().unwrap_or(0);
        // Case I spends at most a step on each pattern in a block row, or one on each row of each height.
        let suits_case_one = || {
            let mut distinct: Vec<usize> = heights.collect();
            distinct.sort_unstable();
            distinct.dedup();
            slots.len().min(distinct.iter().sum()) <= ROW_COST_PER_COLUMN * width
        };
        let case = match overrides.case {
            Some(case) if is_periodic || case != Case::I => Some(case),
            None if is_periodic => suits_case_one().then_some(Case::I),
            _ if slots.len() < width => Some(Case::IIa),
            _ => Some(Case::IIb),
        };
        Self {
            store,
            shape: GroupShape { width, max_height },
            slots: Packed::from_values(slots.iter().map(|&slot| slot.into())),
            is_periodic,
            case,
            engine: OnceLock::new(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.slots.len()
    }

    /// The case, unless it is known only once the engine is built.
    pub(crate) fn case(&self) -> Option<Case> {
        self.case.or_else(|| Some(self.engine.get()?.0.case()))
    }

    fn members<'a>(&'a self, store: &'a StaticStore<T>, table: &'a SlotTable) -> Members<'a, T> {
        Members {
            store,
            table,
            slots: &self.slots,
        }
    }

    /// The engine's index. The first call builds it from the store, and other threads wait for that.
    #[inline]
    pub(crate) fn engine(&self, store: &StaticStore<T>, table: &SlotTable) -> &GroupIndex<T> {
        let build = || {
            let (members, mut counters) = (self.members(store, table), Counters::default());
            let index = match self.case {
                Some(case) => GroupIndex::new(case, members, &mut counters),
                None => match PeriodicGroup::of_members(members, &mut counters) {
                    group if group.is_linear() => GroupIndex::Periodic(Box::new(group)),
                    _ => GroupIndex::new(Case::IIb, members, &mut counters),
                },
            };
            (index, counters)
        };
        &self.engine.get_or_init(build).0
    }

    pub(crate) fn scan(
        &self,
        store: &StaticStore<T>,
        table: &SlotTable,
        search: Search<'_, T>,
        scratch: &mut Scratch,
    ) {
        (self.engine(store, table)).scan(self.members(store, table), search, scratch);
    }

    /// The work of building the engine, which is none until it is built.
    pub(crate) fn build_counters(&self) -> Counters {
        self.engine
            .get()
            .map_or_else(Counters::default, |built| built.1)
    }

    pub(crate) fn memory_usage(&self) -> impl Iterator<Item = MemoryUsage> {
        let engine = self.engine.get().map(|built| built.0.memory_usage());
        let slots = MemoryUsage::leaf("tables", self.slots.heap_bytes());
        engine.into_iter().chain([slots])
    }
}
