//! The static structures behind each case's scan, and the choice among them.

mod duel;
mod periodic;
mod stacks;
mod words;

use twod_grid::Symbol;

use self::duel::DuelGroup;
pub use self::periodic::{PeriodicBuilder, PeriodicGroup};
use crate::counters::Counters;
use crate::ids::{RowId, Slot};
use crate::memory::MemoryUsage;
use crate::options::Case;
use crate::scan::{
    KeyedAutomaton, Member, Scratch, Search, scan_columns, scan_duels, scan_periodic,
};
use crate::static_store::{DistinctRows, StaticStore};

/// A group's patterns, of which there is at least one, while their cells are still at hand.
#[derive(Clone, Copy)]
pub(crate) struct Draft<'a, T> {
    pub(crate) rows: &'a DistinctRows<'a, T>,
    pub(crate) members: &'a [Member<'a>],
}

#[derive(Clone, Debug)]
pub(crate) enum GroupIndex<T: Symbol> {
    Periodic(Box<PeriodicGroup<T>>),
    Duels(Box<DuelGroup<T>>),
    Columns(Box<KeyedAutomaton<RowId, Slot>>),
}

impl<T: Symbol> GroupIndex<T> {
    /// The index of the case that the papers' split chooses, unless another is `forced`.
    pub(crate) fn new(
        draft: Draft<'_, T>,
        is_periodic: bool,
        forced: Option<Case>,
        counters: &mut Counters,
    ) -> Self {
        if is_periodic && matches!(forced, None | Some(Case::I)) {
            let group = PeriodicGroup::from_draft(draft, counters);
            if forced.is_some() || group.is_linear() {
                return Self::Periodic(Box::new(group));
            }
        }
        let duels = match forced {
            Some(Case::IIa) => true,
            Some(Case::IIb) => false,
            Some(Case::I) | None => draft.members.len() < draft.rows.width(),
        };
        if duels {
            return Self::Duels(Box::new(DuelGroup::new(draft, counters)));
        }
        Self::Columns(Box::new(index_columns(draft.members, counters)))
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
        store: &StaticStore<T>,
        search: Search<'_, T>,
        scratch: &mut Scratch,
    ) {
        match self {
            Self::Periodic(group) => scan_periodic(store, &**group, search, scratch),
            Self::Duels(group) => scan_duels(store, &**group, search, scratch),
            Self::Columns(columns) => scan_columns(store, &**columns, search, scratch),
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

/// The preprocessing of Case IIb.
fn index_columns(members: &[Member<'_>], counters: &mut Counters) -> KeyedAutomaton<RowId, Slot> {
    KeyedAutomaton::new(
        members.iter().map(|member| (member.slot, member.rows)),
        counters,
    )
}
