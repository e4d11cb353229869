//! The preprocessing of Case IIa.

use ac1d::{Automaton, State};
use twod_grid::Symbol;

use super::Members;
use super::witnesses::Witnesses;
use crate::counters::Counters;
use crate::ids::{MemberId, RowId, Slot};
use crate::scan::{DuelIndex, Member, RowLcp, SequenceMatcher, is_anchor};

#[derive(Clone, Debug)]
pub(crate) struct DuelGroup<T: Symbol> {
    anchors: Anchors<T>,
    members: Box<[Placed]>,
    /// The members' row names, one member after another.
    columns: RowLcp,
    witnesses: Witnesses<T>,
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
    pub(super) fn new(members: Members<'_, T>, counters: &mut Counters) -> Self {
        let (store, mut decoded) = (members.store, Vec::new());
        let mut names = Vec::with_capacity(members.iter().map(|(_, rows)| rows.len()).sum());
        let place = |(slot, rows): (Slot, std::ops::Range<usize>)| {
            let (start, height) = (names.len(), rows.len());
            names.extend(store.names().rows(rows));
            let is_anchor = |&name: &RowId| is_anchor(store.row(name, &mut decoded));
            let anchor = names[start..].iter().position(is_anchor);
            counters.cells_read += (anchor.map_or(height, |row| row + 1) * store.width()) as u64;
            Placed {
                slot,
                start: start as u32,
                height: height as u32,
                anchor_row: anchor.unwrap_or(0) as u32,
            }
        };
        let members: Box<[Placed]> = members.iter().map(place).collect();
        counters.cells_read += names.len() as u64;

        let anchors = members.iter().map(|member| {
            let name = names[(member.start + member.anchor_row) as usize];
            store.row(name, &mut decoded).to_vec()
        });
        let anchors = Automaton::new(anchors).expect("MAX_SIDES bounds the states");
        counters.automaton_steps += (members.len() * store.width()) as u64;
        let tallest = members.iter().map(|member| member.height).max();
        Self {
            anchors: Anchors {
                automaton: anchors,
                width: store.width(),
            },
            witnesses: Witnesses::new(store, &names, counters),
            columns: RowLcp::up_to(names, tallest.unwrap_or(0) as usize),
            members,
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.anchors.automaton.heap_bytes()
            + size_of_val(&*self.members)
            + self.columns.heap_bytes()
            + self.witnesses.heap_bytes()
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
        self.witnesses.between(a, b)
    }
}

/// The members' anchor rows. It takes a step for each cell of the text, so it is not packed.
#[derive(Clone, Debug)]
struct Anchors<T: Symbol> {
    automaton: Automaton<T>,
    width: usize,
}

impl<T: Symbol> SequenceMatcher<T> for Anchors<T> {
    type Key = MemberId;

    #[inline]
    fn step(&self, state: State, cell: T) -> State {
        self.automaton.step(state, cell)
    }

    #[inline]
    fn is_match(&self, state: State) -> bool {
        self.automaton.is_match(state)
    }

    #[inline]
    fn matches(&self, state: State) -> impl Iterator<Item = (MemberId, usize)> {
        (self.automaton.matches(state)).map(|id| (MemberId::new(id.index() as u32), self.width))
    }
}
