//! The size of the largest pattern, as patterns come and go.

use std::collections::BTreeMap;

/// A node of a map has room for 11 pairs and is at least half full, so it holds about 8.
const PAIRS_PER_NODE: usize = 8;
const BYTES_PER_NODE: usize = 192;

/// Counts the patterns of each width and of each height.
#[derive(Clone, Debug, Default)]
pub struct Extent {
    widths: BTreeMap<usize, usize>,
    heights: BTreeMap<usize, usize>,
}

impl Extent {
    /// Counts a pattern of this size.
    pub fn insert(&mut self, (width, height): (usize, usize)) {
        *self.widths.entry(width).or_default() += 1;
        *self.heights.entry(height).or_default() += 1;
    }

    /// Stops counting one pattern of this size.
    pub fn remove(&mut self, (width, height): (usize, usize)) {
        for (counts, side) in [(&mut self.widths, width), (&mut self.heights, height)] {
            match counts.get_mut(&side) {
                Some(count) if *count > 1 => *count -= 1,
                _ => _ = counts.remove(&side),
            }
        }
    }

    /// The greatest width and the greatest height, or zeros if nothing is counted.
    pub fn get(&self) -> (usize, usize) {
        let greatest =
            |counts: &BTreeMap<usize, usize>| counts.keys().next_back().copied().unwrap_or(0);
        (greatest(&self.widths), greatest(&self.heights))
    }

    /// An estimate of the heap that it keeps.
    pub fn heap_bytes(&self) -> usize {
        let nodes = |counts: &BTreeMap<usize, usize>| counts.len().div_ceil(PAIRS_PER_NODE);
        (nodes(&self.widths) + nodes(&self.heights)) * BYTES_PER_NODE
    }
}
