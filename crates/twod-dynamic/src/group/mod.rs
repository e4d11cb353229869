//! The patterns that one engine searches together, and the moves from one engine to another.
//!
//! A group begins in its *sparse* engine (section 5 of the paper) and moves to the columns of names
//! (sections 3 and 4) when it outgrows that. It moves back only below m/2 patterns, and once updates
//! have touched as many rows as it has, which pays for both moves even if heights differ widely.

mod duels;
mod heights;
mod periodic;
mod sequences;
mod words;

use twod_core::scan::{
    RowSearch, Search, scan_columns, scan_duels, scan_periodic, scan_periodic_rows,
};
use twod_core::store::Store;
use twod_core::{Case, Counters, MemoryUsage, RowId, Scratch, Slot};
use twod_grid::{GridView, Symbol};

use self::duels::Duels;
use self::heights::Heights;
use self::periodic::Periodic;
use self::sequences::Sequences;
use crate::patterns::{Handle, Kind, Patterns};
use crate::store::DynamicStore;
use crate::tables::{reserve, trim, vec_bytes};

/// A sparse engine may be built again once updates have touched this fraction of its rows.
const REFILL_DIVISOR: usize = 16;

/// What a group reads but does not own. Every member is in `patterns`, and its rows in `store`.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a, T> {
    pub(crate) store: &'a DynamicStore<T>,
    pub(crate) patterns: &'a Patterns,
}

impl<'a, T> Context<'a, T> {
    fn names(self, slot: Slot) -> &'a [RowId] {
        &self.patterns[slot.index()].names
    }
}

#[derive(Clone, Debug)]
enum Engine<T: Symbol> {
    Periodic(Box<Periodic<T>>),
    Duels(Box<Duels<T>>),
    Columns(Box<Sequences<RowId, Slot>>),
}

impl<T: Symbol> Engine<T> {
    fn new(case: Case, width: usize) -> Self {
        match case {
            Case::I => Self::Periodic(Box::new(Periodic::new())),
            Case::IIa => Self::Duels(Box::new(Duels::new(width))),
            Case::IIb => Self::Columns(Box::new(Sequences::new())),
        }
    }

