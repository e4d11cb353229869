//! The preprocessing of Case IIa.

use std::cell::Cell;

use twod_grid::Symbol;
use witness_tree::{Name, WitnessTree};

use super::Draft;
use crate::counters::Counters;
use crate::ids::{MemberId, RowId, Slot};
use crate::scan::{DuelIndex, KeyedAutomaton, Member, RowLcp, SequenceMatcher};

const NO_LEAF: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(crate) struct DuelGroup<T: Symbol> {
    anchors: KeyedAutomaton<T, MemberId>,
    members: Box<[Placed]>,
    /// The members' row names, one member after another.
    columns: RowLcp,
    witnesses: WitnessTree<T>,
    /// For each row of the store, its name in the tree, or [`NO_LEAF`] if no member has it.
    leaves: Box<[u32]>,
}

#[derive(Clone, Copy, Debug)]
struct Placed {
    slot: Slot,
    /// Where its names begin in `columns`.
    start: u32,
    height: u32,
    anchor_row: u32,
}

impl<T: Symbol> DuelGroup<T> {
    pub(super) fn new(draft: Draft<'_, T>, counters: &mut Counters) -> Self {
        let mut names =
            Vec::with_capacity(draft.members.iter().map(|member| member.rows.len()).sum());
        let place = |member: &Member<'_>| {
            let start = names.len() as u32;
            names.extend_from_slice(member.rows);
            Placed {
                slot: member.slot,
                start,
                height: member.rows.len() as u32,
                anchor_row: member.anchor_row as u32,
            }
        };
        let members = draft.members.iter().map(place).collect();
        counters.cells_read += names.len() as u64;

        let mut witnesses = WitnessTree::new(draft.rows.width());
        let mut rows: Vec<RowId> = Vec::new();
        let mut leaves = vec![NO_LEAF; draft.rows.len()];
        let cells_read = Cell::new(0);
        for &row in &names {
            if leaves[row.index()] != NO_LEAF {
                continue;
            }
            let kept = |name: Name, column: usize| {
                cells_read.set(cells_read.get() + 1);
                draft.rows.row(rows[name.index()])[column]
            };
            let named = witnesses.insert(draft.rows.row(row), &kept);
            leaves[row.index()] = named.expect("MAX_SIDES bounds the rows").name().into();
            rows.push(row);
        }
        witnesses.shrink_to_fit();
        counters.cells_read += cells_read.get();

        let anchors = draft
            .members
            .iter()
            .map(|member| draft.rows.row(member.rows[member.anchor_row]));
        Self {
            anchors: KeyedAutomaton::new((0..).map(MemberId::new).zip(anchors), counters),
            members,
            columns: RowLcp::new(names),
            witnesses,
            leaves: leaves.into(),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.anchors.heap_bytes()
            + size_of_val(&*self.members)
            + self.columns.heap_bytes()
            + self.witnesses.heap_bytes()
            + size_of_val(&*self.leaves)
    }
}

impl<T: Symbol> DuelIndex<T> for DuelGroup<T> {
    fn anchors(&self) -> &impl SequenceMatcher<T, Key = MemberId> {
        &self.anchors
    }

    #[inline]
    fn member(&self, id: MemberId) -> Member<'_> {
        let Placed {
            slot,
            start,
            height,
            anchor_row,
        } = self.members[id.index()];
        Member {
            slot,
            rows: &self.columns.names()[start as usize..][..height as usize],
            anchor_row: anchor_row as usize,
        }
    }

    #[inline]
    fn common_rows(&self, upper: MemberId, skip: usize, lower: MemberId) -> usize {
        let (upper, lower) = (self.members[upper.index()], self.members[lower.index()]);
        let limit = (upper.height as usize - skip).min(lower.height as usize);
        self.columns
            .common(upper.start as usize + skip, lower.start as usize, limit)
    }

    fn witness(&self, a: RowId, b: RowId) -> (usize, T) {
        let leaf = |row: RowId| Name::new(self.leaves[row.index()]);
        let witness = self.witnesses.witness(leaf(a), leaf(b));
        let witness = witness.expect("the rows differ and are in the tree");
        (witness.position(), witness.symbols().1)
    }
}
