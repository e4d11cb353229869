//! The search: cuts the text into blocks, probes each lane's lattice in them, and hands the parts where a
//! group overruns its budget to its linear engine.

use std::ops::Range;

use fearless_simd::dispatch;
use twod_core::{GroupId, Matcher, Slot};
use twod_grid::{GridView, Region, Symbol};

use crate::budget::Budget;
use crate::filter::{Filter, Options, Sampling};
use crate::gram::GramHasher;
use crate::lane::Lane;
use crate::sieve::{Hit, Room};
use crate::table::{Bucket, Entry, Table};
use crate::verify::{Candidate, Verifier};

/// The start positions across and down a block, unless the patterns are large beside it. A row of
/// hashes then stays in the first-level cache, and a block's overlap with the next is small.
const BLOCK_STARTS: (usize, usize) = (4096, 512);

/// The lanes take turns on strips of about this many bytes, so that only the first waits for memory.
const STRIP_BYTES: usize = 128 << 10;

/// A hit's place in the table is prefetched this many hits early.
const LOOK_AHEAD: usize = 24;

/// An occurrence of the pattern in a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Where the matcher keeps the pattern.
    pub slot: Slot,
    /// The column of its top left cell.
    pub x: usize,
    /// The row of its top left cell.
    pub y: usize,
    /// The fixed cells that differ.
    pub mismatches: u32,
}

impl Found {
    #[inline]
    pub(crate) fn new(slot: Slot, x: usize, y: usize, mismatches: u32) -> Self {
        Self {
            slot,
            x,
            y,
            mismatches,
        }
    }
}

/// What the searches with one [`Scratch`] have done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Grams of the text that were hashed.
    pub probes: u64,
    /// Places that a gram proposed.
    pub candidates: u64,
    /// Parts of blocks that a group's linear engine searched.
    pub hand_overs: u64,
}

/// The working space of a search; `S` is the matcher's own.
#[derive(Debug, Default)]
pub struct Scratch<S> {
    /// One for each lane.
    hashers: Vec<GramHasher>,
    prober: Prober,
    budget: Budget,
    counters: Counters,
    linear: S,
}

impl<S> Scratch<S> {
    /// The work done so far.
    pub fn counters(&self) -> Counters {
        self.counters
    }
}

#[derive(Debug, Default)]
struct Prober {
    masked: Vec<u32>,
    room: Room,
    hits: Vec<Hit>,
    buckets: Vec<(u32, Bucket)>,
}

impl Prober {
    /// Takes the next lattice row. If `points` grams end in it, finds those that pass the sieve.
    fn take_row(
        &mut self,
        lane: &Lane,
        hasher: &mut GramHasher,
        options: &Options,
        row: &[u8],
        chunk_bytes: usize,
        points: usize,
    ) {
        self.hits.clear();
        dispatch!(options.kernels.0, simd => {
            let mut hashes = hasher.push_row(simd, lane.shape.shape(), chunk_bytes, row);
            if options.hash_mask != u32::MAX {
                self.masked = hashes.iter().map(|hash| hash & options.hash_mask).collect();
                hashes = &self.masked;
            }
            if points > 0 {
                lane.sieve.sift(simd, hashes, points, &mut self.room, &mut self.hits);
            }
        });
    }

    /// Looks the hits up. It is a loop of its own so that the cache misses overlap.
    fn look_up(&mut self, table: &Table) {
        self.hits
            .iter()
            .take(LOOK_AHEAD)
            .for_each(|hit| table.prefetch(hit.hash));
        self.buckets.clear();
        // A flat area repeats one hash, which may have slipped through the sieve.
        let mut stranger = None;
        for (at, hit) in self.hits.iter().enumerate() {
            if stranger == Some(hit.hash) {
                continue;
            }
            if let Some(later) = self.hits.get(at + LOOK_AHEAD) {
                table.prefetch(later.hash);
            }
            match table.get(hit.hash) {
                None => stranger = Some(hit.hash),
                Some(bucket) => self.buckets.push((hit.point, bucket)),
            }
        }
    }
}

impl<T: Symbol> Filter<T> {
    /// Calls `found` once, in any order, for each occurrence that lies wholly inside `text` and
    /// starts in its first `start_rows` rows.
    ///
    /// For exact patterns the time is at worst a constant times that of the linear engines. A loose
    /// pattern has no such engine, and may be compared at every position.
    pub fn search<M: Matcher<T>>(
        &self,
        matcher: &M,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Scratch<M::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let (width, height) = self.extent();
        if width == 0 {
            return;
        }
        let (across, down) = (
            BLOCK_STARTS.0.max(4 * width),
            BLOCK_STARTS.1.max(4 * height),
        );
        let start_rows = start_rows.min(text.height());
        for top in (0..start_rows).step_by(down) {
            for left in (0..text.width()).step_by(across) {
                let starts = (across.min(text.width() - left), down.min(start_rows - top));
                let block = Region::new(left, top, starts.0 + width - 1, starts.1 + height - 1);
                let block = text.crop(block.clipped(text.width(), text.height()));
                self.search_block(matcher, block, starts, scratch, &mut |one| {
                    found(Found::new(
                        one.slot,
                        left + one.x,
                        top + one.y,
                        one.mismatches,
                    ));
                });
            }
        }
    }

