//! Joins the search by score to the search by masks, mismatches and tolerance.

use twod_core::{Matcher, Slot};
use twod_grid::{GridView, Region, Symbol};

use crate::block::Block;
use crate::comparison::Comparison;
use crate::extent::Extent;
use crate::inexact::{InexactScratch, InexactSearcher};
use crate::kernels::Kernels;
use crate::prefilter::Prefilter;
use crate::rows::{RowReader, Window};
use crate::score::{self, Scorer};
use crate::searcher::{Found, NewPattern, Searcher, Store};
use crate::vec_bytes;
use crate::verify::Distance;

/// The most places of flat patterns that are marked at once when every place matches. It bounds
/// memory at a byte for each, and does not affect speed.
const MAX_MARKED_PLACES: usize = 1 << 22;

/// Searches for [inexact](crate::Matching::Inexact) patterns under any [`Comparison`].
///
/// With a least score, correlation finds the places, and a tolerance must then hold too. Mismatches
/// count against the tolerance, and have no meaning for a score alone. A flat pattern has no
/// correlation: it scores 1 where it is equal or within the tolerance, and 0 elsewhere.
#[derive(Clone, Debug)]
pub struct ApproxSearcher<T, P> {
    comparison: Comparison,
    /// It has all the patterns if there is no scorer, and otherwise the flat ones.
    inexact: InexactSearcher<T, P>,
    scorer: Option<Scorer<T>>,
    /// The flat patterns in ascending order, if there is a scorer.
    flat: Vec<Slot>,
    scored_extent: Extent,
}

/// The working space of an [`ApproxSearcher`], where `S` is its prefilter's own.
#[derive(Debug, Default)]
pub struct ApproxScratch<S> {
    inexact: InexactScratch<S>,
    score: score::Scratch,
}

impl<T: Symbol, P: Prefilter<T>> ApproxSearcher<T, P> {
    /// A searcher with no patterns, given an empty prefilter.
    pub fn new(
        comparison: Comparison,
        max_mismatches: u32,
        kernels: Kernels,
        prefilter: P,
    ) -> Self {
        let Comparison {
            channels,
            tolerance,
            score,
            best_only,
        } = comparison;
        // The best score may fail the tolerance, and then a lesser one is wanted.
        let scorer =
            score.map(|least| Scorer::new(channels, least, best_only && tolerance.is_none()));
        let (tolerance, max_mismatches) = match (score, tolerance) {
            (Some(_), None) => (Some(0.0), 0),
            _ => (tolerance, max_mismatches),
        };
        Self {
            comparison,
            inexact: InexactSearcher::new(channels, tolerance, max_mismatches, kernels, prefilter),
            scorer,
            flat: Vec::new(),
            scored_extent: Extent::default(),
        }
    }

    /// Reports the flat patterns when a score of 0 is enough, so that every place matches.
    fn search_flat_everywhere<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut InexactScratch<P::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let (width, start_rows) = (text.width(), start_rows.min(text.height()));
        let band_rows = (MAX_MARKED_PLACES / self.flat.len().saturating_mul(width).max(1))
            .clamp(1, start_rows.max(1));
        let mut is_equal: Vec<bool> = Vec::new();
        for top in (0..start_rows).step_by(band_rows) {
            let cells = text.crop(Region::new(0, top, width, text.height() - top));
            let band = Block::whole(cells, band_rows.min(start_rows - top));
            is_equal.clear();
            is_equal.resize(self.flat.len() * band_rows * width, false);
            self.inexact
                .search(store, cells, band.starts.1, scratch, &mut |one| {
                    is_equal[(self.flat_rank(one.slot) * band_rows + one.y) * width + one.x] = true;
                });
            for (rank, &slot) in self.flat.iter().enumerate() {
                let (columns, rows) = band.starts_for(store.matcher.size(slot));
                for (x, y) in (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))) {
                    let score = Some(f32::from(is_equal[(rank * band_rows + y) * width + x]));
                    found(Found {
                        score,
                        ..Found::exact(slot, x, top + y)
                    });
                }
            }
        }
    }

    /// Reports the first of each flat pattern's best places. Unless `zero_is_enough`, it must be equal.
    fn search_flat_best<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        block: Block<'_, T>,
        zero_is_enough: bool,
        scratch: &mut InexactScratch<P::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let mut first_equal: Vec<Option<(usize, usize)>> = vec![None; self.flat.len()];
        self.inexact
            .search(store, block.cells, block.starts.1, scratch, &mut |one| {
                let first = &mut first_equal[self.flat_rank(one.slot)];
                *first = Some(first.map_or((one.y, one.x), |first| first.min((one.y, one.x))));
            });
        for (&slot, first) in self.flat.iter().zip(first_equal) {
            let (columns, rows) = block.starts_for(store.matcher.size(slot));
            if first.is_some() || (zero_is_enough && columns > 0 && rows > 0) {
                let ((y, x), score) = (first.unwrap_or_default(), Some(f32::from(first.is_some())));
                found(Found {
                    score,
                    ..Found::exact(slot, x, y)
                });
            }
        }
    }

    fn flat_rank(&self, slot: Slot) -> usize {
        self.flat.partition_point(|&other| other < slot)
    }
}

