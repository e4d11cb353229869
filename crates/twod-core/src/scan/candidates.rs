//! The vertical half of Case IIa: the candidates of a block, column by column.

use twod_grid::Symbol;

use super::blocks::Block;
use super::duels::DuelIndex;
use super::memo::Latest;
use super::refill;
use super::row_check::RowCheck;
use super::rows::RowStore;
use crate::counters::Counters;
use crate::ids::MemberId;

const UNCUT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Candidate {
    pub(super) member: MemberId,
    pub(super) x: u32,
    pub(super) top: u32,
    /// One past its last row.
    bottom: u32,
    /// A row at which the text refutes this candidate. It also refutes the earlier candidates of the
    /// column that cover that row, but not those that end above it.
    cut: u32,
}

/// The candidates of a column that have begun and are not refuted agree with each other, so it is
/// enough to compare the text with the one that reaches lowest.
#[derive(Clone, Copy, Debug, Default)]
struct Column {
    leader: Candidate,
    /// The index of the last candidate that has begun.
    latest: usize,
}

impl Column {
    #[inline]
    fn admit(&mut self, candidate: Candidate, place: usize) {
        self.latest = place;
        if candidate.bottom > self.leader.bottom {
            self.leader = candidate;
        }
    }

    /// Refutes the candidates that have begun and cover `row`.
    #[inline]
    fn cut(&mut self, candidates: &mut [Candidate], row: u32) {
        let cut = &mut candidates[self.latest].cut;
        *cut = row.min(*cut);
        self.leader.bottom = row;
    }
}

/// A cell of the lower of two candidates that the upper one contradicts.
#[derive(Clone, Copy, Debug)]
struct Conflict {
    row: u32,
    column: u32,
    cell: u64,
}

impl Conflict {
    /// The conflict, if any, in the first row at which `lower` differs from `upper` when it lies
    /// `skip` rows further down.
    #[inline(never)]
    fn between<T: Symbol>(
        index: &impl DuelIndex<T>,
        upper: MemberId,
        skip: usize,
        lower: MemberId,
    ) -> Option<Self> {
        let row = index.common_rows(upper, skip, lower);
        let upper_row = *index.member(upper).rows.get(skip + row)?;
        let lower_row = *index.member(lower).rows.get(row)?;
        let (column, cell) = index.witness(upper_row, lower_row);
        Some(Self {
            row: row as u32,
            column: column as u32,
            cell: cell.to_u64(),
        })
    }
}

/// The upper candidate of a duel, and how many rows higher it starts.
type Opponent = (MemberId, u32);

#[derive(Debug, Default)]
pub(super) struct Candidates {
    /// Those that did not lose the duel on their entry, in the order of their top rows.
    admitted: Vec<Candidate>,
    columns: Vec<Column>,
    cuts: Vec<u32>,
    /// Each member's last duel. In repetitive text the same duel recurs in many columns.
    last_duels: Latest<MemberId, (Opponent, Option<Conflict>)>,
}

impl Candidates {
    /// Clears the cached duels. Each search calls this first, since it may use a different index.
    pub(super) fn forget(&mut self) {
        self.last_duels.clear();
    }

    pub(super) fn begin_block(&mut self, columns: usize) {
        self.admitted.clear();
        refill(&mut self.columns, columns, Column::default());
    }

    /// Takes a candidate that starts no higher than any before it. One duel at most keeps the
    /// candidates of its column consistent.
    #[inline]
    pub(super) fn enter<T: Symbol>(
        &mut self,
        index: &impl DuelIndex<T>,
        block: Block<'_, T>,
        (member, x): (MemberId, u32),
        top: u32,
        counters: &mut Counters,
    ) {
        let column = &mut self.columns[x as usize];
        let upper = column.leader;
        if upper.bottom > top {
            counters.duels += 1;
            let opponent = (upper.member, top - upper.top);
            let conflict = match self.last_duels.get(member) {
                Some((last, conflict)) if last == opponent => conflict,
                _ => {
                    let conflict =
                        Conflict::between(index, upper.member, opponent.1 as usize, member);
                    self.last_duels.set(member, (opponent, conflict));
                    conflict
                }
            };
            if let Some(conflict) = conflict {
                let y = top + conflict.row;
                counters.cells_read += 1;
                if block.cells.row(y as usize)[(x + conflict.column) as usize].to_u64()
                    != conflict.cell
                {
                    return;
                }
                column.cut(&mut self.admitted, y);
            }
        }
        let bottom = top + index.member(member).rows.len() as u32;
        let candidate = Candidate {
            member,
            x,
            top,
            bottom,
            cut: UNCUT,
        };
        column.admit(candidate, self.admitted.len());
        self.admitted.push(candidate);
    }

    /// Verifies the candidates and returns those that occur. Call it after all of the block has entered.
    pub(super) fn matches<T: Symbol>(
        &mut self,
        index: &impl DuelIndex<T>,
        block: Block<'_, T>,
        check: &mut RowCheck<'_, T, impl RowStore<T>>,
        counters: &mut Counters,
    ) -> &[Candidate] {
        if !self.admitted.is_empty() {
            self.drop_cut();
            self.verify(index, block, check, counters);
            self.drop_cut();
        }
        &self.admitted
    }

    /// Removes the candidates that a cut has refuted.
    fn drop_cut(&mut self) {
        refill(&mut self.cuts, self.columns.len(), UNCUT);
        for candidate in self.admitted.iter_mut().rev() {
            let highest = &mut self.cuts[candidate.x as usize];
            *highest = candidate.cut.min(*highest);
            candidate.cut = *highest;
        }
        self.admitted.retain_mut(|candidate| {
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
            while let Some(&candidate) = self.admitted.get(begun).filter(|next| next.top == y) {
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
                    column.cut(&mut self.admitted, y);
                }
            }
        }
    }
}
