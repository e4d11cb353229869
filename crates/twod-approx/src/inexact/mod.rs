//! The search for patterns with masks, mismatches or a tolerance.
//!
//! A pattern is either *sampled* or *scanned*. If cells must be equal bit for bit and the pattern has
//! enough detail, a prefilter proposes its places from samples of the text. Any other pattern is
//! scanned for at every position, as is a sampled one wherever its candidates cost more than that.

mod budget;
mod guards;
mod pieces;
mod sampled;
mod scan;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use twod_core::{Matcher, Slot};
use twod_grid::{Grid, GridView, Symbol};

use self::guards::Guards;
use self::sampled::SampledScratch;
use self::scan::{Probes, Quantiser, ScanScratch};
use crate::block::Block;
use crate::comparison::Channels;
use crate::extent::Extent;
use crate::kernels::Kernels;
use crate::metric::Metric;
use crate::prefilter::{CostLimit, Insertion, Prefilter, relocatable};
use crate::rows::{RowReader, Rows};
use crate::searcher::{Found, NewPattern, Searcher, Store};
use crate::verify::Verifier;
use crate::{trim_end, vec_bytes};

/// The time that a scan takes for each cell of a text, whatever the patterns, as on `screen-1`.
const SCAN_NANOS_PER_CELL: f32 = 0.3;
/// What each pattern adds to that for each mismatch allowed, plus two, as on `glyphs`.
const SCAN_NANOS_PER_MISMATCH: f32 = 0.015;

/// A pattern without mismatches is sampled unless that is expected to cost this many times its scan.
/// Its estimate comes from flat grams, and is far too high for many of `sprites`. Where it is right,
/// the budget soon stops the candidates, which come in runs that are cheap to skip.
const SAMPLING_SLACK: f32 = 256.0;

/// The start positions across and down a block, unless the patterns are large beside it. As in the
/// exact search, the prefilter's rows of hashes then stay in the first-level cache on `sprites`.
const BLOCK_STARTS: (usize, usize) = (4096, 512);

/// What is kept for a pattern whose pieces are in the prefilter.
#[derive(Clone, Debug)]
struct Sampled<T> {
    width: u32,
    height: u32,
    guards: Guards<T>,
    /// They are chosen when the pattern is first scanned for, which few ever are.
    probes: OnceLock<Box<Probes>>,
}

/// Finds every window in which at most a given number of a pattern's fixed cells fail a test of
/// equality or tolerance.
#[derive(Clone, Debug)]
pub struct InexactSearcher<T, P> {
    verifier: Verifier,
    prefilter: P,
    is_eager: bool,
    /// By slot, the patterns that the prefilter proposes.
    sampled: Vec<Option<Sampled<T>>>,
    /// The other patterns.
    scanned: BTreeMap<Slot, Probes>,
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
    /// The times that a sampled pattern cost too much in a block, and was scanned for instead.
    pub fallbacks: u64,
    /// Blocks that were searched again in parts, because they had too many matches to hold.
    pub split_blocks: u64,
    /// Tiles of a scan that the summary of the text ruled out for a pattern.
    pub skipped_tiles: u64,
    /// Tiles that a pattern's probes tested.
    pub probed_tiles: u64,
    /// Places that passed the probes and were compared.
    pub verified: u64,
    /// Places that passed the probes and took the verdict of an equal neighbour.
    pub repeats: u64,
    /// Places that passed the probes and were measured by sliding down from the place above.
    pub slid: u64,
}

