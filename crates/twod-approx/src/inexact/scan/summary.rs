//! The bytes that each tile of a block holds, which all patterns share to skip most tiles.
//!
//! Bytes fall into 32 buckets. A probe fails at every place of a tile if the cells that it would
//! meet there have no byte in any bucket that it passes.

use fearless_simd::{i32x16, prelude::*, u32x16};

use super::planes::Planes;
use super::probes::Probe;
use super::tiles::in_steps;
use super::{TILE_COLUMNS, TILE_ROWS};

/// The tiles that are tested at once.
pub(super) const TILES_PER_TEST: usize = VECTORS * LANES;
/// With fewer, finding the words of a probe costs more on `screen` than testing them.
const VECTORS: usize = 4;
const LANES: usize = 16;
const BUCKET_SHIFT: u32 = 3;

/// The buckets of the bytes from `low` to `low + span`, modulo 256.
pub(super) fn buckets_of(low: u8, span: u8) -> u32 {
    let (first, last) = (
        u32::from(low) >> BUCKET_SHIFT,
        (u32::from(low) + u32::from(span)) >> BUCKET_SHIFT,
    );
    (u32::MAX >> 31u32.saturating_sub(last - first)).rotate_left(first)
}

#[derive(Debug, Default)]
pub(super) struct Summary {
    /// By plane and then by tile in reading order, the buckets that occur in the 2×2 tiles that
    /// start there. Those hold any tile-sized rectangle whose corner lies in the tile.
    buckets: Vec<u32>,
    across: usize,
    per_plane: usize,
}

impl Summary {
    #[inline(always)]
    pub(super) fn fill(&mut self, planes: &Planes) {
        self.across = planes.width.div_ceil(TILE_COLUMNS);
        // A spare row and some spare words let every read run past the last tile.
        self.per_plane = (planes.height.div_ceil(TILE_ROWS) + 1) * self.across + TILES_PER_TEST;
        self.buckets.clear();
        self.buckets.resize(planes.count * self.per_plane, 0);
        for (plane, buckets) in self.buckets.chunks_exact_mut(self.per_plane).enumerate() {
            for (top, tiles) in (0..planes.height)
                .step_by(TILE_ROWS)
                .zip(buckets.chunks_mut(self.across))
            {
                for (column, tile) in tiles.iter_mut().enumerate() {
                    // At the block's edges this takes in bytes of other rows, which only adds buckets.
                    let mut by_column = [0u32; TILE_COLUMNS];
                    for y in top..top + TILE_ROWS {
                        let bytes = &planes.bytes[planes.offset(plane, column * TILE_COLUMNS, y)..]
                            [..TILE_COLUMNS];
                        for (seen, &byte) in by_column.iter_mut().zip(bytes) {
                            *seen |= 1 << (u32::from(byte) >> BUCKET_SHIFT);
                        }
                    }
                    *tile = by_column.iter().fold(0, |all, seen| all | seen);
                }
            }
            for at in 0..self.per_plane - self.across - 1 {
                buckets[at] |=
                    buckets[at + 1] | buckets[at + self.across] | buckets[at + self.across + 1];
            }
        }
    }

    /// A bit for each of the tiles from `first` on, in reading order, in which fewer than
    /// `fatal_failures` of the probes are sure to fail. The pattern must fit at the first of them.
    #[inline(always)]
    pub(super) fn passing<S: Simd>(
        &self,
        simd: S,
        first: usize,
        probes: &[Probe],
        fatal_failures: u8,
    ) -> u64 {
        let mut lives = [i32x16::splat(simd, fatal_failures.into()); VECTORS];
        for step in in_steps(probes, fatal_failures) {
            for probe in step {
                let tile = first
                    + usize::from(probe.y) / TILE_ROWS * self.across
                    + usize::from(probe.x) / TILE_COLUMNS;
                let buckets = &self.buckets[usize::from(probe.plane) * self.per_plane + tile..]
                    [..TILES_PER_TEST];
                for (lives, buckets) in lives.iter_mut().zip(buckets.chunks_exact(LANES)) {
                    let fails = (u32x16::from_slice(simd, buckets) & probe.buckets).simd_eq(0);
                    *lives = fails.select(*lives - 1, *lives);
                }
            }
            let mut most = lives[0];
            for lives in &lives[1..] {
                most = most.max(*lives);
            }
            if !most.simd_gt(0).any_true() {
                return 0;
            }
        }
        let mut passing = 0;
        for (at, lives) in lives.iter().enumerate() {
            passing |= lives.simd_gt(0).to_bitmask() << (at * LANES);
        }
        passing
    }
}
