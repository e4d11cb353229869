//! The structures that search one group, in any of the three cases.

use twod_core::scan::{Search, scan_columns, scan_duels, scan_periodic};
use twod_core::{Case, Counters, RowId, Scratch, Slot};
use twod_grid::{GridView, Symbol};

use super::Context;
use super::duels::Duels;
use super::periodic::Periodic;
use super::sequences::Sequences;
use crate::patterns::Handle;
use crate::store::Namer;
use crate::tables::{reserve, trim, vec_bytes};

#[derive(Clone, Debug)]
enum Index<T: Symbol> {
    Periodic(Box<Periodic<T>>),
    Duels(Box<Duels<T>>),
    Columns(Box<Sequences<RowId, Slot>>),
}

#[derive(Clone, Debug)]
pub(super) struct Engine<T: Symbol> {
    index: Index<T>,
    /// In the order of the group's members.
    handles: Vec<Handle>,
}

impl<T: Symbol> Engine<T> {
    /// Case IIb reads every name of the members, and the other cases every cell.
    pub(super) fn new(
        case: Case,
        members: &[Slot],
        context: Context<'_, T>,
        counters: &mut Counters,
    ) -> Self {
        let index = match case {
            Case::I => Index::Periodic(Box::new(Periodic::new())),
            Case::IIa => Index::Duels(Box::new(Duels::new(context.store.width()))),
            Case::IIb => Index::Columns(Box::new(Sequences::new())),
        };
        let handles = Vec::with_capacity(members.len());
        let mut engine = Self { index, handles };
        for &slot in members {
            engine.insert(slot, None, context, counters);
        }
        engine
    }

    /// Appends a member. `cells` are the pattern's, if they are at hand.
    pub(super) fn insert(
        &mut self,
        slot: Slot,
        cells: Option<GridView<'_, T>>,
        context: Context<'_, T>,
        counters: &mut Counters,
    ) {
        let names = context.names(slot);
        let handle = match (&mut self.index, cells) {
            (Index::Columns(columns), _) => {
                counters.automaton_steps += names.len() as u64;
                columns.insert(names, slot)
            }
            (Index::Periodic(periodic), Some(cells)) => {
                periodic.insert(slot, cells, context, counters)
            }
            (Index::Duels(duels), Some(cells)) => duels.insert(slot, cells, context, counters),
            (_, None) => {
                counters.cells_read += (names.len() * context.store.width()) as u64;
                let pattern = context.store.read(names);
                return self.insert(slot, Some(pattern.view()), context, counters);
            }
        };
        reserve(&mut self.handles, 1);
        self.handles.push(handle);
    }

    /// Takes out the member `slot`, and moves the last member to its `place`.
    pub(super) fn remove(
        &mut self,
        slot: Slot,
        place: usize,
        context: Context<'_, T>,
        counters: &mut Counters,
    ) {
        let (handle, names) = (self.handles.swap_remove(place), context.names(slot));
        trim(&mut self.handles);
        match &mut self.index {
            Index::Periodic(periodic) => periodic.remove(slot, handle, context, counters),
            Index::Duels(duels) => duels.remove(handle, names, counters),
            Index::Columns(columns) => {
                counters.automaton_steps += names.len() as u64;
                columns.remove(handle);
            }
        }
    }

    /// The structures of Case I, if that is the engine's case.
    pub(super) fn periodic(&self) -> Option<&Periodic<T>> {
        match &self.index {
            Index::Periodic(periodic) => Some(periodic),
            Index::Duels(_) | Index::Columns(_) => None,
        }
    }

    pub(super) fn scan(
        &self,
        context: Context<'_, T>,
        search: Search<'_, T>,
        scratch: &mut Scratch,
    ) {
        let Context { store, patterns } = context;
        match &self.index {
            Index::Periodic(periodic) => scan_periodic(store, &**periodic, search, scratch),
            Index::Duels(duels) => scan_duels(store, &duels.index(patterns), search, scratch),
            Index::Columns(columns) => {
                let area = search.text.width().saturating_mul(search.text.height());
                scan_columns(&Namer::new(store, area), &**columns, search, scratch);
            }
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let index = match &self.index {
            Index::Periodic(periodic) => size_of_val(&**periodic) + periodic.heap_bytes(),
            Index::Duels(duels) => size_of_val(&**duels) + duels.heap_bytes(),
            Index::Columns(columns) => size_of_val(&**columns) + columns.heap_bytes(),
        };
        index + vec_bytes(&self.handles)
    }
}