impl<T: Symbol, P: Prefilter<T>> Searcher<T> for ApproxSearcher<T, P> {
    type Scratch<S> = ApproxScratch<P::Scratch>;

    fn observe(&mut self, cells: GridView<'_, T>, fixed: Option<GridView<'_, bool>>) {
        if self.scorer.is_none() {
            self.inexact.observe(cells, fixed);
        }
    }

    fn insert_many<M: Matcher<T>>(
        &mut self,
        store: Store<'_, M>,
        patterns: &[NewPattern<'_, T>],
        keeps_room: bool,
    ) {
        let Some(scorer) = &mut self.scorer else {
            return self.inexact.insert_many(store, patterns, keeps_room);
        };
        let mut flat = Vec::new();
        for &pattern @ NewPattern { slot, cells, fixed } in patterns {
            if score::is_flat(self.comparison.channels, cells, fixed) {
                flat.push(pattern);
            } else {
                scorer.insert(slot, cells, fixed);
                self.scored_extent.insert((cells.width(), cells.height()));
            }
        }
        self.flat.extend(flat.iter().map(|pattern| pattern.slot));
        self.flat.sort();
        self.inexact.insert_many(store, &flat, keeps_room);
    }

    fn remove<M: Matcher<T>>(&mut self, store: Store<'_, M>, slot: Slot) {
        match (&mut self.scorer, self.flat.binary_search(&slot)) {
            (Some(scorer), Err(_)) => {
                scorer.remove(slot);
                self.scored_extent.remove(store.matcher.size(slot));
            }
            (Some(_), Ok(rank)) => {
                self.flat.remove(rank);
                self.inexact.remove(store, slot);
            }
            (None, _) => self.inexact.remove(store, slot),
        }
    }

    fn extent(&self) -> (usize, usize) {
        let (inexact, scored) = (self.inexact.extent(), self.scored_extent.get());
        (inexact.0.max(scored.0), inexact.1.max(scored.1))
    }

    fn search<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut ApproxScratch<P::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let (Some(scorer), Some(least)) = (&self.scorer, self.comparison.score) else {
            return self
                .inexact
                .search(store, text, start_rows, &mut scratch.inexact, found);
        };
        let has_tolerance = self.comparison.tolerance.is_some();
        let mut reader = RowReader::new(store);
        scorer.search(
            text,
            start_rows.min(text.height()),
            &mut scratch.score,
            &mut |slot, x, y, score| {
                let distance = match has_tolerance {
                    true => {
                        self.inexact
                            .verifier()
                            .verify(&reader.get(slot), Window::at(text, x, y), 0)
                            .distance
                    }
                    false => Some(Distance::default()),
                };
                if let Some(distance) = distance {
                    found(Found {
                        score: Some(score),
                        ..distance.found(slot, x, y)
                    });
                }
            },
        );

        if self.flat.is_empty() {
            return;
        }
        let scratch = &mut scratch.inexact;
        if self.comparison.best_only && !has_tolerance {
            self.search_flat_best(
                store,
                Block::whole(text, start_rows),
                least <= 0.0,
                scratch,
                found,
            );
        } else if least <= 0.0 && !has_tolerance {
            self.search_flat_everywhere(store, text, start_rows, scratch, found);
        } else {
            self.inexact
                .search(store, text, start_rows, scratch, &mut |one| {
                    found(Found {
                        score: Some(1.0),
                        ..one
                    })
                });
        }
    }

    fn heap_bytes(&self) -> usize {
        self.inexact.heap_bytes()
            + self.scorer.as_ref().map_or(0, Scorer::heap_bytes)
            + vec_bytes(&self.flat)
            + self.scored_extent.heap_bytes()
    }
}
