//! The search for exact patterns. It verifies what the sampler proposes, and leaves to a group's
//! linear engine the parts of the text where that group runs out of budget.

mod budget;
mod checksum;
mod compare;
mod known;
mod repeats;
mod verify;

use std::ops::Range;

use smallvec::SmallVec;
use twod_approx::{
    Block, Extent, Found, Insertion, NewPattern, Searcher, Store, relocatable, trim_end, vec_bytes,
};
use twod_core::{GroupId, Matcher, Slot, interrupt};
use twod_grid::{GridView, Region, Symbol};

use self::budget::Budget;
use self::checksum::Checksum;
use self::known::Known;
pub use self::known::TextWindow;
use self::verify::Verifier;
use crate::alphabet::Alphabet;
use crate::options::{Options, Sampling};
use crate::piece::{PieceId, Role};
use crate::probe::ProbeScratch;
use crate::sampler::{MAX_SAMPLED_SIDE, MIN_GRAMS, Sampler};
use crate::select::{GramSelector, Guard};

/// The start positions across and down a block, unless the patterns are large beside it. On `noise`,
/// a row of hashes then stays in the first-level cache, and a block's overlap with the next is small.
const BLOCK_STARTS: (usize, usize) = (4096, 512);

/// Beside a compressed store, a pattern's grams should take no more than its packed cells. A gram takes
/// about this many bits.
const BITS_PER_GRAM: usize = 56;
/// Even so, it may have this many. With fewer, hashing `glyphs` alone nears the time of Rabin-Karp.
const MIN_FRUGAL_GRAMS: usize = 4;

/// With this many patterns, small grams are common whatever their cells. The tiles of `sheet` then take
/// larger and fewer ones.
const CROWDING_PATTERNS: usize = 1 << 16;

/// What verification needs to know of an exact pattern before it fetches the rows. It is packed so
/// that a piece takes 16 bytes.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(2))]
struct ExactRole {
    group: GroupId,
    guard: Guard,
    checksum: Checksum,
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
    /// The number of patterns, with all those of a batch that is being inserted.
    len: usize,
    extent: Extent,
    /// It is observed only if sampling is frugal.
    alphabet: Alphabet,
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
    /// Rows of compressed patterns that were decoded to verify a candidate.
    pub decoded_rows: u64,
}

/// The working space of an [`ExactSearcher`], where `S` is the matcher's own.
#[derive(Debug, Default)]
pub struct ExactScratch<S> {
    probe: ProbeScratch,
    budget: Budget,
    known: Known,
    linear: S,
    /// The work done so far.
    pub counters: Counters,
}

impl<S> ExactScratch<S> {
    /// Frees what was learnt of the last text. It must be called before
    /// [`search_band`](ExactSearcher::search_band) is given another text, or other patterns.
    pub fn forget_text(&mut self) {
        self.known = Known::default();
    }
}

impl ExactSearcher {
    /// A searcher with no patterns.
    pub fn new(options: Options) -> Self {
        Self {
            sampler: Sampler::new(options),
            pieces: Some(Vec::new()),
            len: 0,
            extent: Extent::default(),
            alphabet: Alphabet::default(),
        }
    }

    /// Gives back the room that was kept for more patterns.
    pub fn shrink_to_fit(&mut self) {
        self.sampler.shrink_to_fit();
        self.pieces = None;
    }

