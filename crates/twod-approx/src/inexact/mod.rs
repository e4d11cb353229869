//! The search for patterns with masks, mismatches or a tolerance.

mod guards;
mod pieces;
mod sampled;

use twod_core::{Matcher, Slot};
use twod_grid::{Grid, GridView, Symbol};

use self::guards::Guards;
use crate::block::Block;
use crate::comparison::Channels;
use crate::extent::Extent;
use crate::kernels::Kernels;
use crate::metric::Metric;
use crate::prefilter::{Insertion, Prefilter};
use crate::searcher::{Found, NewPattern, Searcher, Store};
use crate::vec_bytes;
use crate::verify::{RowReader, Verifier, Window};

/// The start positions across and down a block, unless the patterns are large beside it. As in the
/// exact search, the prefilter's rows of hashes then stay in the first-level cache on `sprites`.
const BLOCK_STARTS: (usize, usize) = (4096, 512);

/// What is kept for a pattern whose pieces are in the prefilter.
#[derive(Clone, Debug)]
struct Sampled<T> {
    width: u32,
    height: u32,
    guards: Guards<T>,
}

/// Finds every window in which at most a given number of a pattern's fixed cells fail a test of
/// equality or tolerance.
#[derive(Clone, Debug)]
pub struct InexactSearcher<T, P> {
    verifier: Verifier,
    prefilter: P,
    /// By slot, the patterns that the prefilter proposes.
    sampled: Vec<Option<Sampled<T>>>,
    /// The other patterns, which are tried at every position.
    scanned: Vec<Slot>,
    len: usize,
    extent: Extent,
}

/// What the searches with one scratch have done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InexactCounters {
    /// Places at which the prefilter sampled the text.
    pub samples: u64,
    /// Places that the prefilter proposed.
    pub candidates: u64,
}

/// The working space of an [`InexactSearcher`], where `S` is its prefilter's own.
#[derive(Debug, Default)]
pub struct InexactScratch<S> {
    prefilter: S,
    /// The work done so far.
    pub counters: InexactCounters,
}

impl<T: Symbol, P: Prefilter<T>> InexactSearcher<T, P> {
    /// A searcher with no patterns, given an empty prefilter. Without a `tolerance`, cells are
    /// compared bit by bit and `channels` is not used.
    pub fn new(
        channels: Channels,
        tolerance: Option<f64>,
        max_mismatches: u32,
        kernels: Kernels,
        prefilter: P,
    ) -> Self {
        let metric = Metric::new::<T>(channels, tolerance);
        Self {
            verifier: Verifier {
                metric,
                max_mismatches,
                kernels,
            },
            prefilter,
            sampled: Vec::new(),
            scanned: Vec::new(),
            len: 0,
            extent: Extent::default(),
        }
    }

    /// Gives back the room that was kept for more patterns.
    pub fn shrink_to_fit(&mut self) {
        self.prefilter.shrink_to_fit();
        self.sampled.shrink_to_fit();
        self.scanned.shrink_to_fit();
    }

    pub(crate) fn verifier(&self) -> &Verifier {
        &self.verifier
    }

    fn index(&mut self, pattern: NewPattern<'_, T>, insertion: Insertion) {
        let Some(sampled) = self.try_to_sample(pattern, insertion) else {
            return self.scanned.push(pattern.slot);
        };
        let at = pattern.slot.index();
        self.sampled.resize(self.sampled.len().max(at + 1), None);
        self.sampled[at] = Some(sampled);
    }

    fn try_to_sample(
        &mut self,
        pattern: NewPattern<'_, T>,
        insertion: Insertion,
    ) -> Option<Sampled<T>> {
        if !self.verifier.metric.is_bitwise() {
            return None;
        }
        let (cells, max_mismatches) = (pattern.cells, self.verifier.max_mismatches);
        let row_weights: Vec<u64> = (0..cells.height())
            .map(|y| pieces::weights(pattern, y).sum())
            .collect();
        let pieces = pieces::cut(
            pattern,
            &row_weights,
            (max_mismatches as usize).checked_add(1)?,
        )?;
        self.prefilter
            .insert(pattern, &pieces, 1.0, insertion)
            .then(|| Sampled {
                width: cells.width() as u32,
                height: cells.height() as u32,
                guards: Guards::new(pattern, &row_weights, max_mismatches),
            })
    }

    fn unindex(&mut self, slot: Slot) {
        match self.sampled.get_mut(slot.index()).and_then(Option::take) {
            Some(_) => self.prefilter.remove(slot),
            None => self.scanned.retain(|&other| other != slot),
        }
    }
}

impl<T: Symbol, P: Prefilter<T>> Searcher<T> for InexactSearcher<T, P> {
    type Scratch<S> = InexactScratch<P::Scratch>;

    fn observe(&mut self, cells: GridView<'_, T>, fixed: Option<GridView<'_, bool>>) {
        if self.verifier.metric.is_bitwise() {
            self.prefilter.observe(cells, fixed);
        }
    }

    fn insert_many<M: Matcher<T>>(
        &mut self,
        _: Store<'_, M>,
        patterns: &[NewPattern<'_, T>],
        keeps_room: bool,
    ) {
        let insertion = Insertion::of_batch(patterns.len(), self.len);
        self.len += patterns.len();
        for &pattern in patterns {
            self.extent
                .insert((pattern.cells.width(), pattern.cells.height()));
            self.index(pattern, insertion);
        }
        if !keeps_room {
            self.shrink_to_fit();
        } else if insertion == Insertion::Bulk {
            self.prefilter.trim();
        }
    }

    fn remove<M: Matcher<T>>(&mut self, store: Store<'_, M>, slot: Slot) {
        self.len -= 1;
        self.extent.remove(store.matcher.size(slot));
        self.unindex(slot);
        while let stranded = self.prefilter.stranded()
            && !stranded.is_empty()
        {
            for slot in stranded {
                let (cells, fixed) = (store.matcher.pattern(slot), store.masks.to_grid(slot));
                let (cells, fixed) = (cells.view(), fixed.as_ref().map(Grid::view));
                self.unindex(slot);
                self.index(NewPattern { slot, cells, fixed }, Insertion::Relocation);
            }
        }
    }

    fn extent(&self) -> (usize, usize) {
        self.extent.get()
    }

    fn search<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut InexactScratch<P::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        if self.len == 0 {
            return;
        }
        let extent = self.extent();
        let size = (
            BLOCK_STARTS.0.max(4 * extent.0),
            BLOCK_STARTS.1.max(4 * extent.1),
        );
        let mut reader = RowReader::new(store);
        for block in Block::whole(text, start_rows).split(size, extent) {
            self.search_sampled(store, block, scratch, found);
            for &slot in &self.scanned {
                let (columns, rows) = block.starts_for(store.matcher.size(slot));
                let pattern = reader.get(slot);
                for (x, y) in (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))) {
                    if let Some(distance) = self
                        .verifier
                        .verify(&pattern, Window::at(block.cells, x, y))
                    {
                        found(distance.found(slot, block.origin.0 + x, block.origin.1 + y));
                    }
                }
            }
        }
    }

    fn heap_bytes(&self) -> usize {
        let guards = self
            .sampled
            .iter()
            .flatten()
            .map(|sampled| sampled.guards.heap_bytes());
        guards.sum::<usize>()
            + vec_bytes(&self.sampled)
            + vec_bytes(&self.scanned)
            + self.prefilter.heap_bytes()
            + self.extent.heap_bytes()
    }
}
