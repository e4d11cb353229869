//! Case IIa: candidates from one row of each pattern, vertical duels, and one verifying pass.

use ac1d::State;
use twod_grid::{GridView, Symbol};

use super::blocks::{Block, band_rows, blocks};
use super::row_check::RowCheck;
use super::rows::{RowStore, common_prefix};
use super::sequences::SequenceMatcher;
use super::{Scratch, Search, refill};
use crate::counters::Counters;
use crate::ids::{MemberId, RowId, Slot};

/// The fewest start columns in a block.
const MIN_COLUMNS: usize = 64;

/// The first row of `pattern` that has no period of a quarter of its width or less, and so occurs
/// at most four times in m columns. A pattern without one belongs to Case I. O(m) a row.
pub fn anchor_row<T: Symbol>(pattern: GridView<'_, T>) -> Option<usize> {
    pattern
        .rows()
        .position(|row| lyndon::period_at_most(row, row.len() / 4).is_none())
}

/// A pattern of a [`DuelIndex`].
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    /// What is reported.
    pub slot: Slot,
    /// The names of its rows, top first.
    pub rows: &'a [RowId],
    /// Which of them finds its candidates. Any is right; [`anchor_row`] keeps
    /// them few.
    pub anchor_row: usize,
}

/// What Case IIa asks of a group of patterns.
pub trait DuelIndex<T: Symbol> {
    /// The automaton of the cells of each member's anchor row.
    fn anchors(&self) -> &impl SequenceMatcher<T, Key = MemberId>;

    /// The member that the automaton reported. O(1).
    fn member(&self, id: MemberId) -> Member<'_>;

    /// How many leading rows of `lower` equal those of `upper` from row `skip` on, which it has.
    fn common_rows(&self, upper: MemberId, skip: usize, lower: MemberId) -> usize;

    /// A column at which two different rows of members differ, and the cell that `b` has there.
    fn witness(&self, a: RowId, b: RowId) -> (usize, T);
}

/// Case IIa, which is right for any group and meets the papers' bounds for fewer than m patterns.
///
/// O(τ) a cell and O(1) a candidate, in O(dm) words.
pub fn scan_duels<T: Symbol>(
    store: &impl RowStore<T>,
    index: &impl DuelIndex<T>,
    search: Search<'_, T>,
    scratch: &mut Scratch,
) {
    let Search {
        text,
        shape,
        start_rows,
        found,
    } = search;
    let Scratch {
        naming,
        duels: space,
        counters,
        ..
    } = scratch;
    let mut check = RowCheck::new(store, text, shape.width, naming);
    let across = shape.width.saturating_mul(4).max(MIN_COLUMNS);
    for block in blocks(text, shape, start_rows, across, band_rows(shape)) {
        space.find_candidates(index, block, counters);
        if space.unsorted.is_empty() {
            continue;
        }
        space.sort_by_top(block.rows);
        space.duel_in_columns(index, block, counters);
        space.drop_cut(block.columns);
        space.verify(index, block, &mut check, counters);
        space.drop_cut(block.columns);
        for candidate in &space.candidates {
            let (x, top) = (candidate.x as usize, candidate.top as usize);
            found(
                index.member(candidate.member).slot,
                block.x + x,
                block.y + top,
            );
        }
    }
}

const UNCUT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
struct Candidate {
    member: MemberId,
    x: u32,
    top: u32,
    /// One past its last row.
    bottom: u32,
    /// A row at which the text refutes this candidate and the earlier ones of its column, or rather
    /// those of them that reach the row: a shorter one between two long ones lives on.
    cut: u32,
}

/// The candidates of a column that have begun and are not refuted agree with each other, so the one
/// that reaches lowest speaks for them all.
#[derive(Clone, Copy, Debug, Default)]
struct Column {
    leader: Candidate,
    /// The index of the last candidate that has begun.
    latest: usize,
}

impl Column {
    fn admit(&mut self, candidate: Candidate, place: usize) {
        self.latest = place;
        if candidate.bottom > self.leader.bottom {
            self.leader = candidate;
        }
    }

    /// Refutes the candidates that have begun and cover `row`.
    fn cut(&mut self, candidates: &mut [Candidate], row: u32) {
        let cut = &mut candidates[self.latest].cut;
        *cut = row.min(*cut);
        self.leader.bottom = row;
    }
}

#[derive(Debug, Default)]
pub(super) struct DuelSpace {
    unsorted: Vec<Candidate>,
    /// In the order of their top rows.
    candidates: Vec<Candidate>,
    columns: Vec<Column>,
    tallies: Vec<usize>,
    cuts: Vec<u32>,
}