    /// `cells` are the pattern's, if they are at hand.
    fn insert(
        &mut self,
        slot: Slot,
        cells: Option<GridView<'_, T>>,
        context: Context<'_, T>,
        counters: &mut Counters,
    ) -> Handle {
        let names = context.names(slot);
        match (self, cells) {
            (Self::Columns(columns), _) => {
                counters.automaton_steps += names.len() as u64;
                columns.insert(names, slot)
            }
            (Self::Periodic(periodic), Some(cells)) => {
                periodic.insert(slot, cells, context, counters)
            }
            (Self::Duels(duels), Some(cells)) => duels.insert(slot, cells, context, counters),
            (engine, None) => {
                counters.cells_read += (names.len() * context.store.width()) as u64;
                let pattern = context.store.read(names);
                engine.insert(slot, Some(pattern.view()), context, counters)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Group<T: Symbol> {
    kind: Kind,
    /// The engine that the group must keep, in tests and experiments.
    forced: Option<Case>,
    engine: Engine<T>,
    /// Each member, at its `Stored::place`.
    members: Vec<(Slot, Handle)>,
    heights: Heights,
    rows: usize,
    /// The total rows inserted and removed so far. Amortised steps wait until it has grown enough.
    rows_updated: u64,
    moved_at: u64,
    filled_at: u64,
}

impl<T: Symbol> Group<T> {
    pub(crate) fn new(kind: Kind, width: usize, forced: Option<Case>) -> Self {
        // Case I needs no forcing: periodic groups keep it for as long as it is linear.
        let forced = forced.filter(|&case| case != Case::I);
        Self {
            kind,
            forced,
            engine: Engine::new(forced.unwrap_or(sparse_case(kind)), width),
            members: Vec::new(),
            heights: Heights::default(),
            rows: 0,
            rows_updated: 0,
            moved_at: 0,
            filled_at: 0,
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
        let handle = self.engine.insert(slot, Some(cells), context, counters);
        reserve(&mut self.members, 1);
        self.members.push((slot, handle));
        self.heights.insert(cells.height());
        self.rows += cells.height();
        self.rows_updated += cells.height() as u64;
        if self.has_outgrown_engine(cells.width()) {
            self.fill(Case::IIb, context, counters);
        }
    }

    /// Takes out the member at `place`, and returns the one that now has that place.
    pub(crate) fn remove(
        &mut self,
        place: usize,
        context: Context<'_, T>,
        counters: &mut Counters,
    ) -> Option<Slot> {
        let (slot, handle) = self.members.swap_remove(place);
        trim(&mut self.members);
        let names = context.names(slot);
        match &mut self.engine {
            Engine::Periodic(periodic) => periodic.remove(slot, handle, context, counters),
            Engine::Duels(duels) => duels.remove(handle, names, counters),
            Engine::Columns(columns) => {
                counters.automaton_steps += names.len() as u64;
                columns.remove(handle);
            }
        }
        self.heights.remove(names.len());
        self.rows -= names.len();
        self.rows_updated += names.len() as u64;
        let is_sparse = self.len() > 0 && 2 * self.len() < context.store.width();
        if is_sparse
            && self.case() == Case::IIb
            && self.forced.is_none()
            && self.rows_updated - self.moved_at >= self.rows as u64
        {
            self.fill(sparse_case(self.kind), context, counters);
        }
        self.members.get(place).map(|&(slot, _)| slot)
    }

    /// Follows a renaming of the rows. Rebuilding the engine saves memory, but a sparse one reads
    /// every cell of every member, so it is rebuilt only after enough updates to amortise that.
    pub(crate) fn reindex(
        &mut self,
        renamed: &[RowId],
        context: Context<'_, T>,
        counters: &mut Counters,
    ) {
        let is_paid = self.rows_updated - self.filled_at > (self.rows / REFILL_DIVISOR) as u64;
        match &mut self.engine {
            Engine::Periodic(periodic) if !is_paid => periodic.rename(renamed),
            Engine::Duels(duels) if !is_paid => duels.rename(renamed),
            _ => self.fill(self.case(), context, counters),
        }
    }

    fn has_outgrown_engine(&self, width: usize) -> bool {
        match &self.engine {
            Engine::Periodic(periodic) => periodic.is_crowded(width),
            Engine::Duels(_) => self.len() >= width && self.forced.is_none(),
            Engine::Columns(_) => false,
        }
    }

    /// Puts all members into a new engine.
    fn fill(&mut self, case: Case, context: Context<'_, T>, counters: &mut Counters) {
        if case != self.case() {
            self.moved_at = self.rows_updated;
        }
        self.filled_at = self.rows_updated;
        self.engine = Engine::new(case, context.store.width());
        for (slot, handle) in &mut self.members {
            *handle = self.engine.insert(*slot, None, context, counters);
        }
    }

    pub(crate) fn scan(
        &self,
        context: Context<'_, T>,
        search: Search<'_, T>,
        scratch: &mut Scratch,
    ) {
        let Context { store, patterns } = context;
        match &self.engine {
            Engine::Periodic(periodic) => scan_periodic(store, &**periodic, search, scratch),
            Engine::Duels(duels) => scan_duels(store, &duels.index(patterns), search, scratch),
            Engine::Columns(columns) => {
                let area = search.text.width().saturating_mul(search.text.height());
                scan_columns(&store.namer(area), &**columns, search, scratch);
            }
        }
    }

    /// Runs Case I on rows that come one at a time, and says whether that is the group's engine.
    pub(crate) fn scan_rows(
        &self,
        store: &DynamicStore<T>,
        search: RowSearch<'_, T>,
        scratch: &mut Scratch,
    ) -> bool {
        let Engine::Periodic(periodic) = &self.engine else {
            return false;
        };
        scan_periodic_rows(store, &**periodic, search, scratch);
        true
    }

    pub(crate) fn case(&self) -> Case {
        match self.engine {
            Engine::Periodic(_) => Case::I,
            Engine::Duels(_) => Case::IIa,
            Engine::Columns(_) => Case::IIb,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.members.len()
    }

    pub(crate) fn slots(&self) -> impl Iterator<Item = Slot> {
        self.members.iter().map(|&(slot, _)| slot)
    }

    pub(crate) fn max_height(&self) -> usize {
        self.heights.max()
    }

    pub(crate) fn memory_usage(&self) -> MemoryUsage {
        let (name, engine) = match &self.engine {
            Engine::Periodic(periodic) => {
                ("case I", size_of_val(&**periodic) + periodic.heap_bytes())
            }
            Engine::Duels(duels) => ("case IIa", size_of_val(&**duels) + duels.heap_bytes()),
            Engine::Columns(columns) => {
                ("case IIb", size_of_val(&**columns) + columns.heap_bytes())
            }
        };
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
