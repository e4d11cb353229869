//! The search for exact patterns. It verifies what the sampler proposes, and leaves to a group's
//! linear engine the parts of the text where that group runs out of budget.

mod budget;
mod compare;
mod verify;

use twod_approx::{
    Block, Extent, Found, Insertion, NewPattern, Searcher, Store, relocatable, vec_bytes,
};
use twod_core::{GroupId, Matcher, Slot};
use twod_grid::{GridView, Region, Symbol};

use self::budget::Budget;
use self::verify::Verifier;
use crate::options::{Options, Sampling};
use crate::piece::{PieceId, Role};
use crate::probe::ProbeScratch;
use crate::sampler::{MAX_SAMPLED_SIDE, Sampler};
use crate::select::{GramSelector, Guard};

/// The start positions across and down a block, unless the patterns are large beside it. On `noise`,
/// a row of hashes then stays in the first-level cache, and a block's overlap with the next is small.
const BLOCK_STARTS: (usize, usize) = (4096, 512);

/// What verification needs to know of an exact pattern before it fetches the rows.
#[derive(Clone, Copy, Debug)]
struct ExactRole {
    group: GroupId,
    guard: Guard,
}

impl Role for ExactRole {
    type Group = GroupId;

    fn group(&self) -> GroupId {
        self.group
    }
}

/// Searches for [exact](twod_approx::Matching::Exact) patterns, which the matcher must
/// [search for](twod_core::Pattern::searched) too. The time is at worst a constant times that of the
/// linear engines.
#[derive(Clone, Debug)]
pub struct ExactSearcher {
    sampler: Sampler<ExactRole>,
    /// The piece in each slot, or [`PieceId::NONE`]. Only removals need it, so a searcher that has
    /// been shrunk lists them again at its next removal.
    pieces: Option<Vec<PieceId>>,
    extent: Extent,
}

/// What the searches with one scratch have done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Grams of the text that were hashed.
    pub probes: u64,
    /// Places that a gram proposed.
    pub candidates: u64,
    /// Parts of blocks that were handed over to a group's linear engine.
    pub hand_overs: u64,
}

/// The working space of an [`ExactSearcher`], where `S` is the matcher's own.
#[derive(Debug, Default)]
pub struct ExactScratch<S> {
    probe: ProbeScratch,
    budget: Budget,
    linear: S,
    /// The work done so far.
    pub counters: Counters,
}

impl ExactSearcher {
    /// A searcher with no patterns.
    pub fn new(options: Options) -> Self {
        Self {
            sampler: Sampler::new(options),
            pieces: Some(Vec::new()),
            extent: Extent::default(),
        }
    }

    /// Gives back the room that was kept for more patterns.
    pub fn shrink_to_fit(&mut self) {
        self.sampler.shrink_to_fit();
        self.pieces = None;
    }

    fn index<T: Symbol>(
        &mut self,
        matcher: &impl Matcher<T>,
        slot: Slot,
        cells: GridView<'_, T>,
        insertion: Insertion,
    ) {
        let (width, height) = (cells.width(), cells.height());
        let sampled = Region::new(0, 0, MAX_SAMPLED_SIDE, MAX_SAMPLED_SIDE).clipped(width, height);
        let mut selector = GramSelector::new(cells, None, sampled);
        let role = ExactRole {
            group: matcher
                .group(slot)
                .expect("the matcher searches for every exact pattern"),
            guard: selector.choose_guard(),
        };
        let placement = self.sampler.place(&mut selector, insertion);
        let id = (self.sampler).insert(slot, role, &selector, placement, insertion);
        if let Some(pieces) = &mut self.pieces {
            set_piece(pieces, slot, id);
        }
    }

    fn unindex(&mut self, slot: Slot) {
        let pieces = self.pieces.get_or_insert_with(|| {
            let mut pieces = Vec::new();
            for (id, piece) in self.sampler.pieces.live() {
                set_piece(&mut pieces, piece.slot, id);
            }
            pieces
        });
        // A pattern has no piece if sampling is off.
        if let Some(id) = (pieces.get_mut(slot.index())).filter(|id| **id != PieceId::NONE) {
            self.sampler.remove(std::mem::replace(id, PieceId::NONE));
        }
    }

