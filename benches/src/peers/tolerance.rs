//! Search within a tolerance, one pattern at a time, with the processor's widest vectors.

use fearless_simd::{Level, dispatch, prelude::*, u8x64, u32x16};
use twod_grid::Grid;

/// The pixels in one vector.
const LANES: usize = 16;

/// Calls `found(x, y)` for each place where every channel of every pixel is within `tolerance`.
///
/// The pattern's darkest and brightest pixels are tested at 16 places at once, and the places that pass
/// are compared 16 pixels at a time.
pub fn scan_within(
    pattern: &Grid<u32>,
    text: &Grid<u32>,
    tolerance: u8,
    found: &mut dyn FnMut(usize, usize),
) {
    if pattern.width() <= text.width() && pattern.height() <= text.height() {
        dispatch!(Level::new(), simd => scan(simd, pattern, text, tolerance, found));
    }
}

#[inline(always)]
fn scan<S: Simd>(
    simd: S,
    pattern: &Grid<u32>,
    text: &Grid<u32>,
    tolerance: u8,
    found: &mut dyn FnMut(usize, usize),
) {
    let brightness = |&index: &usize| {
        pattern.cells()[index].to_le_bytes()[..3]
            .iter()
            .map(|&level| u32::from(level))
            .sum::<u32>()
    };
    let indices = 0..pattern.cells().len();
    let probes = [
        indices.clone().min_by_key(brightness),
        indices.max_by_key(brightness),
    ];
    let probes = probes.map(|index| index.expect("the pattern is not empty"));
    let [darkest, brightest] = probes.map(|index| u32x16::splat(simd, pattern.cells()[index]));
    let columns = text.width() - pattern.width() + 1;
    for y in 0..=text.height() - pattern.height() {
        let [dark_row, bright_row] = probes.map(|index| {
            &text.row(y + index / pattern.width())[index % pattern.width()..][..columns]
        });
        let chunks = dark_row
            .chunks_exact(LANES)
            .zip(bright_row.chunks_exact(LANES));
        for (chunk, (dark, bright)) in chunks.enumerate() {
            let over = excess(u32x16::from_slice(simd, dark), darkest, tolerance)
                | excess(u32x16::from_slice(simd, bright), brightest, tolerance);
            let mut lanes = over.simd_eq(0).to_bitmask();
            while lanes != 0 {
                let x = chunk * LANES + lanes.trailing_zeros() as usize;
                if is_match(simd, pattern, text, x, y, tolerance) {
                    found(x, y);
                }
                lanes &= lanes - 1;
            }
        }
        for x in columns - columns % LANES..columns {
            if is_match(simd, pattern, text, x, y, tolerance) {
                found(x, y);
            }
        }
    }
}

/// By how much each channel's difference passes the tolerance.
#[inline(always)]
fn excess<S: Simd>(a: u32x16<S>, b: u32x16<S>, tolerance: u8) -> u32x16<S> {
    let (a, b): (u8x64<S>, u8x64<S>) = (a.bitcast(), b.bitcast());
    (a.max(b) - a.min(b)).saturating_sub(tolerance).bitcast()
}

#[inline(always)]
fn is_match<S: Simd>(
    simd: S,
    pattern: &Grid<u32>,
    text: &Grid<u32>,
    x: usize,
    y: usize,
    tolerance: u8,
) -> bool {
    let width = pattern.width();
    for dy in 0..pattern.height() {
        let (row, window) = (pattern.row(dy), &text.row(y + dy)[x..x + width]);
        if width < LANES {
            let bytes = bytemuck::cast_slice::<u32, u8>;
            if bytes(row)
                .iter()
                .zip(bytes(window))
                .any(|(a, b)| a.abs_diff(*b) > tolerance)
            {
                return false;
            }
            continue;
        }
        for start in (0..width).step_by(LANES) {
            // The last vector overlaps the one before it.
            let at = start.min(width - LANES);
            let (a, b) = (
                u32x16::from_slice(simd, &row[at..at + LANES]),
                u32x16::from_slice(simd, &window[at..at + LANES]),
            );
            if excess(a, b, tolerance).simd_eq(0).any_false() {
                return false;
            }
        }
    }
    true
}
