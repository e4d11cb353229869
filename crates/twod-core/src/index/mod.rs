//! The static structures behind each case's scan. They are built from the store of rows.

mod duel;
mod name_automaton;
mod periodic;
mod stacks;
mod witnesses;
mod words;

use std::ops::Range;

use ac1d::State;
use csa_index::Packed;
use twod_grid::Symbol;

use self::duel::DuelGroup;
use self::name_automaton::NameAutomaton;
pub use self::periodic::{PeriodicBuilder, PeriodicGroup};
use crate::counters::Counters;
use crate::ids::{RowId, Slot};
use crate::memory::MemoryUsage;
use crate::names::Names;
use crate::options::Case;
use crate::scan::{
    RowStore, Scratch, Search, SequenceMatcher, scan_columns, scan_duels, scan_periodic,
};
use crate::slot_table::SlotTable;
use crate::static_store::StaticStore;

/// A group's patterns, of which there is at least one. Their names follow one another in the store.
#[derive(Clone, Copy)]
pub(crate) struct Members<'a, T> {
    pub(crate) store: &'a StaticStore<T>,
    pub(crate) table: &'a SlotTable,
    pub(crate) slots: &'a Packed,
}

impl<T: Symbol> Members<'_, T> {
    /// Each pattern's slot, and where its rows lie among the store's names.
    fn iter(self) -> impl Iterator<Item = (Slot, Range<usize>)> + Clone {
        let slots = self.slots.iter().map(|slot| Slot::new(slot as u32));
        slots.map(|slot| (slot, self.table.get(slot).1))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum GroupIndex<T: Symbol> {
    Periodic(Box<PeriodicGroup<T>>),
    Duels(Box<DuelGroup<T>>),
    Columns(Box<NameAutomaton>),
}

impl<T: Symbol> GroupIndex<T> {
    /// The preprocessing of `case`. For Case I the patterns must be periodic.
    pub(crate) fn new(case: Case, members: Members<'_, T>, counters: &mut Counters) -> Self {
        match case {
            Case::I => Self::Periodic(Box::new(PeriodicGroup::of_members(members, counters))),
            Case::IIa => Self::Duels(Box::new(DuelGroup::new(members, counters))),
            Case::IIb => {
                let store = members.store;
                store.prepare_naming(counters);
                let columns: Vec<_> = members.iter().map(|(_, rows)| rows).collect();
                let columns =
                    NameAutomaton::new(store.names(), store.row_count(), &columns, counters);
                Self::Columns(Box::new(columns))
            }
        }
    }

    pub(crate) fn case(&self) -> Case {
        match self {
            Self::Periodic(_) => Case::I,
            Self::Duels(_) => Case::IIa,
            Self::Columns(_) => Case::IIb,
        }
    }

    pub(crate) fn scan(
        &self,
        members: Members<'_, T>,
        search: Search<'_, T>,
        scratch: &mut Scratch,
    ) {
        let Members { store, slots, .. } = members;
        match self {
            Self::Periodic(group) => scan_periodic(store, &**group, search, scratch),
            Self::Duels(group) => scan_duels(store, &**group, search, scratch),
            Self::Columns(automaton) => {
                let columns = Columns {
                    automaton,
                    names: store.names(),
                    slots,
                };
                scan_columns(store, &columns, search, scratch);
            }
        }
    }

    pub(crate) fn memory_usage(&self) -> MemoryUsage {
        match self {
            Self::Periodic(group) => {
                MemoryUsage::leaf("case I", size_of_val(&**group) + group.heap_bytes())
            }
            Self::Duels(group) => {
                MemoryUsage::leaf("case IIa", size_of_val(&**group) + group.heap_bytes())
            }
            Self::Columns(columns) => {
                MemoryUsage::leaf("case IIb", size_of_val(&**columns) + columns.heap_bytes())
            }
        }
    }
}

/// Case IIb's automaton, with the names that it was built over and the slot of each column.
struct Columns<'a> {
    automaton: &'a NameAutomaton,
    names: &'a Names,
    slots: &'a Packed,
}

impl SequenceMatcher<RowId> for Columns<'_> {
    type Key = Slot;

    #[inline]
    fn step(&self, state: State, name: RowId) -> State {
        self.automaton.step(self.names, state, name.index())
    }

    #[inline]
    fn is_match(&self, state: State) -> bool {
        self.automaton.is_match(state)
    }

    #[inline]
    fn matches(&self, state: State) -> impl Iterator<Item = (Slot, usize)> {
        let slot = |column| Slot::new(self.slots.get(column) as u32);
        (self.automaton.matches(state)).map(move |(column, height)| (slot(column), height))
    }
}
