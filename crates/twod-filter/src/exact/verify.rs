//! Verifies the exact candidates of one block in batches, and charges them to the budget.

use smallvec::SmallVec;
use twod_approx::Found;
use twod_approx::kernels::prefetch;
use twod_core::{GroupId, Matcher, PlainRows};
use twod_grid::{GridView, Region, Symbol};

use super::ExactRole;
use super::budget::Budget;
use super::compare::{Comparer, ExactCandidate, Pending, comparison_work};
use super::known::{Known, TextWindow, Verdict};
use super::repeats::{Repeat, compare_repeats};
use crate::piece::{Piece, PieceId};
use crate::probe::{PieceCandidate, Sink};
use crate::sampler::Sampler;

/// The candidates that are verified together. On `tiles` and `glyphs`, that is enough to overlap
/// their cache misses, and few enough to stay in the cache.
const BATCH: usize = 256;
/// A batch of this many or more ends with its lattice row, so that on `tiles` it reads the text in
/// long streaks.
const ROW_BATCH: usize = 64;
/// The most matches that wait for the end of their block, as on `flat`. They take 8 MiB.
const MAX_HELD_MATCHES: usize = 1 << 19;
/// The budget's charge for looking at a candidate, which is nearly all the work on `dots-5000`.
const CANDIDATE_WORK: usize = 6;
/// The charge for a candidate that its checksum rejects, as on `glyphs`.
const CHECKSUM_WORK: usize = 3;
/// The charge for each cell of a row that was decoded in vain, which is about its time on `tiles`.
const DECODING_WORK: usize = 50;

pub(super) struct Verifier<'a, T: Symbol, M> {
    sampler: &'a Sampler<ExactRole>,
    matcher: &'a M,
    window: TextWindow<'a, T>,
    /// The block's cells, and the column and row of its corner in `window`.
    block: GridView<'a, T>,
    corner: (usize, usize),
    budget: &'a mut Budget,
    known: &'a mut Known,
    batch: Vec<PieceCandidate>,
    /// The rows of the batch's patterns, where they are stored plainly. A few need no heap.
    rows: SmallVec<[Option<PlainRows<'a, T>>; 4]>,
    /// It holds the matches, which count only if their patch ends the block within budget.
    comparer: Comparer<'a>,
    repeats: Vec<Repeat<'a, T>>,
    /// Whether most of the last batch were false. Otherwise checksums would only add cache misses.
    tries_checksums: bool,
    examined: u64,
}

