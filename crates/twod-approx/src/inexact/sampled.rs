//! Verifies the candidates that the prefilter proposes in one block, under a budget.
//!
//! Each pattern may take about the time of its scan, and so may all of them together. A pattern
//! that takes more is left to the scan, so its matches are held until the block ends.

use std::ops::ControlFlow;

use twod_core::{Matcher, Slot};
use twod_grid::Symbol;

use super::{InexactCounters, InexactSearcher, SCAN_NANOS_PER_CELL};
use crate::block::Block;
use crate::prefilter::{Candidate, Prefilter};
use crate::rows::{RowReader, Rows, Window, nanos_to_compare};
use crate::searcher::{Found, Store};
use crate::verify::Distance;

/// The time to propose a candidate and test its guards, as on `sprites`.
const NANOS_PER_CANDIDATE: u64 = 6;
/// The time to propose a candidate whose pattern has run out of budget, as on `flat` with a mask.
const NANOS_PER_IGNORED: u64 = 2;
/// A pattern may take this many times the time of its scan. The first that falls back also pays for
/// the scan's planes, which a few costly patterns of `sprites` are not worth.
const PATTERN_SLACK: f32 = 4.0;
/// Any pattern may take this long, so that a few matches in a small block never cause a scan. It is
/// several comparisons of a crop of `screen`.
const MIN_NANOS: u64 = 2000;
/// The most places that are held, which take 5 MiB. A block of `glyphs` has an eighth as many.
const MAX_HELD: usize = 1 << 17;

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
    /// The estimated time that each slot's candidates have taken in this block.
    spent: Vec<u64>,
    /// The slots that have spent any.
    spenders: Vec<Slot>,
}

impl<T: Symbol, P: Prefilter<T>> InexactSearcher<T, P> {
    /// Reports the matches of the sampled patterns that keep to their budget, and returns the others.
    /// If there are too many matches to hold, it reports none and returns `None`.
    pub(super) fn search_sampled<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        block: Block<'_, T>,
        scratch: &mut SampledScratch<P::Scratch>,
        counters: &mut InexactCounters,
        found: &mut dyn FnMut(Found),
    ) -> Option<Vec<Slot>> {
        let count = self.len - self.scanned.len();
        if count == 0 {
            return Some(Vec::new());
        }
        let SampledScratch {
            prefilter,
            held,
            spent,
            spenders,
        } = scratch;
        held.clear();
        for slot in spenders.drain(..) {
            spent[slot.index()] = 0;
        }
        spent.resize(self.sampled.len(), 0);

        let places = block.starts.0 as f32 * block.starts.1 as f32;
        let (scan_one, planes) = (
            places * self.scan_nanos_per_pattern(),
            places * SCAN_NANOS_PER_CELL,
        );
        let allowance = ((PATTERN_SLACK * scan_one + planes / count as f32) as u64).max(MIN_NANOS);
        let total_allowance = ((count as f32 * scan_one + planes) as u64).max(allowance);
        // A single place cannot be split, and has at most a match for each piece.
        let max_held = if block.starts == (1, 1) {
            usize::MAX
        } else {
            MAX_HELD
        };
        let mut total = 0;
        counters.samples += self.prefilter.propose(block, prefilter, &mut |candidates| {
            counters.candidates += candidates.len() as u64;
            self.prefetch_guards(block, candidates);
            for &candidate in candidates {
                let spent = &mut spent[candidate.slot.index()];
                if *spent > allowance {
                    total += NANOS_PER_IGNORED;
                    continue;
                }
                if *spent == 0 {
                    spenders.push(candidate.slot);
                }
                let nanos = NANOS_PER_CANDIDATE + self.examine(store, block, candidate, held);
                *spent += nanos;
                total += nanos;
            }
            match total > total_allowance || held.len() > max_held {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        if total > total_allowance {
            let slots = (0..).map(Slot::new).zip(&self.sampled);
            return Some(
                slots
                    .filter_map(|(slot, sampled)| sampled.as_ref().map(|_| slot))
                    .collect(),
            );
        }
        if held.len() > max_held {
            return None;
        }
        let is_overrun = |slot: Slot| spent[slot.index()] > allowance;
        held.retain(|held| !is_overrun(held.place.slot));
        self.report(store, block, held, found);
        Some(
            spenders
                .iter()
                .copied()
                .filter(|&slot| is_overrun(slot))
                .collect(),
        )
    }

    /// A separate loop lets the cache misses overlap.
    #[inline]
    fn prefetch_guards(&self, Block { cells, .. }: Block<'_, T>, candidates: &[Candidate]) {
        for &Candidate { slot, x, y } in candidates {
            if let Some(pattern) = &self.sampled[slot.index()] {
                let start = y as usize * cells.stride() + x as usize;
                pattern
                    .guards
                    .prefetch(cells.buffer(), start, cells.stride());
            }
        }
    }

    /// Holds a candidate unless it is shown to be false. Returns the estimated time of its comparison.
    #[inline]
    fn examine<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        Block { cells, .. }: Block<'_, T>,
        place: Candidate,
        held: &mut Vec<Held>,
    ) -> u64 {
        let (x, y) = (place.x as usize, place.y as usize);
        let Some(pattern) = self.sampled[place.slot.index()].as_ref().filter(|pattern| {
            x + pattern.width as usize <= cells.width()
                && y + pattern.height as usize <= cells.height()
                && pattern.guards.hold(
                    &cells.buffer()[y * cells.stride() + x..],
                    cells.stride(),
                    self.verifier.max_mismatches,
                )
        }) else {
            return 0;
        };
        let Some(rows) = Rows::in_place(store, place.slot) else {
            held.push(Held {
                place,
                distance: None,
            });
            return nanos_to_compare(
                pattern.width as usize * size_of::<T>(),
                pattern.height as usize,
            ) as u64;
        };
        let window = Window::at(cells, x, y);
        rows.prefetch_with(window);
        let outcome = self.verifier.verify(&rows, window, 0);
        if outcome.distance.is_some() {
            held.push(Held {
                place,
                distance: outcome.distance,
            });
        }
        rows.nanos_to_compare(outcome.rows) as u64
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
