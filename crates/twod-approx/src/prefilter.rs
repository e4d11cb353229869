//! What the search for masks and mismatches asks of a filter.

use std::ops::ControlFlow;

use twod_core::{Matcher, Slot};
use twod_grid::{GridView, Region, Symbol};

use crate::block::Block;
use crate::searcher::NewPattern;

/// A start position of a block at which a pattern may lie. The pattern may reach past the block.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// The pattern.
    pub slot: Slot,
    /// The column in the block.
    pub x: u32,
    /// The row in the block.
    pub y: u32,
}

/// Takes the candidates of one block.
pub trait CandidateSink {
    /// Takes a batch, and breaks if it wants no more in this block.
    fn take(&mut self, candidates: &[Candidate]) -> ControlFlow<()>;

    /// Whether it still wants a pattern's candidates. A filter asks before it lists a run of them.
    fn wants(&mut self, slot: Slot) -> bool;
}

/// The circumstances in which a pattern enters a filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Insertion {
    /// Alone, or in a small batch.
    Single,
    /// In a batch that outnumbers the patterns already there, and ends with
    /// [`finish_bulk`](Prefilter::finish_bulk) or [`shrink_to_fit`](Prefilter::shrink_to_fit).
    Bulk,
    /// Again, because the filter listed it as [stranded](Prefilter::stranded).
    Relocation,
}

impl Insertion {
    /// The kind of a batch of `new` patterns that joins `held` others.
    pub fn of_batch(new: usize, held: usize) -> Self {
        if new > held { Self::Bulk } else { Self::Single }
    }
}

/// The cells that one update may decode and index again. In the small profile of `updates`, they
/// take about 20 ms.
const MAX_RELOCATED_CELLS: usize = 1 << 17;
/// The most patterns that one update moves, however small they are.
pub const MAX_RELOCATED_PATTERNS: usize = 512;

/// As many of the `stranded` patterns as one update should move, and at least one if there is any.
pub fn relocatable<T: Symbol>(mut stranded: Vec<Slot>, matcher: &impl Matcher<T>) -> Vec<Slot> {
    let mut cells = 0;
    stranded.retain(|&slot| {
        let (width, height) = matcher.size(slot);
        let is_first = cells == 0;
        cells += width * height;
        is_first || cells <= MAX_RELOCATED_CELLS
    });
    stranded
}

/// The most that sampling may add to a search for one pattern to be worth it.
#[derive(Clone, Copy, Debug)]
pub struct CostLimit {
    /// The estimated time for each cell of a text.
    pub nanos_per_cell: f32,
    /// The time that the caller takes to reject a false candidate.
    pub nanos_per_candidate: f32,
    /// The number of patterns that would share the cost of a new pass over the text.
    pub shared_by: usize,
}

/// An index of pieces of patterns, which proposes the places where a piece may be equal to the text.
///
/// It may propose a place falsely, or once for each piece. It never misses a place at which all the
/// fixed cells of some piece are equal to the text.
pub trait Prefilter<T: Symbol> {
    /// The working space of one thread.
    type Scratch: Default;

    /// Learns from a pattern what texts are like.
    fn observe(&mut self, cells: GridView<'_, T>, fixed: Option<GridView<'_, bool>>);

    /// Indexes the `pieces` of a pattern, each of which has a fixed cell, and returns `true`. If it
    /// expects them to cost more than `limit`, it keeps none and returns `false`.
    fn insert(
        &mut self,
        pattern: NewPattern<'_, T>,
        pieces: &[Region],
        limit: CostLimit,
        insertion: Insertion,
    ) -> bool;

    /// Makes the patterns of a bulk insertion searchable, if there was one.
    fn finish_bulk(&mut self);

    /// Gives back all the room that was kept for more patterns.
    fn shrink_to_fit(&mut self);

    /// Removes the pieces of a pattern that was accepted.
    fn remove(&mut self, slot: Slot);

    /// Some of the patterns that removals have left in a costly part of the index. Each update
    /// removes those that are [`relocatable`] and inserts them again, which happens to a pattern at
    /// most once.
    fn stranded(&self) -> Vec<Slot>;

    /// Passes the block's candidates to `sink` in batches, until it breaks. Returns the number of
    /// places at which the text was sampled.
    fn propose(
        &self,
        block: Block<'_, T>,
        scratch: &mut Self::Scratch,
        sink: &mut dyn CandidateSink,
    ) -> u64;

    /// The heap that the filter keeps.
    fn heap_bytes(&self) -> usize;
}