    /// Moves a bounded number of patterns off the lattices that are no longer needed.
    fn relocate_stranded<T: Symbol>(&mut self, matcher: &impl Matcher<T>) {
        for slot in relocatable(self.sampler.stranded(), matcher) {
            self.unindex(slot);
            let cells = matcher.pattern(slot);
            self.index(matcher, slot, cells.view(), Insertion::Relocation);
        }
    }

    fn search_block<T: Symbol, M: Matcher<T>>(
        &self,
        matcher: &M,
        block: Block<'_, T>,
        scratch: &mut ExactScratch<M::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let (
            options,
            Block {
                cells,
                origin,
                starts,
            },
        ) = (&self.sampler.options, block);
        let groups = (0..matcher.group_bound() as u32).map(GroupId::new);
        let shapes = groups.clone().map(|group| matcher.group_shape(group));
        let size = (cells.width(), cells.height());
        scratch
            .budget
            .renew(shapes, size, starts, self.extent.get(), options.budget);
        let mut verifier = Verifier::new(&self.sampler, matcher, cells, &mut scratch.budget);
        scratch.counters.probes += self
            .sampler
            .propose(block, &mut scratch.probe, &mut verifier);
        scratch.counters.candidates += verifier.finish(origin, found);

        for group in groups {
            let Some(shape) = matcher.group_shape(group) else {
                continue;
            };
            if options.sampling == Sampling::Off {
                scratch.budget.give_up(group);
            }
            for part in scratch.budget.overrun_starts(group) {
                let (width, height) = (
                    part.width() + shape.width - 1,
                    part.height() + shape.max_height - 1,
                );
                let covered =
                    Region::new(part.x(), part.y(), width, height).clipped(size.0, size.1);
                let (left, top) = (origin.0 + part.x(), origin.1 + part.y());
                let mut report = |slot, x, y| found(Found::exact(slot, left + x, top + y));
                matcher.search_block(
                    group,
                    cells.crop(covered),
                    part.height(),
                    &mut scratch.linear,
                    &mut report,
                );
                scratch.counters.hand_overs += 1;
            }
        }
    }
}

fn set_piece(pieces: &mut Vec<PieceId>, slot: Slot, id: PieceId) {
    pieces.resize(pieces.len().max(slot.index() + 1), PieceId::NONE);
    pieces[slot.index()] = id;
}

impl<T: Symbol> Searcher<T> for ExactSearcher {
    type Scratch<S> = ExactScratch<S>;

    fn observe(&mut self, cells: GridView<'_, T>, fixed: Option<GridView<'_, bool>>) {
        self.sampler.flatness.observe(cells, fixed);
    }

    fn insert_many<M: Matcher<T>>(
        &mut self,
        store: Store<'_, M>,
        patterns: &[NewPattern<'_, T>],
        keeps_room: bool,
    ) {
        let insertion = Insertion::of_batch(patterns.len(), self.sampler.pieces.len());
        for &NewPattern { slot, cells, .. } in patterns {
            self.extent.insert((cells.width(), cells.height()));
            if self.sampler.options.sampling != Sampling::Off {
                self.index(store.matcher, slot, cells, insertion);
            }
        }
        if keeps_room {
            self.sampler.finish_bulk();
            self.relocate_stranded(store.matcher);
        } else {
            self.shrink_to_fit();
        }
    }

    fn remove<M: Matcher<T>>(&mut self, Store { matcher, .. }: Store<'_, M>, slot: Slot) {
        self.extent.remove(matcher.size(slot));
        self.unindex(slot);
        self.relocate_stranded(matcher);
    }

    fn extent(&self) -> (usize, usize) {
        self.extent.get()
    }

    fn search<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut ExactScratch<M::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let extent @ (width, height) = self.extent.get();
        if width == 0 {
            return;
        }
        let size = (
            BLOCK_STARTS.0.max(4 * width),
            BLOCK_STARTS.1.max(4 * height),
        );
        for block in Block::whole(text, start_rows).split(size, extent) {
            self.search_block(store.matcher, block, scratch, found);
        }
    }

    fn heap_bytes(&self) -> usize {
        let pieces = self.pieces.as_ref().map_or(0, vec_bytes);
        self.sampler.heap_bytes() + pieces + self.extent.heap_bytes()
    }
}
