//! Verifies the candidates that the prefilter proposes in one block.

use std::ops::ControlFlow;

use twod_core::Matcher;
use twod_grid::Symbol;

use super::{InexactScratch, InexactSearcher};
use crate::block::Block;
use crate::prefilter::{Candidate, Prefilter};
use crate::searcher::{Found, Store};
use crate::verify::{RowReader, Rows, Window};

impl<T: Symbol, P: Prefilter<T>> InexactSearcher<T, P> {
    pub(super) fn search_sampled<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        block: Block<'_, T>,
        scratch: &mut InexactScratch<P::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let (text, stride) = (block.cells.buffer(), block.cells.stride());
        let max_mismatches = self.verifier.max_mismatches;
        let mut verify = |rows: &Rows<'_>, slot, x: usize, y: usize| {
            if let Some(distance) = self.verifier.verify(rows, Window::at(block.cells, x, y)) {
                found(distance.found(slot, block.origin.0 + x, block.origin.1 + y));
            }
        };
        // Several pieces may propose one place, and a compressed pattern is best decoded once.
        let mut waiting: Vec<Candidate> = Vec::new();
        let counters = &mut scratch.counters;
        counters.samples +=
            self.prefilter
                .propose(block, &mut scratch.prefilter, &mut |candidates| {
                    counters.candidates += candidates.len() as u64;
                    for &Candidate { slot, x, y } in candidates {
                        if let Some(pattern) = &self.sampled[slot.index()] {
                            pattern
                                .guards
                                .prefetch(text, y as usize * stride + x as usize, stride);
                        }
                    }
                    for &candidate in candidates {
                        let (slot, x, y) =
                            (candidate.slot, candidate.x as usize, candidate.y as usize);
                        let Some(pattern) = &self.sampled[slot.index()] else {
                            continue;
                        };
                        if x + pattern.width as usize > block.cells.width()
                            || y + pattern.height as usize > block.cells.height()
                            || !pattern
                                .guards
                                .hold(&text[y * stride + x..], stride, max_mismatches)
                        {
                            continue;
                        }
                        match Rows::in_place(store, slot).filter(|_| max_mismatches == 0) {
                            Some(rows) => {
                                rows.prefetch_with(Window::at(block.cells, x, y));
                                verify(&rows, slot, x, y);
                            }
                            None => waiting.push(candidate),
                        }
                    }
                    ControlFlow::Continue(())
                });
        waiting.sort_unstable_by_key(|one| (one.slot, one.y, one.x));
        waiting.dedup_by_key(|one| (one.slot, one.y, one.x));
        let mut reader = RowReader::new(store);
        for Candidate { slot, x, y } in waiting {
            verify(&reader.get(slot), slot, x as usize, y as usize);
        }
    }
}
