//! Settles the candidates of one block, in batches.

use twod_core::{Matcher, Slot};
use twod_grid::{GridView, Region, Symbol};

use crate::budget::Budget;
use crate::compare::{Comparer, Pending, Sighting, comparison_work};
use crate::filter::Filter;
use crate::kernels::prefetch;
use crate::member::{Guard, MemberId, Role};
use crate::scan::Found;

/// Candidates settled together: enough to overlap cache misses, few enough to stay in the cache.
const BATCH: usize = 256;
/// This many or more are settled at the end of a lattice row, while they lie side by side in the text.
const ROW_BATCH: usize = 64;
/// Candidates that wait for a compressed pattern, which is then decoded once for all of its own.
const DECODING_BATCH: usize = 1 << 16;
/// The rows of a loose candidate that are prefetched once its guards hold.
const PREFETCHED_ROWS: usize = 32;
/// The most exact matches that wait for the end of their block: 8 MiB of them.
const HELD_SIGHTINGS: usize = 1 << 19;
/// The budget's charge for looking at a candidate.
const CANDIDATE_WORK: usize = 6;

/// A member that may lie at a start position of the block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub(crate) member: MemberId,
    pub(crate) x: u32,
    pub(crate) y: u32,
}

/// A candidate that passed the checks that need no decoding.
#[derive(Clone, Copy, Debug)]
struct Waiting {
    slot: Slot,
    role: Role,
    x: u32,
    y: u32,
}

pub(crate) struct Verifier<'a, T, M> {
    filter: &'a Filter<T>,
    matcher: &'a M,
    pub(crate) block: GridView<'a, T>,
    /// Where the block's corner lies in the text.
    origin: (usize, usize),
    pub(crate) budget: &'a mut Budget,
    /// Takes loose matches at once.
    found: &'a mut dyn FnMut(Found),
    candidates: Vec<Candidate>,
    /// Its exact matches count only if their patch ends the block within budget.
    comparer: Comparer<'a>,
    waiting: Vec<Waiting>,
    examined: u64,
}

