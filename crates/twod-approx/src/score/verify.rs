//! Scores chosen places by multiplying out their windows.

use fearless_simd::{Level, dispatch, i16x16, i32x8, i64x4, prelude::*};

use super::buffer::{LANES, set_lanes};
use super::exact::{Output, WindowSums};
use super::pixels::Samples;
use super::template::Template;

/// Neighbouring places share the loads of the pattern in groups of this many.
const PLACES_AT_ONCE: usize = 4;

/// Some places of a chunk, which is [`LANES`] neighbours in a row.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Candidates {
    /// The offset of the chunk's first place in a plane of the tile.
    pub(super) at: usize,
    pub(super) lanes: u16,
}

/// How many are verified between two checks for an interrupt.
const CANDIDATES_PER_BATCH: usize = 256;

/// The cost of verifying one place, in cycles as measured on `screen`.
pub(super) fn cost_per_place(template: &Template) -> f64 {
    let rows = template.digits.count * template.format.channels * template.height;
    (30 + rows * (1 + template.stride() / LANES)) as f64
}

/// Scores the candidates.
pub(super) fn verify(
    level: Level,
    template: &Template,
    tile: &Samples,
    candidates: &[Candidates],
    sums: &mut WindowSums<'_>,
    out: &mut Output<'_, '_>,
) {
    let batches = candidates.chunks(CANDIDATES_PER_BATCH);
    for batch in batches.take_while(|_| !twod_core::interrupt::is_requested()) {
        dispatch!(level, simd => verify_inline(simd, template, tile, batch, sums, out));
    }
}

#[inline(always)]
fn verify_inline<S: Simd>(
    simd: S,
    template: &Template,
    tile: &Samples,
    candidates: &[Candidates],
    sums: &mut WindowSums<'_>,
    out: &mut Output<'_, '_>,
) {
    for &Candidates { at, lanes } in candidates {
        let mut products = [0; LANES];
        let mut rest = set_lanes(lanes);
        for _ in 0..(lanes.count_ones() as usize + 1) / PLACES_AT_ONCE {
            // The last group may be one short, and then repeats its first place.
            let first = rest.next().unwrap_or(0);
            let group: [usize; PLACES_AT_ONCE] = std::array::from_fn(|index| {
                if index == 0 {
                    first
                } else {
                    rest.next().unwrap_or(first)
                }
            });
            multiply(simd, template, tile, at, group, &mut products);
        }
        for lane in rest {
            multiply(simd, template, tile, at, [lane], &mut products);
        }
        sums.score(
            simd,
            (at % tile.stride, at / tile.stride),
            lanes,
            &products,
            out,
        );
    }
}

/// Writes the sum of products of the pattern with each of the windows at `lanes` of a chunk.
#[inline(always)]
fn multiply<S: Simd, const N: usize>(
    simd: S,
    template: &Template,
    tile: &Samples,
    at: usize,
    lanes: [usize; N],
    products: &mut [i64; LANES],
) {
    // A step adds two products of a sample and a digit to each lane, which must stay below 2^31.
    let steps_per_flush = (1 << (23 - template.format.bits)) - 1;
    let width = template.stride();
    let mut totals = [i64x4::splat(simd, 0); N];
    for digit in 0..template.digits.count {
        for channel in 0..template.format.channels {
            let text = tile.plane(channel);
            let (mut at, mut row_end) = (at, at + width);
            for steps in template
                .plane(digit, channel)
                .as_chunks::<LANES>()
                .0
                .chunks(steps_per_flush)
            {
                let mut sums = [i32x8::splat(simd, 0); N];
                for step in steps {
                    let (step, windows) = (
                        i16x16::load_array_ref(simd, step),
                        &text[at..at + 2 * LANES],
                    );
                    for index in 0..N {
                        let window = &windows[lanes[index] % LANES..][..LANES];
                        sums[index] += step.pairwise_dot_product(i16x16::from_slice(simd, window));
                    }
                    at += LANES;
                    if at == row_end {
                        row_end += tile.stride;
                        at = row_end - width;
                    }
                }
                for index in 0..N {
                    let (low, high) = sums[index].widen();
                    totals[index] += (low + high) << template.digits.shift(digit);
                }
            }
        }
    }
    for index in 0..N {
        products[lanes[index]] = totals[index].reduce_sum();
    }
}
