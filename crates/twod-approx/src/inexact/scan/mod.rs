//! Tries patterns at every position of a text, a tile of positions at a time.
//!
//! Three steps each discard only what cannot match. A [`summary`] of the text skips whole tiles,
//! the pattern's [`probes`] test the remaining tiles against the text's [`planes`], and the places
//! that are left are verified, unless they are [`repeats`] of a neighbour.

mod planes;
mod probes;
mod repeats;
mod summary;
mod verdicts;

use fearless_simd::{dispatch, prelude::*, u8x64};
use twod_core::{Matcher, Slot};
use twod_grid::Symbol;

use self::planes::Planes;
pub(crate) use self::planes::Quantiser;
use self::probes::Probe;
pub(crate) use self::probes::Probes;
use self::summary::{Summary, TILES_PER_VECTOR};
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
/// The probes between two tests for whether any place is left. On `screen`, more frequent tests
/// lose more to mispredicted branches than they save.
const PROBES_PER_STEP: usize = 4;

/// The working space of a scan.
#[derive(Debug, Default)]
pub(super) struct ScanScratch {
    planes: Planes,
    summary: Summary,
    tiles: Vec<Tile>,
    verdicts: Verdicts,
}

/// The places of one tile that passed a pattern's probes.
#[derive(Clone, Copy, Debug)]
struct Tile {
    x: usize,
    y: usize,
    /// For each row, a bit for each column.
    places: [u64; TILE_ROWS],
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
        scratch
            .planes
            .fill(quantiser, kernels, size, TILE_ROWS, &|y| {
                bytemuck::cast_slice(block.cells.row(y))
            });
        let has_summary = patterns.len() >= MIN_PATTERNS_FOR_SUMMARY;
        if has_summary {
            scratch.summarise(verifier);
        }
        scratch.verdicts.start_block(block.starts.0);
        for (&(slot, probes), &size) in patterns.iter().zip(&sizes) {
            scratch.find_tiles(
                verifier,
                probes,
                block.starts_for(size),
                has_summary,
                counters,
            );
            if !scratch.tiles.is_empty() {
                let pattern = (slot, &reader.get(slot));
                scratch
                    .verdicts
                    .report(verifier, pattern, block, &scratch.tiles, counters, found);
            }
        }
    }
}

impl ScanScratch {
    fn summarise(&mut self, verifier: &Verifier) {
        dispatch!(verifier.kernels.level(), _simd => self.summary.fill(&self.planes));
    }

    /// Lists, in reading order, the tiles with places among `starts` that pass the probes.
    fn find_tiles(
        &mut self,
        verifier: &Verifier,
        probes: &Probes,
        starts: (usize, usize),
        has_summary: bool,
        counters: &mut InexactCounters,
    ) {
        self.tiles.clear();
        if starts.0 > 0 && starts.1 > 0 {
            dispatch!(verifier.kernels.level(), simd => self.find_tiles_with(simd, probes, starts, has_summary, counters));
        }
    }

    #[inline(always)]
    fn find_tiles_with<S: Simd>(
        &mut self,
        simd: S,
        probes: &Probes,
        starts: (usize, usize),
        has_summary: bool,
        counters: &mut InexactCounters,
    ) {
        let across = self.planes.width.div_ceil(TILE_COLUMNS);
        let end = (starts.1 - 1) / TILE_ROWS * across + starts.0.div_ceil(TILE_COLUMNS);
        for first in (0..end).step_by(TILES_PER_VECTOR) {
            let mut tiles = (1u64 << TILES_PER_VECTOR.min(end - first)) - 1;
            if has_summary {
                let mut passing = 0;
                for group in probes.groups() {
                    passing |= self
                        .summary
                        .passing(simd, first, group, probes.fatal_failures);
                }
                counters.skipped_tiles += u64::from((tiles & !passing).count_ones());
                tiles &= passing;
            }
            for tile in set_bits(tiles).map(|bit| first + bit) {
                let (x, y) = (tile % across * TILE_COLUMNS, tile / across * TILE_ROWS);
                if x >= starts.0 {
                    continue;
                }
                counters.probed_tiles += 1;
                let mut places = [0; TILE_ROWS];
                for group in probes.groups() {
                    probe_tile(
                        simd,
                        &self.planes,
                        (x, y),
                        group,
                        probes.fatal_failures,
                        &mut places,
                    );
                }
                if places != [0; TILE_ROWS] {
                    let columns = u64::MAX >> TILE_COLUMNS.saturating_sub(starts.0 - x);
                    for (row, places) in places.iter_mut().enumerate() {
                        *places &= if y + row < starts.1 { columns } else { 0 };
                    }
                    self.tiles.push(Tile { x, y, places });
                }
            }
        }
    }
}

/// Sets in `places` the bits of the places in the tile at `x`, `y` at which fewer than
/// `fatal_failures` of the probes fail.
#[inline(always)]
fn probe_tile<S: Simd>(
    simd: S,
    planes: &Planes,
    (x, y): (usize, usize),
    probes: &[Probe],
    fatal_failures: u8,
    places: &mut [u64; TILE_ROWS],
) {
    let bytes = &planes.bytes[planes.offset(0, x, y)..];
    let mut lives = [u8x64::splat(simd, fatal_failures); TILE_ROWS];
    for step in probe_steps(probes, fatal_failures) {
        for probe in step {
            let start = planes.offset(probe.plane.into(), probe.x.into(), probe.y.into());
            for (row, lives) in lives.iter_mut().enumerate() {
                let seen =
                    u8x64::from_slice(simd, &bytes[start + row * planes.width..][..TILE_COLUMNS]);
                let excess = (seen - probe.low).saturating_sub(probe.span);
                *lives = lives.saturating_sub(excess.min(1));
            }
        }
        let mut any = lives[0];
        for &row in &lives[1..] {
            any |= row;
        }
        if any.simd_eq(0).all_true() {
            return;
        }
    }
    for (places, lives) in places.iter_mut().zip(lives) {
        *places |= !lives.simd_eq(0).to_bitmask();
    }
}

/// The probes in steps, after each of which all places may have failed. No place can fail within
/// fewer than `fatal_failures` probes, so the first step is longer.
#[inline(always)]
fn probe_steps(probes: &[Probe], fatal_failures: u8) -> impl Iterator<Item = &[Probe]> {
    let (mut rest, mut len) = (probes, usize::from(fatal_failures) + PROBES_PER_STEP - 1);
    std::iter::from_fn(move || {
        let step = rest.split_off(..len.min(rest.len()))?;
        len = PROBES_PER_STEP;
        (!step.is_empty()).then_some(step)
    })
}

/// The indices of the set bits, lowest first.
#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(bit)
    })
}
