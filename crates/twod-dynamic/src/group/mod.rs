//! The patterns that one engine searches together, and the moves from one engine to another.
//!
//! A group begins in its *sparse* case, I or IIa (section 5 of the paper), and moves to the columns of
//! names (sections 3 and 4) when it outgrows that. It moves back only below m/2 patterns, and once
//! updates have touched as many rows as it has, which pays for both moves even if heights differ widely.
//!
//! Behind the filter most groups are never searched. So the first search builds an engine of Case II,
//! and updates keep it current from then on. Case I is always built, since it measures its own crowding.

mod duels;
mod engine;
mod heights;
mod periodic;
mod sequences;
mod words;

use std::sync::OnceLock;

use twod_core::scan::{RowSearch, Search, scan_periodic_rows};
use twod_core::{Case, Counters, MemoryUsage, RowId, Scratch, Slot};
use twod_grid::{GridView, Symbol};

use self::engine::Engine;
use self::heights::Heights;
use crate::patterns::{Kind, Patterns};
use crate::store::DynamicStore;
use crate::tables::{reserve, trim, vec_bytes};

/// An engine is built again, to give back its spare room, once its group has lost this fraction of its
/// rows. That holds the heap of the tests' striped patterns within twice a static matcher's.
const REBUILD_DIVISOR: usize = 8;
/// The most cells or names that one removal reads for that, unless it removes a large pattern. Decoding
/// them takes a fifth of the 100 ms that the `updates` benchmark allows. A larger engine shrinks in place.
const MAX_REBUILD_WORK: usize = 1 << 18;
/// From d = m on, a periodic group with more rows leaves Case I, whose tables grow by rehashing. With
/// the periodic patterns of the `updates` benchmark, that keeps a rehash to a few megabytes.
const MAX_PERIODIC_ROWS: usize = 1 << 16;

/// What a group reads but does not own. Every member is in `patterns`, and its rows in `store`.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a, T> {
    pub(crate) store: &'a DynamicStore<T>,
    pub(crate) patterns: &'a Patterns,
}

impl<'a, T> Context<'a, T> {
    fn names(self, slot: Slot) -> &'a [RowId] {
        self.patterns[slot.index()].names()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Group<T: Symbol> {
    kind: Kind,
    case: Case,
    /// Whether the group must keep its case, in tests and experiments.
    is_forced: bool,
    engine: OnceLock<Engine<T>>,
    /// Each member, at its `Stored::place`.
    members: Vec<Slot>,
    heights: Heights,
    rows: usize,
    /// The rows inserted and removed since the group last changed its case.
    rows_updated: u64,
    /// The removed rows whose room the engine may still hold.
    spare_rows: usize,
}

impl<T: Symbol> Group<T> {
    pub(crate) fn new(kind: Kind, forced: Option<Case>) -> Self {
        // Case I needs no forcing: periodic groups keep it for as long as it is linear.
        let forced = forced.filter(|&case| case != Case::I);
        Self {
            kind,
            case: forced.unwrap_or(sparse_case(kind)),
            is_forced: forced.is_some(),
            engine: OnceLock::new(),
            members: Vec::new(),
            heights: Heights::default(),
            rows: 0,
            rows_updated: 0,
            spare_rows: 0,
        }
    }

    /// Appends the pattern in `slot` to the members.
    pub(crate) fn insert(
        &mut self,
        slot: Slot,
        cells: GridView<'_, T>,
        context: Context<'_, T>,
        counters: &mut Counters,
    ) {
        if self.case == Case::I {
            self.engine(context);
        }
        if let Some(engine) = self.engine.get_mut() {
            engine.insert(slot, Some(cells), context, counters);
        }
        reserve(&mut self.members, 1);
        self.members.push(slot);
        self.heights.insert(cells.height());
        self.rows += cells.height();
        self.rows_updated += cells.height() as u64;
        // New rows fill most of the spare room. The rest matters only in Case I beside compressed rows.
        if self.case != Case::I || context.store.is_plain() {
            self.spare_rows = self.spare_rows.saturating_sub(cells.height());
        }
        if self.case != Case::IIb && self.has_outgrown_sparse_case(cells.width()) {
            self.rebuild(Case::IIb, context, counters);
        }
    }

