//! Verifies the candidates that the prefilter proposes in one block, under a budget.
//!
//! Each pattern may take about the time of its scan, and so may all of them together. A pattern
//! that takes more is left to the scan, so its matches are held until the block ends.

use std::ops::ControlFlow;

use twod_core::{Matcher, Slot};
use twod_grid::Symbol;

use super::budget::Budget;
use super::guards::Guards;
use super::{InexactCounters, InexactSearcher, SCAN_NANOS_PER_CELL, Sampled};
use crate::block::Block;
use crate::kernels::prefetch;
use crate::prefilter::{Candidate, CandidateSink, Prefilter};
use crate::rows::{RowReader, Rows, Window, nanos_to_compare};
use crate::searcher::{Found, Store};
use crate::verify::{Distance, Outcome, Verifier};

/// The time to propose a candidate and test its guards, as on `sprites`.
const NANOS_PER_CANDIDATE: u64 = 12;
/// What each mismatch that is allowed adds to that, as on `screen` with 20 of them.
const NANOS_PER_MISMATCH: u64 = 2;
/// The time to propose a candidate whose pattern has run out of budget, as on `flat` with a mask.
const NANOS_PER_IGNORED: u64 = 2;
/// The most places that are held, which take 5 MiB. A block of `glyphs` has an eighth as many.
const MAX_HELD: usize = 1 << 17;

/// The estimated time to reject a false candidate.
pub(super) fn nanos_per_candidate(max_mismatches: u32) -> u64 {
    NANOS_PER_CANDIDATE + NANOS_PER_MISMATCH * u64::from(max_mismatches)
}

/// A place that has been verified, or that waits for its pattern to be decoded.
#[derive(Clone, Copy, Debug)]
struct Held {
    place: Candidate,
    distance: Option<Distance>,
}

/// The working space of the sampled search, where `S` is the prefilter's own.
#[derive(Debug, Default)]
pub(super) struct SampledScratch<S> {
    prefilter: S,
    held: Vec<Held>,
    budget: Budget,
}

/// Verifies candidates as they come, and holds those that match.
struct Examiner<'a, T: Symbol, M> {
    sampled: &'a [Option<Sampled<T>>],
    verifier: Verifier,
    store: Store<'a, M>,
    block: Block<'a, T>,
    budget: &'a mut Budget,
    held: &'a mut Vec<Held>,
    /// The candidates of the current batch whose guards hold.
    plausible: Vec<Candidate>,
    candidates: u64,
}

impl<T: Symbol, M: Matcher<T>> Examiner<'_, T, M> {
    /// A single place cannot be split, so it may hold any number.
    fn holds_too_many(&self) -> bool {
        self.held.len() > MAX_HELD && self.block.starts != (1, 1)
    }

    /// Starts to load what the guards of a batch need. Each loop needs what the one before it loaded,
    /// and lets its own cache misses overlap.
    fn prefetch_guards(&self, candidates: &[Candidate]) {
        for candidate in candidates {
            prefetch(self.sampled, candidate.slot.index());
            self.budget.prefetch(candidate.slot);
        }
        let guards =
            |candidate: &Candidate| Some(&self.sampled[candidate.slot.index()].as_ref()?.guards);
        candidates
            .iter()
            .filter_map(guards)
            .for_each(Guards::prefetch_self);
        let (text, stride) = (self.block.cells.buffer(), self.block.cells.stride());
        for candidate in candidates {
            if let Some(guards) = guards(candidate) {
                guards.prefetch_text(
                    text,
                    candidate.y as usize * stride + candidate.x as usize,
                    stride,
                );
            }
        }
    }

    /// Whether the pattern lies inside the block at this place, and its guards hold there.
    #[inline]
    fn is_plausible(&self, Candidate { slot, x, y }: Candidate) -> bool {
        let (cells, x, y) = (self.block.cells, x as usize, y as usize);
        self.sampled[slot.index()].as_ref().is_some_and(|pattern| {
            x + pattern.width as usize <= cells.width()
                && y + pattern.height as usize <= cells.height()
                && pattern.guards.hold(
                    &cells.buffer()[y * cells.stride() + x..],
                    cells.stride(),
                    self.verifier.max_mismatches,
                )
        })
    }

    /// Holds a place if it matches, or if its pattern is compressed. Returns the estimated time.
    #[inline]
    fn verify(&mut self, place: Candidate) -> usize {
        let Some(rows) = Rows::in_place(self.store, place.slot) else {
            self.held.push(Held {
                place,
                distance: None,
            });
            let (width, height) = self.store.matcher.size(place.slot);
            return nanos_to_compare(width * size_of::<T>(), height);
        };
        let window = Window::at(self.block.cells, place.x as usize, place.y as usize);
        rows.prefetch_with(window);
        let Outcome {
            distance,
            rows: compared,
            ..
        } = self.verifier.verify(&rows, window, 0);
        if distance.is_some() {
            self.held.push(Held { place, distance });
        }
        rows.nanos_to_compare(compared)
    }
}

