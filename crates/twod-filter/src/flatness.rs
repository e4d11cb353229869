//! How much of a text is likely to be flat, judged by the patterns that are sought in it.
//!
//! A flat gram is poison on a screenshot and harmless on a page of glyphs, where avoiding the few
//! there are would cost a pass on a dense lattice.

use twod_grid::{GridView, Region, Symbol};

/// The side of the squares that are tested.
const SIDE: usize = 8;
/// The flat share that is assumed at first, and the number of patterns that it weighs as.
const PRIOR: (f32, f32) = (0.25, 2.0);
/// The mean follows about this many of the latest patterns, so removals need no bookkeeping.
const MEMORY: f32 = 8192.0;

/// A stretch of candidates is turned down at an edge about 2⁴ times quicker than each by itself.
const STRETCH_BITS: u8 = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Flatness {
    share: f32,
    weight: f32,
}

impl Flatness {
    pub(crate) fn new() -> Self {
        let (share, weight) = PRIOR;
        Self { share, weight }
    }

    /// Takes account of a pattern's squares. A wildcard may hide anything, so it counts as flat.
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
            self.weight = (self.weight + 1.0).min(MEMORY);
            self.share += (flat as f32 / squares as f32 - self.share) / self.weight;
        }
    }

    /// The rarity in bits of a flat gram of this many cells. Its candidates come in stretches, which
    /// cost so much less if the pattern `has_edge` that the gram counts as rarer.
    pub(crate) fn bits(self, cells: usize, has_edge: bool) -> u8 {
        let bits = (-self.share.log2())
            .clamp(2.0, 2.0 + cells as f32 / 4.0)
            .min(16.0) as u8;
        bits + if has_edge { STRETCH_BITS } else { 0 }
    }
}
