//! Case IIa: candidates from one row of each pattern, vertical duels, and one verifying pass.

use ac1d::State;
use lyndon::common_prefix;
use twod_grid::{GridView, Symbol};

use super::blocks::{Block, band_rows, blocks};
use super::candidates::Candidates;
use super::row_check::RowCheck;
use super::rows::RowStore;
use super::sequences::SequenceMatcher;
use super::{Scratch, Search};
use crate::counters::Counters;
use crate::ids::{MemberId, RowId, Slot};

/// The fewest start columns in a block.
const MIN_COLUMNS: usize = 64;

/// The first row of `pattern` that has no period of a quarter of its width or less, and so occurs
/// at most four times in m columns. A pattern without one belongs to Case I. O(m) a row.
pub fn anchor_row<T: Symbol>(pattern: GridView<'_, T>) -> Option<usize> {
    pattern.rows().position(is_anchor)
}

pub(crate) fn is_anchor<T: Symbol>(row: &[T]) -> bool {
    lyndon::period_at_most(row, row.len() / 4).is_none()
}

/// A pattern of a [`DuelIndex`].
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    /// What is reported.
    pub slot: Slot,
    /// The names of its rows, top first.
    pub rows: &'a [RowId],
    /// Which of them finds its candidates. Any row gives correct results; [`anchor_row`] keeps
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

/// Case IIa, which is correct for any group and meets the papers' bounds for fewer than m patterns.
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
    let DuelSpace {
        waiting,
        candidates,
    } = space;
    candidates.forget();
    let mut check = RowCheck::new(store, text, shape.width, naming);
    let across = shape.width.saturating_mul(4).max(MIN_COLUMNS);
    for block in blocks(text, shape, start_rows, across, band_rows(shape)) {
        let places = shape.max_height.min(block.rows).next_power_of_two();
        if waiting.len() < places {
            waiting.resize_with(places, Vec::new);
        }
        let ring = &mut waiting[..places];
        candidates.begin_block(block.columns);
        let mut unread = 0;
        for top in 0..block.rows {
            // The anchor rows of the candidates that start here lie within the tallest pattern.
            let end = (top + shape.max_height).min(block.cells.height());
            for y in std::mem::replace(&mut unread, end)..end {
                find_candidates(index, block, y, ring, counters);
            }
            for start in ring[top & (places - 1)].drain(..) {
                candidates.enter(index, block, start, top as u32, counters);
            }
        }
        for candidate in candidates.matches(index, block, &mut check, counters) {
            let (x, top) = (candidate.x as usize, candidate.top as usize);
            found(
                index.member(candidate.member).slot,
                block.x + x,
                block.y + top,
            );
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct DuelSpace {
    /// A ring, by top row, of the members and columns of candidates that have yet to enter. It is
    /// empty between blocks.
    waiting: Vec<Vec<(MemberId, u32)>>,
    candidates: Candidates,
}

/// Puts in `ring`, whose length is a power of two, the candidates whose anchor row lies in row `y`.
fn find_candidates<T: Symbol>(
    index: &impl DuelIndex<T>,
    block: Block<'_, T>,
    y: usize,
    ring: &mut [Vec<(MemberId, u32)>],
    counters: &mut Counters,
) {
    let (anchors, row) = (index.anchors(), block.cells.row(y));
    let (mut state, mut end, mut steps) = (State::START, 0, 0);
    while let Some(&cell) = row.get(end) {
        let before = state;
        state = anchors.step(state, cell);
        steps += 1;
        end += 1;
        if anchors.is_match(state) {
            for (id, width) in anchors.matches(state) {
                let member = index.member(id);
                if let Some(top) = y.checked_sub(member.anchor_row)
                    && top < block.rows
                    && top + member.rows.len() <= block.cells.height()
                {
                    ring[top & (ring.len() - 1)].push((id, (end - width) as u32));
                }
            }
        } else if state == before && row.get(end) == Some(&cell) {
            // The rest of a run of equal cells does not change the state.
            end += common_prefix(&row[end - 1..], &row[end..]);
        }
    }
    counters.cells_read += row.len() as u64;
    counters.automaton_steps += steps;
}