    /// Finds the occurrences that start in the block's first `starts` columns and rows.
    fn search_block<M: Matcher<T>>(
        &self,
        matcher: &M,
        block: GridView<'_, T>,
        starts: (usize, usize),
        scratch: &mut Scratch<M::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let (groups, rate) = (matcher.group_bound(), self.options.budget);
        scratch.budget.renew(groups, starts, self.extent(), rate);
        let mut verifier = Verifier::new(self, matcher, block, &mut scratch.budget, found);
        scratch
            .hashers
            .resize_with(self.lanes.len(), GramHasher::default);
        let strip_rows = (STRIP_BYTES / (block.width() * size_of::<T>())).max(1);
        for top in (0..block.height()).step_by(strip_rows) {
            for (lane, hasher) in self.lanes.iter().zip(&mut scratch.hashers) {
                let (rows, prober) = (top..top + strip_rows, &mut scratch.prober);
                scratch.counters.probes +=
                    self.probe(lane, rows, starts, hasher, prober, &mut verifier);
            }
        }
        for &slot in &self.everywhere {
            verifier.try_everywhere(slot, starts);
        }
        scratch.counters.candidates += verifier.finish();

        for group in (0..matcher.group_bound() as u32).map(GroupId::new) {
            if self.options.sampling == Sampling::Off {
                scratch.budget.give_up(group);
            }
            for part in scratch.budget.overrun_starts(group) {
                let Some(shape) = matcher.group_shape(group) else {
                    break;
                };
                let (width, height) = (
                    part.width() + shape.width - 1,
                    part.height() + shape.max_height - 1,
                );
                let reach = Region::new(part.x(), part.y(), width, height)
                    .clipped(block.width(), block.height());
                let mut report =
                    |slot, x, y| found(Found::new(slot, part.x() + x, part.y() + y, 0));
                matcher.search_block(
                    group,
                    block.crop(reach),
                    part.height(),
                    &mut scratch.linear,
                    &mut report,
                );
                scratch.counters.hand_overs += 1;
            }
        }
    }

    /// Passes to the verifier the candidates from a lane's grams that end in `rows`, and returns the
    /// number of probes. The lattice starts at the block's corner; wherever a pattern lies, exactly
    /// one of its grams is on it.
    fn probe<M: Matcher<T>>(
        &self,
        lane: &Lane,
        rows: Range<usize>,
        starts: (usize, usize),
        hasher: &mut GramHasher,
        prober: &mut Prober,
        verifier: &mut Verifier<'_, T, M>,
    ) -> u64 {
        let (shape, block) = (lane.shape.shape(), verifier.block);
        let chunks = block
            .width()
            .min(starts.0 + lane.reach.0 + shape.gram_width() - 1)
            / shape.stride_x;
        let bottom = block
            .height()
            .min(starts.1 + lane.reach.1 + shape.gram_height() - 1);
        if chunks < shape.chunks {
            return 0;
        }
        let mut probes = 0;
        let first = rows.start.next_multiple_of(shape.stride_y);
        for last_row in (first..bottom.min(rows.end)).step_by(shape.stride_y) {
            let is_handed_over = |&(group, _): &(Option<GroupId>, usize)| {
                group.is_some_and(|group| verifier.budget.is_wholly_overrun(group))
            };
            if lane.groups.iter().all(is_handed_over) {
                break;
            }
            let gram_y = (last_row + 1).checked_sub(shape.gram_height());
            let points = gram_y.map_or(0, |_| chunks + 1 - shape.chunks);
            let row = bytemuck::cast_slice(&block.row(last_row)[..chunks * shape.stride_x]);
            prober.take_row(
                lane,
                hasher,
                &self.options,
                row,
                shape.stride_x * size_of::<T>(),
                points,
            );
            probes += points as u64;
            let Some(gram_y) = gram_y else { continue };

            prober.look_up(&lane.table);
            for &(point, bucket) in &prober.buckets {
                let gram_x = point as usize * shape.stride_x;
                let propose = |entry: Entry, verifier: &mut Verifier<'_, T, M>| {
                    let (x, y) = (
                        gram_x.wrapping_sub(entry.x.into()),
                        gram_y.wrapping_sub(entry.y.into()),
                    );
                    if x < starts.0 && y < starts.1 {
                        verifier.push(Candidate {
                            member: entry.member,
                            x: x as u32,
                            y: y as u32,
                        });
                    }
                };
                if let Some(entry) = bucket.only() {
                    propose(entry, verifier);
                    continue;
                }
                for run in lane.table.runs(bucket) {
                    let (gram, work) = ((gram_x, gram_y), run.entries.len());
                    if run.group.is_none_or(|group| {
                        verifier.budget.spend_around(group, gram, lane.reach, work)
                    }) {
                        run.entries
                            .iter()
                            .for_each(|&entry| propose(entry, verifier));
                    }
                }
            }
        }
        probes
    }
}