impl<'a, T: Symbol, M: Matcher<T>> Verifier<'a, T, M> {
    pub(crate) fn new(
        filter: &'a Filter<T>,
        matcher: &'a M,
        block: GridView<'a, T>,
        origin: (usize, usize),
        budget: &'a mut Budget,
        found: &'a mut dyn FnMut(Found),
    ) -> Self {
        Self {
            filter,
            matcher,
            block,
            origin,
            budget,
            found,
            candidates: Vec::new(),
            comparer: Comparer::new(
                bytemuck::cast_slice(block.buffer()),
                block.stride() * size_of::<T>(),
            ),
            waiting: Vec::new(),
            examined: 0,
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, candidate: Candidate) {
        prefetch(self.filter.members.as_slice(), candidate.member.0 as usize);
        self.candidates.push(candidate);
        if self.candidates.len() == BATCH {
            self.settle_batch();
        }
    }

    #[inline]
    pub(crate) fn end_row(&mut self) {
        if self.candidates.len() >= ROW_BATCH {
            self.settle_batch();
        }
    }

    /// Takes the candidates of a member at some columns of one row, under which the lattice saw the
    /// same gram each time. The text there is most likely flat, and has no edge where the guard has.
    pub(crate) fn push_stretch(
        &mut self,
        member: MemberId,
        columns: impl Iterator<Item = usize>,
        y: usize,
    ) {
        let guard = match self.filter.members[member].role {
            Role::Exact { guard, .. } => guard,
            Role::Piece { .. } => Guard::default(),
            Role::Removed => return,
        };
        let guard_y = y + usize::from(guard.row);
        if guard_y >= self.block.height() {
            return;
        }
        let row = self.block.row(guard_y);
        let has_edge = |&x: &usize| {
            guard.edge.is_none_or(|edge| {
                let at = x + usize::from(edge.get());
                row.get(at).is_some_and(|&cell| cell != row[at - 1])
            })
        };
        for x in columns.filter(has_edge) {
            self.push(Candidate {
                member,
                x: x as u32,
                y: y as u32,
            });
        }
    }

    /// Settles all that is left, reports the exact matches in the patches that kept to their budget,
    /// and returns the number of candidates.
    pub(crate) fn finish(mut self) -> u64 {
        self.settle_batch();
        self.settle_waiting();
        self.drop_overrun_sightings();
        for sighting in &self.comparer.equal {
            (self.found)(Found::new(
                sighting.slot,
                self.origin.0 + sighting.x as usize,
                self.origin.1 + sighting.y as usize,
                0,
            ));
        }
        self.examined
    }

    /// Tries a loose pattern at each of the block's start positions.
    pub(crate) fn try_everywhere(&mut self, slot: Slot, starts: (usize, usize)) {
        let (pattern, block) = (self.matcher.pattern(slot), self.block);
        let columns = starts
            .0
            .min((block.width() + 1).saturating_sub(pattern.width()));
        for y in 0..starts
            .1
            .min((block.height() + 1).saturating_sub(pattern.height()))
        {
            for x in 0..columns {
                self.settle_loose(slot, None, x, y, |y| pattern.row(y));
            }
        }
    }

    #[inline(never)]
    fn settle_batch(&mut self) {
        let (block, options) = (self.block, &self.filter.options);
        let mut candidates = std::mem::take(&mut self.candidates);
        self.examined += candidates.len() as u64;
        // A loop of its own, so that the cache misses overlap.
        for candidate in &candidates {
            let member = &self.filter.members[candidate.member];
            match member.role {
                Role::Exact { .. } => {
                    if let Some(plain) = self.matcher.plain_rows(member.slot) {
                        prefetch(plain.rows, 0);
                        prefetch(plain.rows, 16.min(plain.rows.len() - 1));
                        prefetch(plain.rows, 31.min(plain.rows.len() - 1));
                    }
                }
                Role::Piece { .. } => {
                    if let Some(loose) = self.filter.loose(member.slot) {
                        let start = candidate.y as usize * block.stride() + candidate.x as usize;
                        loose.prefetch_guards(block.buffer(), start, block.stride());
                    }
                }
                Role::Removed => {}
            }
        }
        for Candidate { member, x, y } in candidates.drain(..) {
            let member = &self.filter.members[member];
            let (slot, role) = (member.slot, member.role);
            let window = Region::new(
                x as usize,
                y as usize,
                member.width as usize,
                member.height as usize,
            );
            if window.right() > block.width() || window.bottom() > block.height() {
                continue;
            }
            let start = window.y() * block.stride() + window.x();
            let row_len = window.width() * size_of::<T>();
            match role {
                Role::Removed => {}
                Role::Exact { group, .. }
                    if !self
                        .budget
                        .spend(group, x, y, CANDIDATE_WORK + row_len / 64) => {}
                Role::Exact { group, guard } => match self.matcher.plain_rows(slot) {
                    Some(plain) => self.comparer.push(Pending {
                        holds: true,
                        sighting: Sighting { slot, group, x, y },
                        rows: plain.rows,
                        start: start * size_of::<T>(),
                        store: bytemuck::cast_slice(plain.cells),
                        row_len,
                        guard_row: guard.row,
                    }),
                    None => {
                        if self
                            .budget
                            .spend(group, x, y, comparison_work(window.height(), row_len))
                            && self.matcher.may_equal(slot, block.crop(window))
                        {
                            self.waiting.push(Waiting { slot, role, x, y });
                        }
                    }
                },
                Role::Piece { index } => {
                    let text = &block.buffer()[start..];
                    let loose = self.filter.loose(slot);
                    if !loose.is_some_and(|loose| {
                        loose.guards_hold(text, block.stride(), options.mismatches)
                    }) {
                        continue;
                    }
                    match self.matcher.plain_rows(slot) {
                        Some(plain) => {
                            let row = |y: usize| {
                                &plain.cells[plain.rows[y].index() * plain.width..][..plain.width]
                            };
                            // Most that get this far match, so the rows' cache misses may as well overlap.
                            for y in 0..window.height().min(PREFETCHED_ROWS) {
                                for x in [0, window.width() / 2, window.width() - 1] {
                                    prefetch(row(y), x);
                                    prefetch(text, y * block.stride() + x);
                                }
                            }
                            self.settle_loose(slot, Some(index), window.x(), window.y(), row);
                        }
                        None => self.waiting.push(Waiting { slot, role, x, y }),
                    }
                }
            }
        }
        self.candidates = candidates;

        self.comparer.settle(options.kernels, self.budget);
        if self.waiting.len() >= DECODING_BATCH {
            self.settle_waiting();
        }
        if self.comparer.equal.len() + 2 * DECODING_BATCH > HELD_SIGHTINGS {
            self.shed_sightings();
        }
    }

    /// Makes room by leaving the block to the linear engines of the groups that matched last, which
    /// hold nothing back.
    #[cold]
    fn shed_sightings(&mut self) {
        self.drop_overrun_sightings();
        for sighting in self.comparer.equal.iter().skip(HELD_SIGHTINGS / 2) {
            if !self.budget.is_wholly_overrun(sighting.group) {
                self.budget.give_up(sighting.group);
            }
        }
        self.drop_overrun_sightings();
    }

    fn drop_overrun_sightings(&mut self) {
        self.comparer.equal.retain(|sighting| {
            !self
                .budget
                .is_overrun(sighting.group, sighting.x, sighting.y)
        });
    }

    fn settle_waiting(&mut self) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.retain(
            |one| !matches!(one.role, Role::Exact { group, .. } if self.budget.is_overrun(group, one.x, one.y)),
        );
        waiting.sort_unstable_by_key(|one| one.slot);
        for same_pattern in waiting.chunk_by(|a, b| a.slot == b.slot) {
            let pattern = self.matcher.pattern(same_pattern[0].slot);
            for &Waiting { slot, role, x, y } in same_pattern {
                let window = Region::new(x as usize, y as usize, pattern.width(), pattern.height());
                match role {
                    Role::Exact { group, .. } if self.block.crop(window) == pattern.view() => {
                        self.comparer.equal.push(Sighting { slot, group, x, y });
                    }
                    Role::Piece { index } => {
                        self.settle_loose(slot, Some(index), window.x(), window.y(), |y| {
                            pattern.row(y)
                        })
                    }
                    Role::Exact { .. } | Role::Removed => {}
                }
            }
        }
    }

    #[inline]
    fn settle_loose<'p>(
        &mut self,
        slot: Slot,
        piece: Option<u32>,
        x: usize,
        y: usize,
        pattern_row: impl Fn(usize) -> &'p [T],
    ) {
        let (stride, limit) = (self.block.stride(), self.filter.options.mismatches);
        let text = &self.block.buffer()[y * stride + x..];
        let loose = self.filter.loose(slot);
        if let Some(mismatches) =
            loose.and_then(|loose| loose.mismatches(pattern_row, text, stride, limit, piece))
        {
            (self.found)(Found::new(
                slot,
                self.origin.0 + x,
                self.origin.1 + y,
                mismatches,
            ));
        }
    }
}
