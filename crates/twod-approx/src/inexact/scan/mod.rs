//! Tries patterns at every position of a text, a tile of positions at a time.
//!
//! Three steps each discard only what cannot match. A [`summary`] of the text skips whole tiles,
//! the pattern's [`probes`] test the remaining tiles against the text's [`planes`], and the places
//! that are left are verified, unless they are [`repeats`] of a neighbour or [`sliding`] is quicker.

mod choose;
mod planes;
mod probes;
mod repeats;
mod sliding;
mod summary;
mod tiles;
mod verdicts;

use twod_core::{Matcher, Slot, interrupt};
use twod_grid::Symbol;

pub(crate) use self::planes::Quantiser;
pub(crate) use self::probes::Probes;
use self::tiles::TileFinder;
use self::verdicts::Verdicts;
use super::InexactCounters;
use crate::block::Block;
use crate::rows::RowReader;
use crate::searcher::{Found, Store};
use crate::verify::Verifier;

/// The start positions across a tile: one for each byte of a vector.
const TILE_COLUMNS: usize = 64;
/// The start positions down a tile. Its counters fill half of the registers of AVX2, and on
/// `screen` a taller tile would be skipped less often.
const TILE_ROWS: usize = 4;
/// The start positions across and down a block, unless a pattern is larger. The three planes of
/// `screen` then stay in the second-level cache while all patterns visit them.
const BLOCK_STARTS: (usize, usize) = (512, 128);
/// From this many patterns on, a summary saves more time on `screen` than it takes.
const MIN_PATTERNS_FOR_SUMMARY: usize = 8;

/// The working space of a scan.
#[derive(Debug, Default)]
pub(super) struct ScanScratch {
    finder: TileFinder,
    verdicts: Verdicts,
}

/// Reports the matches of `patterns` that start in `area`.
pub(super) fn scan<T: Symbol, M: Matcher<T>>(
    verifier: &Verifier,
    store: Store<'_, M>,
    patterns: &[(Slot, &Probes)],
    area: Block<'_, T>,
    (scratch, counters): (&mut ScanScratch, &mut InexactCounters),
    found: &mut dyn FnMut(Found),
) {
    let sizes: Vec<(usize, usize)> = patterns
        .iter()
        .map(|&(slot, _)| store.matcher.size(slot))
        .collect();
    let fitting = sizes
        .iter()
        .filter(|&&(width, height)| width <= area.cells.width() && height <= area.cells.height());
    let Some(extent) = fitting.copied().reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))) else {
        return;
    };
    let (quantiser, kernels) = (Quantiser::new(verifier.metric), verifier.kernels);
    let mut reader = RowReader::new(store);
    for block in area.split(
        (BLOCK_STARTS.0.max(extent.0), BLOCK_STARTS.1.max(extent.1)),
        extent,
    ) {
        let size = (block.cells.width(), block.cells.height());
        let row = |y: usize| -> &[u8] { bytemuck::cast_slice(block.cells.row(y)) };
        scratch.finder.start_block(
            quantiser,
            kernels,
            size,
            &row,
            patterns.len() >= MIN_PATTERNS_FOR_SUMMARY,
        );
        scratch.verdicts.start_block(block.starts.0);
        for (&(slot, probes), &size) in patterns.iter().zip(&sizes) {
            if interrupt::is_requested() {
                return;
            }
            let tiles = scratch
                .finder
                .find(kernels, probes, block.starts_for(size), counters);
            if !tiles.is_empty() {
                scratch.verdicts.report(
                    verifier,
                    (slot, &reader.get(slot)),
                    block,
                    tiles,
                    counters,
                    found,
                );
            }
        }
    }
}
