//! Finds the places of a block that pass a pattern's probes, a tile at a time.

use fearless_simd::{dispatch, prelude::*, u8x64, u32x16};

use super::planes::{Planes, Quantiser};
use super::probes::{Probe, Probes};
use super::summary::{Summary, TILES_PER_TEST};
use super::{TILE_COLUMNS, TILE_ROWS};
use crate::inexact::InexactCounters;
use crate::kernels::Kernels;

/// The probes between two tests for whether any place is left. On `screen`, each test is a branch
/// that is often mispredicted.
const PROBES_PER_STEP: usize = 4;

/// The places of one tile that passed a pattern's probes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tile {
    pub(super) x: usize,
    pub(super) y: usize,
    /// For each row, a bit for each column.
    pub(super) places: [u64; TILE_ROWS],
}

/// A probe in the form that is quickest to apply to one block's planes.
#[derive(Clone, Copy, Debug)]
struct Placed {
    /// Its byte's distance from that of the window's corner in the first plane.
    offset: usize,
    /// Each is one byte four times, since a word can be spread over a vector as it is loaded.
    low: u32,
    span: u32,
}

impl Placed {
    /// How far each byte lies outside the probe's range, which is 0 where it passes.
    #[inline(always)]
    fn excess<S: Simd>(&self, bytes: u8x64<S>) -> u8x64<S> {
        let low: u8x64<S> = u32x16::splat(bytes.simd, self.low).bitcast();
        let span: u8x64<S> = u32x16::splat(bytes.simd, self.span).bitcast();
        (bytes - low).saturating_sub(span)
    }
}

#[derive(Debug, Default)]
pub(super) struct TileFinder {
    planes: Planes,
    summary: Summary,
    has_summary: bool,
    /// The column and row of each tile's first place, in reading order.
    corners: Vec<(usize, usize)>,
    /// The current pattern's probes, or none until one of its tiles needs them.
    placed: Vec<Placed>,
    tiles: Vec<Tile>,
}

impl TileFinder {
    /// Takes the block of this `size`, whose rows `row` lends as bytes.
    pub(super) fn start_block<'a>(
        &mut self,
        quantiser: Quantiser,
        kernels: Kernels,
        size: (usize, usize),
        row: &dyn Fn(usize) -> &'a [u8],
        has_summary: bool,
    ) {
        self.planes.fill(quantiser, kernels, size, TILE_ROWS, row);
        self.has_summary = has_summary;
        self.corners.clear();
        for y in (0..size.1).step_by(TILE_ROWS) {
            self.corners
                .extend((0..size.0).step_by(TILE_COLUMNS).map(|x| (x, y)));
        }
        if has_summary {
            dispatch!(kernels.level(), _simd => self.summary.fill(&self.planes));
        }
    }

    /// The tiles, in reading order, with places among `starts` that pass the probes.
    pub(super) fn find(
        &mut self,
        kernels: Kernels,
        probes: &Probes,
        starts: (usize, usize),
        counters: &mut InexactCounters,
    ) -> &[Tile] {
        self.tiles.clear();
        self.placed.clear();
        if starts.0 > 0 && starts.1 > 0 {
            dispatch!(kernels.level(), simd => self.find_with(simd, probes, starts, counters));
        }
        &self.tiles
    }

    #[inline(always)]
    fn find_with<S: Simd>(
        &mut self,
        simd: S,
        probes: &Probes,
        starts: (usize, usize),
        counters: &mut InexactCounters,
    ) {
        let across = self.planes.width.div_ceil(TILE_COLUMNS);
        let end = (starts.1 - 1) / TILE_ROWS * across + starts.0.div_ceil(TILE_COLUMNS);
        for first in (0..end).step_by(TILES_PER_TEST) {
            let mut tiles = u64::MAX >> (64 - TILES_PER_TEST.min(end - first));
            if self.has_summary {
                let mut passing = 0;
                for group in probes.groups() {
                    passing |= self.summary.passing(
                        simd,
                        first,
                        &probes.all[group],
                        probes.fatal_failures,
                    );
                }
                counters.skipped_tiles += u64::from((tiles & !passing).count_ones());
                tiles &= passing;
            }
            if tiles == 0 {
                continue;
            }
            if self.placed.is_empty() {
                self.place(&probes.all);
            }
            counters.probed_tiles += u64::from(tiles.count_ones());
            if let (1, Some(first_step)) = (probes.fatal_failures, self.placed.first_chunk()) {
                tiles = self.passing_first_step(
                    simd,
                    first_step,
                    &self.corners[first..],
                    tiles,
                    starts.0,
                );
            }
            for bit in set_bits(tiles) {
                let corner = self.corners[first + bit];
                if corner.0 < starts.0 {
                    self.probe(simd, probes, corner, starts);
                }
            }
        }
    }

    /// Those of `tiles` that have a place, in the first `columns`, which passes all these probes.
    /// Most tiles end here, in a loop that keeps the probes in registers and never branches on the text.
    #[inline(always)]
    fn passing_first_step<S: Simd>(
        &self,
        simd: S,
        probes: &[Placed; PROBES_PER_STEP],
        corners: &[(usize, usize)],
        tiles: u64,
        columns: usize,
    ) -> u64 {
        let (bytes, width) = (&self.planes.bytes[..], self.planes.width);
        let furthest = probes
            .iter()
            .fold(0, |furthest, probe| probe.offset.max(furthest));
        let len = bytes.len() - furthest;
        let mut shifted = [bytes; PROBES_PER_STEP];
        for (shifted, probe) in shifted.iter_mut().zip(probes) {
            *shifted = &bytes[probe.offset..][..len];
        }
        let last_start = shifted[0][TILE_COLUMNS..].len();
        let mut passing = 0;
        for bit in set_bits(tiles).filter(|&bit| corners[bit].0 < columns) {
            let (x, y) = corners[bit];
            let mut least = u8x64::splat(simd, u8::MAX);
            for row in y..y + TILE_ROWS {
                let start = row * width + x;
                assert!(start <= last_start);
                let mut excess = u8x64::splat(simd, 0);
                for (probe, bytes) in probes.iter().zip(shifted) {
                    excess |=
                        probe.excess(u8x64::from_slice(simd, &bytes[start..][..TILE_COLUMNS]));
                }
                least = least.min(excess);
            }
            passing |= u64::from(least.simd_eq(0).any_true()) << bit;
        }
        passing
    }

    fn place(&mut self, probes: &[Probe]) {
        self.placed.extend(probes.iter().map(|probe| {
            Placed {
                offset: self
                    .planes
                    .offset(probe.plane.into(), probe.x.into(), probe.y.into()),
                low: u32::from_ne_bytes([probe.low; 4]),
                span: u32::from_ne_bytes([probe.span; 4]),
            }
        }));
    }

    /// Lists the tile at `x`, `y` if any of its places among `starts` passes a group of probes.
    #[inline(always)]
    fn probe<S: Simd>(
        &mut self,
        simd: S,
        probes: &Probes,
        (x, y): (usize, usize),
        starts: (usize, usize),
    ) {
        let (bytes, width) = (
            &self.planes.bytes[self.planes.offset(0, x, y)..],
            self.planes.width,
        );
        let len = bytes.len() - (TILE_ROWS - 1) * width;
        let mut rows = [bytes; TILE_ROWS];
        for (at, row) in rows.iter_mut().enumerate() {
            *row = &bytes[at * width..][..len];
        }
        let (mut places, mut any_passes) = ([0; TILE_ROWS], false);
        for group in probes.groups() {
            any_passes |= match probes.fatal_failures {
                1 => add_passing::<S, false>(simd, rows, &self.placed[group], 1, &mut places),
                fatal => {
                    add_passing::<S, true>(simd, rows, &self.placed[group], fatal, &mut places)
                }
            };
        }
        if any_passes {
            let columns = u64::MAX >> TILE_COLUMNS.saturating_sub(starts.0 - x);
            for (row, places) in places.iter_mut().enumerate() {
                *places &= if y + row < starts.1 { columns } else { 0 };
            }
            self.tiles.push(Tile { x, y, places });
        }
    }
}