    /// Takes out the member at `place`, and returns the one that now has that place.
    pub(crate) fn remove(
        &mut self,
        place: usize,
        context: Context<'_, T>,
        counters: &mut Counters,
    ) -> Option<Slot> {
        let slot = self.members.swap_remove(place);
        trim(&mut self.members);
        let (width, height) = (context.store.width(), context.names(slot).len());
        if let Some(engine) = self.engine.get_mut() {
            engine.remove(slot, place, context, counters);
            self.spare_rows += height;
        }
        self.heights.remove(height);
        self.rows -= height;
        self.rows_updated += height as u64;
        let moves_back = self.case == Case::IIb
            && !self.is_forced
            && 2 * self.len() < width
            && self.rows_updated >= self.rows as u64;
        if moves_back {
            self.rebuild(sparse_case(self.kind), context, counters);
        } else if self.should_rebuild(width, height) {
            self.rebuild(self.case, context, counters);
        }
        self.members.get(place).copied()
    }

    /// Whether the engine has room to give back, and the removal of a pattern of this size can afford
    /// to build it again.
    fn should_rebuild(&self, width: usize, height: usize) -> bool {
        let work_per_row = if self.case == Case::IIb { 1 } else { width };
        let affordable_rows = (MAX_REBUILD_WORK / work_per_row).max(REBUILD_DIVISOR * height);
        self.spare_rows > self.rows / REBUILD_DIVISOR && self.rows <= affordable_rows
    }

    fn has_outgrown_sparse_case(&self, width: usize) -> bool {
        match self.engine.get().and_then(Engine::periodic) {
            Some(periodic) => {
                periodic.is_crowded(width) || (self.len() >= width && self.rows > MAX_PERIODIC_ROWS)
            }
            None => self.len() >= width && !self.is_forced,
        }
    }

    /// Replaces the engine by one of `case`. One of Case II is left to the next search, unless a search
    /// has needed the old one.
    fn rebuild(&mut self, case: Case, context: Context<'_, T>, counters: &mut Counters) {
        let was_searched = self.engine.take().is_some() && self.case != Case::I;
        if case != self.case {
            (self.case, self.rows_updated) = (case, 0);
        }
        self.spare_rows = 0;
        if was_searched || case == Case::I {
            self.engine = Engine::new(case, &self.members, context, counters).into();
        }
    }

    fn engine(&self, context: Context<'_, T>) -> &Engine<T> {
        let build = || Engine::new(self.case, &self.members, context, &mut Counters::default());
        self.engine.get_or_init(build)
    }

    /// Builds the engine, if no search has yet.
    pub(crate) fn build_engine(&self, context: Context<'_, T>) {
        self.engine(context);
    }

    pub(crate) fn scan(
        &self,
        context: Context<'_, T>,
        search: Search<'_, T>,
        scratch: &mut Scratch,
    ) {
        self.engine(context).scan(context, search, scratch);
    }

    /// Runs Case I on rows that come one at a time, and says whether that is the group's engine.
    pub(crate) fn scan_rows(
        &self,
        store: &DynamicStore<T>,
        search: RowSearch<'_, T>,
        scratch: &mut Scratch,
    ) -> bool {
        let Some(periodic) = self.engine.get().and_then(Engine::periodic) else {
            return false;
        };
        scan_periodic_rows(store, periodic, search, scratch);
        true
    }

    pub(crate) fn case(&self) -> Case {
        self.case
    }

    pub(crate) fn len(&self) -> usize {
        self.members.len()
    }

    pub(crate) fn max_height(&self) -> usize {
        self.heights.max()
    }

    pub(crate) fn memory_usage(&self) -> MemoryUsage {
        let name = match self.case {
            Case::I => "case I",
            Case::IIa => "case IIa",
            Case::IIb => "case IIb",
        };
        let engine = self.engine.get().map_or(0, Engine::heap_bytes);
        MemoryUsage::leaf(
            name,
            engine + vec_bytes(&self.members) + self.heights.heap_bytes(),
        )
    }
}

fn sparse_case(kind: Kind) -> Case {
    match kind {
        Kind::Periodic => Case::I,
        Kind::Other => Case::IIa,
    }
}
