//! Group II for d < m (section 5.3): anchor rows, a witness tree over all rows, and LCP on names.

use std::sync::OnceLock;

use hashbrown::HashMap;
use twod_core::scan::{DuelIndex, Member, MemberId, RowCells, RowLcp, SequenceMatcher, anchor_row};
use twod_core::{Counters, RowId, Slot};
use twod_grid::{GridView, Symbol};
use witness_tree::{Name, Strings, WitnessTree};

use super::Context;
use super::sequences::{Keyed, Sequences};
use crate::patterns::{Handle, Patterns};
use crate::store::DynamicStore;
use crate::tables::{put, reserve_entry, trim_map, vec_bytes};

/// Up to this many names are compared directly, without building or querying the LCP index.
const SHORT_OVERLAP: usize = 64;

#[derive(Clone, Copy, Debug)]
struct Anchored {
    slot: Slot,
    anchor_row: u32,
}

impl Keyed for Anchored {
    type Key = MemberId;

    #[inline]
    fn key(&self, handle: Handle) -> MemberId {
        MemberId::new(handle.index() as u32)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Duels<T: Symbol> {
    anchors: Sequences<T, Anchored>,
    /// Counts each row once for each time that a member has it.
    witnesses: WitnessTree<T>,
    leaves: HashMap<RowId, Name>,
    /// By name in the tree.
    rows: Vec<RowId>,
    /// Dropped by an update, and built by the first search that needs it. With fewer than m members
    /// that takes no longer than searching one block.
    columns: OnceLock<Columns>,
}

/// The members' rows as names in the tree, one member after another.
#[derive(Clone, Debug)]
struct Columns {
    lcp: RowLcp,
    /// By member.
    starts: Box<[u32]>,
}

impl<T: Symbol> Duels<T> {
    pub(super) fn new(width: usize) -> Self {
        Self {
            anchors: Sequences::new(),
            witnesses: WitnessTree::new(width),
            leaves: HashMap::new(),
            rows: Vec::new(),
            columns: OnceLock::new(),
        }
    }

    pub(super) fn insert(
        &mut self,
        slot: Slot,
        cells: GridView<'_, T>,
        context: Context<'_, T>,
        counters: &mut Counters,
    ) -> Handle {
        for (&row, cells) in context.names(slot).iter().zip(cells.rows()) {
            let kept = InStore {
                rows: &self.rows,
                store: context.store,
                inserted: row,
            };
            let named = self
                .witnesses
                .insert(cells, &kept)
                .expect("MAX_SIDES bounds the rows");
            if named.is_new() {
                put(&mut self.rows, named.name().index(), row);
                reserve_entry(&mut self.leaves);
                self.leaves.insert(row, named.name());
            }
        }
        let anchor_row = anchor_row(cells).unwrap_or(0);
        counters.store_queries += cells.height() as u64;
        counters.cells_read += ((cells.height() + anchor_row + 1) * cells.width()) as u64;
        counters.automaton_steps += cells.width() as u64;
        self.columns.take();
        self.anchors.insert(
            cells.row(anchor_row),
            Anchored {
                slot,
                anchor_row: anchor_row as u32,
            },
        )
    }

    pub(super) fn remove(&mut self, handle: Handle, names: &[RowId], counters: &mut Counters) {
        for row in names {
            if self.witnesses.remove(self.leaves[row]) == Some(0) {
                self.leaves.remove(row);
            }
        }
        trim_map(&mut self.leaves);
        counters.automaton_steps += (names.len() + self.witnesses.string_len()) as u64;
        self.columns.take();
        self.anchors.remove(handle);
    }

    pub(super) fn index<'a>(&'a self, patterns: &'a Patterns) -> impl DuelIndex<T> {
        WithPatterns {
            duels: self,
            patterns,
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let columns = self.columns.get().map_or(0, |columns| {
            columns.lcp.heap_bytes() + size_of_val(&*columns.starts)
        });
        self.anchors.heap_bytes()
            + self.witnesses.heap_bytes()
            + self.leaves.allocation_size()
            + vec_bytes(&self.rows)
            + columns
    }
}

/// The tree's strings, while the row `inserted` goes in.
struct InStore<'a, T> {
    rows: &'a [RowId],
    store: &'a DynamicStore<T>,
    inserted: RowId,
}

impl<T: Symbol> Strings<T> for InStore<'_, T> {
    fn symbol(&self, name: Name, position: usize) -> T {
        self.store.cell(self.rows[name.index()], position)
    }

    fn mismatch(&self, name: Name, string: &[T]) -> Option<usize> {
        let row = self.rows[name.index()];
        (row != self.inserted).then(|| self.store.agreement(row, 0, string))
    }
}

struct WithPatterns<'a, T: Symbol> {
    duels: &'a Duels<T>,
    patterns: &'a Patterns,
}

impl<T: Symbol> WithPatterns<'_, T> {
    #[cold]
    fn index_columns(&self) -> Columns {
        let mut names = Vec::new();
        let append = |member: &Option<Anchored>| {
            let start = names.len() as u32;
            let rows = member
                .iter()
                .flat_map(|member| self.patterns[member.slot.index()].names());
            // The tree's names are dense, which the store's are not.
            names.extend(rows.map(|row| RowId::new(self.duels.leaves[row].into())));
            start
        };
        let starts = self.duels.anchors.values().iter().map(append).collect();
        Columns {
            lcp: RowLcp::new(names),
            starts,
        }
    }
}

impl<T: Symbol> DuelIndex<T> for WithPatterns<'_, T> {
    fn anchors(&self) -> &impl SequenceMatcher<T, Key = MemberId> {
        &self.duels.anchors
    }

    #[inline]
    fn member(&self, id: MemberId) -> Member<'_> {
        let Anchored { slot, anchor_row } = *self.duels.anchors.value(id.index());
        Member {
            slot,
            rows: self.patterns[slot.index()].names(),
            anchor_row: anchor_row as usize,
        }
    }

    #[inline]
    fn common_rows(&self, upper: MemberId, skip: usize, lower: MemberId) -> usize {
        let pairs = self.member(upper).rows[skip..]
            .iter()
            .zip(self.member(lower).rows);
        let limit = pairs.len();
        let agreed = pairs
            .take(SHORT_OVERLAP)
            .take_while(|(a, b)| a == b)
            .count();
        if agreed < SHORT_OVERLAP || agreed == limit {
            return agreed;
        }
        let Columns { lcp, starts } = self.duels.columns.get_or_init(|| self.index_columns());
        lcp.common(
            starts[upper.index()] as usize + skip,
            starts[lower.index()] as usize,
            limit,
        )
    }

    fn witness(&self, a: RowId, b: RowId) -> (usize, T) {
        let Duels {
            witnesses, leaves, ..
        } = self.duels;
        let witness = witnesses
            .witness(leaves[&a], leaves[&b])
            .expect("the rows differ");
        (witness.position(), witness.symbols().1)
    }
}