impl DuelSpace {
    fn find_candidates<T: Symbol>(
        &mut self,
        index: &impl DuelIndex<T>,
        block: Block<'_, T>,
        counters: &mut Counters,
    ) {
        self.unsorted.clear();
        let anchors = index.anchors();
        let mut steps = 0;
        for (y, row) in block.cells.rows().enumerate() {
            counters.cells_read += row.len() as u64;
            let (mut state, mut end) = (State::START, 0);
            while let Some(&cell) = row.get(end) {
                let before = state;
                state = anchors.step(state, cell);
                steps += 1;
                end += 1;
                if anchors.is_match(state) {
                    for (id, width) in anchors.matches(state) {
                        self.propose(id, index.member(id), end - width, y, block);
                    }
                } else if state == before && row.get(end) == Some(&cell) {
                    // The rest of a flat stretch leaves the state as it is.
                    end += common_prefix(&row[end - 1..], &row[end..]);
                }
            }
        }
        counters.automaton_steps += steps;
    }

    fn propose<T: Symbol>(
        &mut self,
        id: MemberId,
        member: Member<'_>,
        x: usize,
        y: usize,
        block: Block<'_, T>,
    ) {
        if let Some(top) = y.checked_sub(member.anchor_row)
            && top < block.rows
            && top + member.rows.len() <= block.cells.height()
        {
            self.unsorted.push(Candidate {
                member: id,
                x: x as u32,
                top: top as u32,
                bottom: (top + member.rows.len()) as u32,
                cut: UNCUT,
            });
        }
    }

    /// A counting sort.
    fn sort_by_top(&mut self, rows: usize) {
        refill(&mut self.tallies, rows + 1, 0);
        for candidate in &self.unsorted {
            self.tallies[candidate.top as usize + 1] += 1;
        }
        for top in 1..rows {
            self.tallies[top] += self.tallies[top - 1];
        }
        refill(
            &mut self.candidates,
            self.unsorted.len(),
            Candidate::default(),
        );
        for &candidate in &self.unsorted {
            let place = &mut self.tallies[candidate.top as usize];
            self.candidates[*place] = candidate;
            *place += 1;
        }
    }

    /// Leaves the candidates of each column consistent, with one duel a candidate at most.
    fn duel_in_columns<T: Symbol>(
        &mut self,
        index: &impl DuelIndex<T>,
        block: Block<'_, T>,
        counters: &mut Counters,
    ) {
        refill(&mut self.columns, block.columns, Column::default());
        let mut kept = 0;
        for place in 0..self.candidates.len() {
            let lower = self.candidates[place];
            let column = &mut self.columns[lower.x as usize];
            let upper = column.leader;
            if upper.bottom > lower.top {
                counters.duels += 1;
                let skip = (lower.top - upper.top) as usize;
                let common = index.common_rows(upper.member, skip, lower.member);
                let y = lower.top + common as u32;
                if y < upper.bottom.min(lower.bottom) {
                    let lower_row = index.member(lower.member).rows[common];
                    let upper_row = index.member(upper.member).rows[skip + common];
                    let (witness, lower_cell) = index.witness(upper_row, lower_row);
                    counters.cells_read += 1;
                    if block.cells.row(y as usize)[lower.x as usize + witness] != lower_cell {
                        continue;
                    }
                    column.cut(&mut self.candidates, y);
                }
            }
            column.admit(lower, kept);
            self.candidates[kept] = lower;
            kept += 1;
        }
        self.candidates.truncate(kept);
    }

    /// Removes the candidates that a cut has refuted.
    fn drop_cut(&mut self, columns: usize) {
        refill(&mut self.cuts, columns, UNCUT);
        for candidate in self.candidates.iter_mut().rev() {
            let highest = &mut self.cuts[candidate.x as usize];
            *highest = candidate.cut.min(*highest);
            candidate.cut = *highest;
        }
        self.candidates.retain_mut(|candidate| {
            candidate.bottom <= std::mem::replace(&mut candidate.cut, UNCUT)
        });
    }

    /// Compares the text with the one row that each column expects, a text row at a time.
    fn verify<T: Symbol>(
        &mut self,
        index: &impl DuelIndex<T>,
        block: Block<'_, T>,
        check: &mut RowCheck<'_, T, impl RowStore<T>>,
        counters: &mut Counters,
    ) {
        refill(&mut self.columns, block.columns, Column::default());
        let (mut begun, mut lowest) = (0, 0);
        for y in 0..block.cells.height() as u32 {
            while let Some(&candidate) = self.candidates.get(begun).filter(|next| next.top == y) {
                self.columns[candidate.x as usize].admit(candidate, begun);
                lowest = candidate.bottom.max(lowest);
                begun += 1;
            }
            if y >= lowest {
                continue;
            }
            lowest = 0;
            check.begin_row(block.x, block.y + y as usize);
            for (x, column) in self.columns.iter_mut().enumerate() {
                let leader = column.leader;
                if leader.bottom <= y {
                    continue;
                }
                let name = index.member(leader.member).rows[(y - leader.top) as usize];
                if check.confirm(name, x, counters) {
                    lowest = leader.bottom.max(lowest);
                } else {
                    column.cut(&mut self.candidates, y);
                }
            }
        }
    }
}
