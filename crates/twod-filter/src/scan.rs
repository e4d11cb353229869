//! The search: cuts the text into blocks, probes each lane's lattice in them, and hands the parts where a
//! group overruns its budget to its linear engine.

use twod_core::{GroupId, Matcher, Slot};
use twod_grid::{GridView, Region, Symbol};

use crate::budget::Budget;
use crate::filter::Filter;
use crate::gram::GramHasher;
use crate::options::Sampling;
use crate::probe::Prober;
use crate::verify::Verifier;

/// The start positions across and down a block, unless the patterns are large beside it. A row of
/// hashes then stays in the first-level cache, and a block's overlap with the next is small.
const BLOCK_STARTS: (usize, usize) = (4096, 512);

/// The lanes take turns on strips of about this many bytes, so that only the first waits for memory.
const STRIP_BYTES: usize = 128 << 10;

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
#[doc(hidden)]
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
    #[doc(hidden)]
    pub fn counters(&self) -> Counters {
        self.counters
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
                let cells = text.crop(block.clipped(text.width(), text.height()));
                self.search_block(matcher, cells, (left, top), starts, scratch, found);
            }
        }
    }

    /// Finds the occurrences that start in the first `starts` columns and rows of a block, whose
    /// corner is at `origin` in the text.
    fn search_block<M: Matcher<T>>(
        &self,
        matcher: &M,
        block: GridView<'_, T>,
        origin: (usize, usize),
        starts: (usize, usize),
        scratch: &mut Scratch<M::Scratch>,
        found: &mut dyn FnMut(Found),
    ) {
        let groups = (0..matcher.group_bound() as u32).map(GroupId::new);
        let shapes = groups.clone().map(|group| matcher.group_shape(group));
        let (size, rate) = ((block.width(), block.height()), self.options.budget);
        scratch
            .budget
            .renew(shapes, size, starts, self.extent(), rate);
        let mut verifier = Verifier::new(self, matcher, block, origin, &mut scratch.budget, found);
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

        for group in groups {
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
                let (left, top) = (origin.0 + part.x(), origin.1 + part.y());
                let mut report = |slot, x, y| found(Found::new(slot, left + x, top + y, 0));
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
}