/// The working space of an [`InexactSearcher`], where `S` is its prefilter's own.
#[derive(Debug, Default)]
pub struct InexactScratch<S> {
    sampled: SampledScratch<S>,
    scan: ScanScratch,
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
            is_eager: false,
            sampled: Vec::new(),
            scanned: BTreeMap::new(),
            len: 0,
            extent: Extent::default(),
        }
    }

    /// Makes it sample patterns with mismatches as readily as those without, and leave it to the
    /// budget to find those that are better scanned for.
    #[must_use]
    pub fn sampling_eagerly(self) -> Self {
        Self {
            is_eager: true,
            ..self
        }
    }

    /// Gives back the room that was kept for more patterns.
    pub fn shrink_to_fit(&mut self) {
        self.prefilter.shrink_to_fit();
        self.sampled.shrink_to_fit();
    }

    pub(crate) fn verifier(&self) -> &Verifier {
        &self.verifier
    }

    /// The estimated time for each cell of a text that one more pattern adds to a scan.
    fn scan_nanos_per_pattern(&self) -> f32 {
        SCAN_NANOS_PER_MISMATCH * (self.verifier.max_mismatches as f32 + 2.0)
    }

    fn probes_of(&self, pattern: &Rows<'_>) -> Probes {
        let Verifier {
            metric,
            max_mismatches,
            kernels,
        } = self.verifier;
        Probes::new(pattern, Quantiser::new(metric), max_mismatches, kernels)
    }

    fn index<M>(&mut self, store: Store<'_, M>, pattern: NewPattern<'_, T>, insertion: Insertion) {
        let slot = pattern.slot;
        if let Some(sampled) = self.try_to_sample(pattern, insertion) {
            self.sampled
                .resize(self.sampled.len().max(slot.index() + 1), None);
            self.sampled[slot.index()] = Some(sampled);
        } else {
            let probes = self.probes_of(&Rows::of_view(pattern.cells, store.masks.get(slot)));
            self.scanned.insert(slot, probes);
        }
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
        let slack = if max_mismatches == 0 || self.is_eager {
            SAMPLING_SLACK
        } else {
            1.0
        };
        let limit = CostLimit {
            nanos_per_cell: slack * self.scan_nanos_per_pattern()
                + SCAN_NANOS_PER_CELL / (self.scanned.len() + 1) as f32,
            nanos_per_candidate: sampled::nanos_per_candidate(max_mismatches) as f32,
            shared_by: self.len,
        };
        self.prefilter
            .insert(pattern, &pieces, limit, insertion)
            .then(|| Sampled {
                width: cells.width() as u32,
                height: cells.height() as u32,
                guards: Guards::new(pattern, &row_weights, max_mismatches),
                probes: OnceLock::new(),
            })
    }

    fn search_block<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        block: Block<'_, T>,
        scratch: &mut InexactScratch<P::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let counters = &mut scratch.counters;
        let Some(fallbacks) =
            self.search_sampled(store, block, &mut scratch.sampled, counters, found)
        else {
            counters.split_blocks += 1;
            let quarter = (block.starts.0.div_ceil(2), block.starts.1.div_ceil(2));
            for part in block.split(quarter, self.extent.get()) {
                self.search_block(store, part, scratch, found);
            }
            return;
        };
        counters.fallbacks += fallbacks.len() as u64;
        let mut reader = RowReader::new(store);
        let fallbacks = fallbacks.into_iter().filter_map(|slot| {
            let probes = &self.sampled[slot.index()].as_ref()?.probes;
            Some((
                slot,
                &**probes.get_or_init(|| Box::new(self.probes_of(&reader.get(slot)))),
            ))
        });
        let patterns: Vec<(Slot, &Probes)> = self
            .scanned
            .iter()
            .map(|(&slot, probes)| (slot, probes))
            .chain(fallbacks)
            .collect();
        scan::scan(
            &self.verifier,
            store,
            &patterns,
            block,
            (&mut scratch.scan, counters),
            found,
        );
    }

    /// Moves a bounded number of patterns out of the costly parts of the prefilter.
    fn relocate_stranded<M: Matcher<T>>(&mut self, store: Store<'_, M>) {
        for slot in relocatable(self.prefilter.stranded(), store.matcher) {
            let (cells, fixed) = (store.matcher.pattern(slot), store.masks.to_grid(slot));
            let (cells, fixed) = (cells.view(), fixed.as_ref().map(Grid::view));
            self.unindex(slot);
            self.index(
                store,
                NewPattern { slot, cells, fixed },
                Insertion::Relocation,
            );
        }
    }

    fn unindex(&mut self, slot: Slot) {
        if self.scanned.remove(&slot).is_none() {
            self.sampled[slot.index()] = None;
            trim_end(&mut self.sampled, Option::is_none);
            self.prefilter.remove(slot);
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
        store: Store<'_, M>,
        patterns: &[NewPattern<'_, T>],
        keeps_room: bool,
    ) {
        let insertion = Insertion::of_batch(patterns.len(), self.len);
        self.len += patterns.len();
        for &pattern in patterns {
            self.extent
                .insert((pattern.cells.width(), pattern.cells.height()));
            self.index(store, pattern, insertion);
        }
        if keeps_room {
            self.prefilter.finish_bulk();
            self.relocate_stranded(store);
        } else {
            self.shrink_to_fit();
        }
    }

    fn remove<M: Matcher<T>>(&mut self, store: Store<'_, M>, slot: Slot) {
        self.len -= 1;
        self.extent.remove(store.matcher.size(slot));
        self.unindex(slot);
        self.relocate_stranded(store);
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
        for block in Block::whole(text, start_rows).split(size, extent) {
            self.search_block(store, block, scratch, found);
        }
    }

    fn heap_bytes(&self) -> usize {
        let boxed = |probes: &Probes| size_of::<Probes>() + probes.heap_bytes();
        let sampled = self.sampled.iter().flatten().map(|sampled| {
            sampled.guards.heap_bytes() + sampled.probes.get().map_or(0, |probes| boxed(probes))
        });
        // The nodes of a map are about half full.
        let scanned = self
            .scanned
            .values()
            .map(|probes| 2 * size_of::<(Slot, Probes)>() + probes.heap_bytes());
        sampled.chain(scanned).sum::<usize>()
            + vec_bytes(&self.sampled)
            + self.prefilter.heap_bytes()
            + self.extent.heap_bytes()
    }
}