impl<'a, T: Symbol, M: Matcher<T>> Verifier<'a, T, M> {
    pub(super) fn new(
        sampler: &'a Sampler<ExactRole>,
        matcher: &'a M,
        (window, block): (TextWindow<'a, T>, Region),
        budget: &'a mut Budget,
        known: &'a mut Known,
    ) -> Self {
        let (corner, block) = ((block.x(), block.y()), window.cells.crop(block));
        Self {
            sampler,
            matcher,
            window,
            block,
            corner,
            budget,
            known,
            batch: Vec::new(),
            rows: SmallVec::new(),
            comparer: Comparer::new(
                bytemuck::cast_slice(block.buffer()),
                block.stride() * size_of::<T>(),
            ),
            repeats: Vec::new(),
            tries_checksums: true,
            examined: 0,
        }
    }

    /// Verifies what is left, and reports the matches in the patches that kept to their budget. The
    /// block's corner is at `origin` in the text. Returns the number of candidates.
    pub(super) fn finish(mut self, origin: (usize, usize), found: &mut dyn FnMut(Found)) -> u64 {
        self.verify_batch();
        self.drop_overrun_matches();
        for &ExactCandidate { slot, x, y, .. } in &self.comparer.equal {
            found(Found::exact(
                slot,
                origin.0 + x as usize,
                origin.1 + y as usize,
            ));
        }
        self.examined
    }

    #[inline(never)]
    fn verify_batch(&mut self) {
        let (block, pieces, matcher) = (self.block, &self.sampler.pieces, self.matcher);
        let mut batch = std::mem::take(&mut self.batch);
        let (candidates, matches_before) = (batch.len(), self.comparer.equal.len());
        self.examined += candidates as u64;
        if self.tries_checksums {
            self.try_checksums(&mut batch);
        }
        // A separate loop lets the cache misses overlap.
        let mut rows = std::mem::take(&mut self.rows);
        rows.extend(batch.iter().map(|candidate| {
            let plain = matcher.plain_rows(pieces.get(candidate.piece)?.slot)?;
            for y in [0, 16, 31] {
                prefetch(plain.rows, y.min(plain.rows.len() - 1));
            }
            Some(plain)
        }));
        for (PieceCandidate { piece, x, y }, plain) in batch.drain(..).zip(rows.drain(..)) {
            let Some(&Piece { slot, role, .. }) = pieces.get(piece) else {
                continue;
            };
            let (width, height) = plain.map_or_else(
                || self.matcher.size(slot),
                |plain| (plain.width, plain.rows.len()),
            );
            let window = Region::new(x as usize, y as usize, width, height);
            let (group, row_len) = (role.group, window.width() * size_of::<T>());
            if window.right() > block.width()
                || window.bottom() > block.height()
                || !self
                    .budget
                    .spend(group, x, y, CANDIDATE_WORK + row_len / 64)
            {
                continue;
            }
            let candidate = ExactCandidate { slot, group, x, y };
            if let Some(plain) = plain {
                self.comparer.push(Pending {
                    is_equal: true,
                    candidate,
                    rows: plain.rows,
                    start: (window.y() * block.stride() + window.x()) * size_of::<T>(),
                    store: bytemuck::cast_slice(plain.cells),
                    row_len,
                    guard_row: role.guard.row,
                });
            } else if self
                .budget
                .spend(group, x, y, comparison_work(window.height(), row_len))
            {
                self.verify_compressed(candidate, (width, height));
            }
        }
        (self.batch, self.rows) = (batch, rows);

        compare_repeats(&mut self.repeats, &mut self.comparer.equal);
        self.comparer
            .compare_batch(self.sampler.options.kernels, self.budget);
        self.tries_checksums = 2 * (self.comparer.equal.len() - matches_before) <= candidates;
        if self.comparer.equal.len() + BATCH > MAX_HELD_MATCHES {
            self.limit_held_matches();
        }
    }

    /// Drops the candidates that their checksums reject. No branch depends on the text, so its cache
    /// misses overlap.
    fn try_checksums(&mut self, batch: &mut Vec<PieceCandidate>) {
        let mut kept = 0;
        for at in 0..batch.len() {
            let candidate @ PieceCandidate { piece, x, y } = batch[at];
            let ExactRole {
                group,
                guard,
                checksum,
            } = self.sampler.pieces[piece].role;
            let may_match = checksum.allows(self.block, guard, (x as usize, y as usize));
            (self.budget).spend(group, x, y, CHECKSUM_WORK * usize::from(!may_match));
            batch[kept] = candidate;
            kept += usize::from(may_match);
        }
        batch.truncate(kept);
    }

    fn verify_compressed(&mut self, candidate: ExactCandidate, (width, height): (usize, usize)) {
        let ExactCandidate { slot, group, x, y } = candidate;
        let (left, top) = (self.corner.0 + x as usize, self.corner.1 + y as usize);
        let region = Region::new(left, top, width, height);
        if self.matcher.compares_cells() {
            // The rows are plain, but lie in several segments of a dynamic store.
            let is_equal = self.matcher.may_equal(
                slot,
                self.block
                    .crop(Region::new(x as usize, y as usize, width, height)),
            );
            return self.comparer.equal.extend(is_equal.then_some(candidate));
        }
        if let Some(earlier) = self.known.occurrence(slot, (width, height), self.window) {
            let cells = self.window.cells.crop(region);
            return self.repeats.push(Repeat {
                candidate,
                cells,
                earlier,
            });
        }
        match self.known.verify(self.matcher, slot, self.window, region) {
            Verdict::Equal => self.comparer.equal.push(candidate),
            Verdict::Unequal => {}
            Verdict::Collisions(rows) => {
                (self.budget).spend(group, x, y, DECODING_WORK * width * rows);
            }
        }
    }

    /// Halves the held matches, by leaving the block to the linear engines of the groups that
    /// matched last. Those engines report their matches at once.
    #[cold]
    fn limit_held_matches(&mut self) {
        self.drop_overrun_matches();
        for held in self.comparer.equal.iter().skip(MAX_HELD_MATCHES / 2) {
            if !self.budget.is_wholly_overrun(held.group) {
                self.budget.give_up(held.group);
            }
        }
        self.drop_overrun_matches();
    }

    fn drop_overrun_matches(&mut self) {
        self.comparer
            .equal
            .retain(|held| !self.budget.is_overrun(held.group, held.x, held.y));
    }
}

impl<T: Symbol, M: Matcher<T>> Sink<GroupId> for Verifier<'_, T, M> {
    #[inline]
    fn push(&mut self, candidate: PieceCandidate) {
        self.sampler.pieces.prefetch(candidate.piece);
        self.batch.push(candidate);
        if self.batch.len() == BATCH {
            self.verify_batch();
        }
    }

    /// Keeps only the columns where the text has an edge at the guard's place, which flat text has not.
    fn push_run(&mut self, piece: PieceId, columns: impl Iterator<Item = usize>, y: usize) {
        let Some(guard) = self.sampler.pieces.get(piece).map(|piece| piece.role.guard) else {
            return;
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
            self.push(PieceCandidate {
                piece,
                x: x as u32,
                y: y as u32,
            });
        }
    }

    #[inline]
    fn end_row(&mut self) {
        if self.batch.len() >= ROW_BATCH {
            self.verify_batch();
        }
    }

    #[inline]
    fn accepts(
        &mut self,
        group: GroupId,
        gram: (usize, usize),
        reach: (usize, usize),
        count: usize,
    ) -> bool {
        self.budget.spend_around(group, gram, reach, count)
    }

    #[inline]
    fn is_closed(&self, group: GroupId) -> bool {
        self.budget.is_wholly_overrun(group)
    }
}