/// Sets the bits of the places at which fewer than `fatal_failures` of the probes fail, and returns
/// whether there are any. Unless it `COUNTS`, the first failure must be fatal, which saves an
/// instruction in four.
#[inline(always)]
fn add_passing<S: Simd, const COUNTS: bool>(
    simd: S,
    rows: [&[u8]; TILE_ROWS],
    probes: &[Placed],
    fatal_failures: u8,
    places: &mut [u64; TILE_ROWS],
) -> bool {
    // The rows have one length, so one test for each probe covers all its loads.
    let last_offset = rows[0][TILE_COLUMNS..].len();
    let mut lives = [u8x64::splat(simd, fatal_failures); TILE_ROWS];
    for step in in_steps(probes, fatal_failures) {
        for probe in step {
            let offset = probe.offset;
            assert!(offset <= last_offset);
            for (lives, row) in lives.iter_mut().zip(rows) {
                let seen = u8x64::from_slice(simd, &row[offset..][..TILE_COLUMNS]);
                let excess = probe.excess(seen);
                *lives = lives.saturating_sub(if COUNTS { excess.min(1) } else { excess });
            }
        }
        let mut any = lives[0];
        for &row in &lives[1..] {
            any |= row;
        }
        if any.simd_eq(0).all_true() {
            return false;
        }
    }
    for (places, lives) in places.iter_mut().zip(lives) {
        *places |= !lives.simd_eq(0).to_bitmask();
    }
    true
}

/// The probes in steps, after each of which all places may have failed. No place can fail within
/// fewer than `fatal_failures` probes, so the first step is longer.
#[inline(always)]
pub(super) fn in_steps<P>(probes: &[P], fatal_failures: u8) -> impl Iterator<Item = &[P]> {
    let (mut rest, mut len) = (probes, usize::from(fatal_failures) + PROBES_PER_STEP - 1);
    std::iter::from_fn(move || {
        let step = rest.split_off(..len.min(rest.len()))?;
        len = PROBES_PER_STEP;
        (!step.is_empty()).then_some(step)
    })
}

/// The indices of the set bits, lowest first.
#[inline(always)]
pub(super) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(bit)
    })
}
