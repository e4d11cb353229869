//! The sampler as a prefilter for the searches of `twod-approx`, which verify what it proposes.

use smallvec::SmallVec;
use twod_approx::{
    Block, Candidate, CandidateSink, CostLimit, Insertion, NewPattern, Prefilter, trim_end,
    vec_bytes,
};
use twod_core::Slot;
use twod_grid::{GridView, Region, Symbol};

use crate::alphabet::Alphabet;
use crate::options::Options;
use crate::piece::{PieceId, Pieces, Role};
use crate::placement::Placement;
use crate::probe::{PieceCandidate, ProbeScratch, Sink};
use crate::sampler::{MAX_SAMPLED_SIDE, MIN_GRAMS, Sampler};
use crate::select::GramSelector;

/// The candidates that are passed on together. On `sprites`, that is enough to overlap their cache
/// misses, and few enough to stay in the cache.
const BATCH: usize = 256;

/// The role of a piece of an inexact pattern. The caller keeps the budget, so all share one group.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InexactRole;

impl Role for InexactRole {
    type Group = ();

    fn group(&self) {}
}

/// Proposes the places where a piece of a pattern with a mask or mismatches may lie.
#[derive(Clone, Debug)]
pub struct PieceFilter {
    sampler: Sampler<InexactRole>,
    alphabet: Alphabet,
    /// The pieces of each pattern, by slot.
    pieces: Vec<SmallVec<[PieceId; 4]>>,
}

impl PieceFilter {
    /// A filter with no patterns.
    pub fn new(options: Options) -> Self {
        Self {
            sampler: Sampler::new(options),
            alphabet: Alphabet::default(),
            pieces: Vec::new(),
        }
    }
}

impl<T: Symbol> Prefilter<T> for PieceFilter {
    type Scratch = ProbeScratch;

    fn observe(&mut self, cells: GridView<'_, T>, fixed: Option<GridView<'_, bool>>) {
        self.sampler.flatness.observe(cells, fixed);
        self.alphabet.observe(cells);
    }

    fn insert(
        &mut self,
        pattern: NewPattern<'_, T>,
        pieces: &[Region],
        limit: CostLimit,
        insertion: Insertion,
    ) -> bool {
        let NewPattern { slot, cells, fixed } = pattern;
        if cells.width().max(cells.height()) > MAX_SAMPLED_SIDE {
            return false;
        }
        self.alphabet.observe(cells);
        let (mut placed, mut nanos): (Vec<(GramSelector<T>, Placement)>, f32) = (Vec::new(), 0.0);
        for &piece in pieces {
            let mut selector = GramSelector::new(cells, fixed, piece);
            selector.bits_per_cell = self.alphabet.bits_per_cell();
            let placement = self.sampler.place(&mut selector, MIN_GRAMS, insertion);
            let open = self.sampler.lattices.iter().map(|lattice| lattice.shape);
            let opening = placed.iter().map(|(_, earlier)| earlier.shape);
            if !open.chain(opening).any(|shape| shape == placement.shape) {
                nanos += placement.shape.shape().pass_cost(size_of::<T>())
                    / limit.shared_by.max(1) as f32;
            }
            nanos += limit.nanos_per_candidate * placement.selection.candidates;
            if nanos > limit.nanos_per_cell {
                return false;
            }
            placed.push((selector, placement));
        }
        let insert = |(selector, placement)| {
            self.sampler
                .insert(slot, InexactRole, &selector, placement, insertion)
        };
        let ids = placed.into_iter().map(insert).collect();
        self.pieces
            .resize(self.pieces.len().max(slot.index() + 1), SmallVec::new());
        self.pieces[slot.index()] = ids;
        true
    }

    fn finish_bulk(&mut self) {
        self.sampler.finish_bulk();
    }

    fn shrink_to_fit(&mut self) {
        self.sampler.shrink_to_fit();
        self.pieces.shrink_to_fit();
    }

    fn remove(&mut self, slot: Slot) {
        for id in std::mem::take(&mut self.pieces[slot.index()]) {
            self.sampler.remove(id);
        }
        trim_end(&mut self.pieces, SmallVec::is_empty);
    }

    fn stranded(&self) -> Vec<Slot> {
        self.sampler.stranded()
    }

    fn propose(
        &self,
        block: Block<'_, T>,
        scratch: &mut ProbeScratch,
        sink: &mut dyn CandidateSink,
    ) -> u64 {
        let mut batches = Batches {
            pieces: &self.sampler.pieces,
            batch: Vec::new(),
            live: Vec::new(),
            sink,
            has_skipped: false,
            is_closed: false,
        };
        let probes = self.sampler.propose(block, scratch, &mut batches);
        batches.flush();
        probes
    }

    fn heap_bytes(&self) -> usize {
        let spilled = self.pieces.iter().filter(|ids| ids.spilled());
        let ids: usize = spilled.map(SmallVec::capacity).sum();
        self.sampler.heap_bytes() + vec_bytes(&self.pieces) + ids * size_of::<PieceId>()
    }
}

/// Gathers candidates into batches for the caller.
struct Batches<'a> {
    pieces: &'a Pieces<InexactRole>,
    batch: Vec<PieceCandidate>,
    /// The batch as the caller takes it, without the removed pieces.
    live: Vec<Candidate>,
    sink: &'a mut dyn CandidateSink,
    /// Whether a run has been skipped in this lattice row.
    has_skipped: bool,
    /// Whether the caller has asked to stop.
    is_closed: bool,
}

impl Batches<'_> {
    #[inline(never)]
    fn flush(&mut self) {
        self.live.clear();
        self.live.extend(
            self.batch
                .drain(..)
                .filter_map(|PieceCandidate { piece, x, y }| {
                    self.pieces.get(piece).map(|piece| Candidate {
                        slot: piece.slot,
                        x,
                        y,
                    })
                }),
        );
        self.is_closed = self.is_closed || self.sink.take(&self.live).is_break();
    }
}

impl Sink<()> for Batches<'_> {
    #[inline]
    fn push(&mut self, candidate: PieceCandidate) {
        self.pieces.prefetch(candidate.piece);
        self.batch.push(candidate);
        if self.batch.len() == BATCH {
            self.flush();
        }
    }

    #[inline]
    fn push_run(&mut self, piece: PieceId, columns: impl Iterator<Item = usize>, y: usize) {
        let slot = self.pieces.get(piece).map(|piece| piece.slot);
        let is_wanted = slot.is_some_and(|slot| self.sink.wants(slot));
        self.has_skipped |= !is_wanted;
        if is_wanted {
            for x in columns {
                self.push(PieceCandidate {
                    piece,
                    x: x as u32,
                    y: y as u32,
                });
            }
        }
    }

    /// The caller can ask to stop only when it is given a batch, so one follows any skipped run.
    fn end_row(&mut self) {
        if std::mem::take(&mut self.has_skipped) {
            self.flush();
        }
    }

    fn accepts(&mut self, (): (), _: (usize, usize), _: (usize, usize), _: usize) -> bool {
        !self.is_closed
    }

    fn is_closed(&self, (): ()) -> bool {
        self.is_closed
    }
}