    /// As [`Searcher::insert_many`], for patterns that need not be listed first.
    pub fn insert_each<'p, T: Symbol>(
        &mut self,
        matcher: &impl Matcher<T>,
        patterns: &mut dyn ExactSizeIterator<Item = NewPattern<'p, T>>,
        keeps_room: bool,
    ) {
        let insertion = Insertion::of_batch(patterns.len(), self.len);
        self.len += patterns.len();
        if !keeps_room {
            self.pieces = None;
        }
        if insertion == Insertion::Bulk && self.sampler.options.sampling != Sampling::Off {
            self.sampler.pieces.reserve(patterns.len());
        }
        for NewPattern { slot, cells, .. } in patterns {
            self.extent.insert((cells.width(), cells.height()));
            if self.sampler.options.sampling != Sampling::Off {
                self.index(matcher, slot, cells, insertion);
            }
        }
        if keeps_room {
            self.sampler.finish_bulk();
            self.relocate_stranded(matcher);
        } else {
            self.shrink_to_fit();
        }
    }

    /// Calls `found` once, in any order, for each match inside `window` that starts in its rows
    /// `starts`, counting rows from the first of those. The calls for one text share what they have
    /// verified, through `scratch`.
    pub fn search_band<T: Symbol, M: Matcher<T>>(
        &self,
        matcher: &M,
        window: TextWindow<'_, T>,
        starts: Range<usize>,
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
        self.list_duelling_groups(matcher, &mut scratch.budget.duelling);
        let band = Block::whole(window.rows_from(starts.start), starts.len());
        for block in band.split(size, extent) {
            self.search_block(matcher, (window, starts.start), block, scratch, found);
        }
    }

    /// Lists the groups of Case IIa: those that are not periodic, and have fewer patterns than columns.
    fn list_duelling_groups<T: Symbol>(&self, matcher: &impl Matcher<T>, list: &mut Vec<GroupId>) {
        let lattices = self.sampler.lattices.iter();
        let mut counts: SmallVec<[_; 16]> = lattices
            .flat_map(|lattice| &lattice.groups)
            .copied()
            .collect();
        counts.sort_unstable();
        list.clear();
        list.extend(counts.chunk_by(|a, b| a.0 == b.0).filter_map(|counts| {
            let (group, len) = (
                counts[0].0,
                counts.iter().map(|count| count.1).sum::<usize>(),
            );
            let duels = len < matcher.group_shape(group)?.width && !matcher.is_periodic(group);
            duels.then_some(group)
        }));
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
        let mut min_grams = MIN_GRAMS;
        if self.len >= CROWDING_PATTERNS {
            selector.peers = self.len;
        }
        if self.sampler.options.sampling == Sampling::Frugal {
            self.alphabet.observe(cells);
            if let Some(bits) = self.alphabet.packed_bits() {
                let affordable = width * height * bits / BITS_PER_GRAM;
                min_grams = affordable.clamp(MIN_FRUGAL_GRAMS, MIN_GRAMS);
                (selector.bits_per_cell, selector.peers) =
                    (self.alphabet.bits_per_cell(), self.len);
            }
        }
        let guard = selector.choose_guard();
        let role = ExactRole {
            group: matcher
                .group(slot)
                .expect("the matcher searches for every exact pattern"),
            guard,
            checksum: Checksum::new(cells, guard),
        };
        let placement = self.sampler.place(&mut selector, min_grams, insertion);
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
            trim_end(pieces, |&id| id == PieceId::NONE);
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

    /// Searches a block of the band that starts in row `band_top` of `window`.
    fn search_block<T: Symbol, M: Matcher<T>>(
        &self,
        matcher: &M,
        (window, band_top): (TextWindow<'_, T>, usize),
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
        let region = Region::new(origin.0, band_top + origin.1, size.0, size.1);
        let (budget, known) = (&mut scratch.budget, &mut scratch.known);
        let mut verifier = Verifier::new(&self.sampler, matcher, (window, region), budget, known);
        scratch.counters.probes += self
            .sampler
            .propose(block, &mut scratch.probe, &mut verifier);
        scratch.counters.candidates += verifier.finish(origin, found);
        scratch.counters.decoded_rows += std::mem::take(&mut scratch.known.decoded_rows);

        for group in groups {
            let Some(shape) = matcher.group_shape(group) else {
                continue;
            };
            if options.sampling == Sampling::Off {
                scratch.budget.give_up(group);
            }
            for part in scratch.budget.overrun_starts(group) {
                if interrupt::is_requested() {
                    return;
                }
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
        if self.sampler.options.sampling == Sampling::Frugal {
            self.alphabet.observe(cells);
        }
    }

    fn insert_many<M: Matcher<T>>(
        &mut self,
        store: Store<'_, M>,
        patterns: &[NewPattern<'_, T>],
        keeps_room: bool,
    ) {
        self.insert_each(store.matcher, &mut patterns.iter().copied(), keeps_room);
    }

    fn remove<M: Matcher<T>>(&mut self, Store { matcher, .. }: Store<'_, M>, slot: Slot) {
        self.len -= 1;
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
        scratch.forget_text();
        let window = TextWindow::whole(text);
        self.search_band(store.matcher, window, 0..start_rows, scratch, found);
    }

    fn heap_bytes(&self) -> usize {
        let pieces = self.pieces.as_ref().map_or(0, vec_bytes);
        self.sampler.heap_bytes() + pieces + self.extent.heap_bytes()
    }
}
