//! Estimates how much of a text is flat, from the patterns that are sought in it.
//!
//! A flat gram proposes most of a screenshot, but little on a page of glyphs. There, avoiding the
//! few flat grams would cost a whole pass on a dense lattice.

use twod_grid::{GridView, Region, Symbol};

/// The side of the squares that are tested. The smallest patterns of `screen` and `glyphs` hold four.
const SIDE: usize = 8;
/// The flat share that is assumed at first, which suits the single crop of `screen-1`.
const PRIOR_SHARE: f32 = 0.25;
/// The prior weighs as much as this many patterns, so `glyphs` soon outweighs it.
const PRIOR_WEIGHT: f32 = 2.0;
/// The mean follows about this many of the latest patterns, so that the removals of the `churn`
/// benchmark need no bookkeeping.
const MAX_WEIGHT: f32 = 8192.0;

/// On the background of `screen`, testing a run of candidates at the pattern's edge is about 2⁴
/// times quicker than verifying each.
const RUN_DISCOUNT_BITS: u8 = 4;

/// A running mean of the share of flat squares in the patterns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Flatness {
    share: f32,
    weight: f32,
}

impl Flatness {
    pub(crate) fn new() -> Self {
        Self {
            share: PRIOR_SHARE,
            weight: PRIOR_WEIGHT,
        }
    }

    /// Adds a pattern to the mean. A wildcard may hide anything, so it counts as flat.
    pub(crate) fn observe<T: Symbol>(
        &mut self,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
    ) {
        let (mut flat, mut squares) = (0usize, 0usize);
        for y in 0..cells.height() / SIDE {
            for x in 0..cells.width() / SIDE {
                let region = Region::new(x * SIDE, y * SIDE, SIDE, SIDE);
                let square = cells.crop(region);
                let first = [square.row(0)[0]; SIDE];
                let hidden = fixed.is_some_and(|fixed| !fixed.row(region.y())[region.x()]);
                flat += usize::from(hidden || square.rows().all(|row| row == first));
                squares += 1;
            }
        }
        if squares > 0 {
            self.weight = (self.weight + 1.0).min(MAX_WEIGHT);
            self.share += (flat as f32 / squares as f32 - self.share) / self.weight;
        }
    }

    /// The rarity in bits of a flat gram of this many cells. Its candidates come in runs, which are
    /// cheap to reject if the pattern `has_edge`, so the gram then counts as rarer.
    pub(crate) fn bits(self, cells: usize, has_edge: bool) -> u8 {
        let bits = (-self.share.log2())
            .clamp(2.0, 2.0 + cells as f32 / 4.0)
            .min(16.0) as u8;
        bits + if has_edge { RUN_DISCOUNT_BITS } else { 0 }
    }
}