impl<T: Symbol, M: Matcher<T>> CandidateSink for Examiner<'_, T, M> {
    fn take(&mut self, candidates: &[Candidate]) -> ControlFlow<()> {
        self.candidates += candidates.len() as u64;
        self.prefetch_guards(candidates);
        let mut plausible = std::mem::take(&mut self.plausible);
        for &candidate in candidates {
            if self.wants(candidate.slot) {
                self.budget.spend(
                    candidate.slot,
                    nanos_per_candidate(self.verifier.max_mismatches),
                );
                if self.is_plausible(candidate) {
                    plausible.push(candidate);
                }
            }
        }
        for plain in plausible
            .iter()
            .filter_map(|place| self.store.matcher.plain_rows(place.slot))
        {
            prefetch(plain.rows, 0);
            prefetch(plain.rows, plain.rows.len() - 1);
        }
        for place in plausible.drain(..) {
            if !self.budget.is_overrun(place.slot) {
                let nanos = self.verify(place);
                self.budget.spend(place.slot, nanos as u64);
            }
        }
        self.plausible = plausible;
        match self.budget.is_wholly_overrun() || self.holds_too_many() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    #[inline]
    fn wants(&mut self, slot: Slot) -> bool {
        let is_overrun = self.budget.is_overrun(slot);
        self.budget
            .spend_shared(u64::from(is_overrun) * NANOS_PER_IGNORED);
        !is_overrun
    }
}

impl<T: Symbol, P: Prefilter<T>> InexactSearcher<T, P> {
    /// Reports the matches of the sampled patterns that keep to their budget, and returns the others.
    /// If there are too many matches to hold, it reports none and returns `None`.
    pub(super) fn search_sampled<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        block: Block<'_, T>,
        SampledScratch {
            prefilter,
            held,
            budget,
        }: &mut SampledScratch<P::Scratch>,
        counters: &mut InexactCounters,
        found: &mut dyn FnMut(Found),
    ) -> Option<Vec<Slot>> {
        let count = self.len - self.scanned.len();
        if count == 0 {
            return Some(Vec::new());
        }
        let places = block.starts.0 as f32 * block.starts.1 as f32;
        budget.renew(
            self.sampled.len(),
            count,
            places * SCAN_NANOS_PER_CELL,
            places * self.scan_nanos_per_pattern(),
        );
        held.clear();
        let mut examiner = Examiner {
            sampled: &self.sampled,
            verifier: self.verifier,
            store,
            block,
            budget,
            held,
            plausible: Vec::new(),
            candidates: 0,
        };
        counters.samples += self.prefilter.propose(block, prefilter, &mut examiner);
        counters.candidates += examiner.candidates;
        let holds_too_many = examiner.holds_too_many();
        if budget.is_wholly_overrun() {
            let slots = (0..).map(Slot::new).zip(&self.sampled);
            return Some(
                slots
                    .filter_map(|(slot, sampled)| sampled.as_ref().map(|_| slot))
                    .collect(),
            );
        }
        if holds_too_many {
            return None;
        }
        held.retain(|held| !budget.is_overrun(held.place.slot));
        self.report(store, block, held, found);
        Some(budget.overrun_slots())
    }

    /// Reports each held match once, though several pieces may have proposed it. Sorting also lets
    /// a compressed pattern be decoded once for all its places.
    fn report<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        block: Block<'_, T>,
        held: &mut Vec<Held>,
        found: &mut dyn FnMut(Found),
    ) {
        let key = |held: &Held| (held.place.slot, held.place.y, held.place.x);
        held.sort_unstable_by_key(key);
        held.dedup_by_key(|held| key(held));
        let mut reader = RowReader::new(store);
        for &Held { place, distance } in held.iter() {
            let (slot, x, y) = (place.slot, place.x as usize, place.y as usize);
            let verify = || {
                self.verifier
                    .verify(&reader.get(slot), Window::at(block.cells, x, y), 0)
                    .distance
            };
            if let Some(distance) = distance.or_else(verify) {
                found(distance.found(slot, block.origin.0 + x, block.origin.1 + y));
            }
        }
    }
}
