//! Scores chosen places by multiplying out their windows.

use fearless_simd::{Level, dispatch, i16x16, i32x8, i64x4, prelude::*};

use super::buffer::{LANES, set_lanes};
use super::exact::{Output, WindowSums};
use super::pixels::Samples;
use super::template::Template;

/// Some places of a chunk, which is [`LANES`] neighbours in a row.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Candidates {
    /// The offset of the chunk's first place in a plane of the tile.
    pub(super) at: usize,
    pub(super) lanes: u16,
}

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
    dispatch!(level, simd => verify_inline(simd, template, tile, candidates, sums, out));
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
    // A step adds two products of a sample and a digit to each lane, which must stay below 2^31.
    let steps_per_flush = (1 << (23 - template.format.bits)) - 1;
    for &Candidates { at, lanes } in candidates {
        let mut products = [0; LANES];
        for digit in 0..template.digits.count {
            for channel in 0..template.format.channels {
                let (pattern, text) = (template.plane(digit, channel), &tile.plane(channel)[at..]);
                for lane in set_lanes(lanes) {
                    let product = dot(
                        simd,
                        pattern,
                        template.stride(),
                        &text[lane..],
                        tile.stride,
                        steps_per_flush,
                    );
                    products[lane] += product << template.digits.shift(digit);
                }
            }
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

/// The sum of products of a plane of the pattern and the window at the start of `text`.
#[inline(always)]
fn dot<S: Simd>(
    simd: S,
    pattern: &[i16],
    width: usize,
    text: &[i16],
    stride: usize,
    steps_per_flush: usize,
) -> i64 {
    let mut total = i64x4::splat(simd, 0);
    let (mut at, mut row_end) = (0, width);
    for steps in pattern.as_chunks::<LANES>().0.chunks(steps_per_flush) {
        let mut sums = i32x8::splat(simd, 0);
        for step in steps {
            let window = i16x16::from_slice(simd, &text[at..at + LANES]);
            sums += i16x16::load_array_ref(simd, step).pairwise_dot_product(window);
            at += LANES;
            if at == row_end {
                row_end += stride;
                at = row_end - width;
            }
        }
        let (low, high) = sums.widen();
        total += low + high;
    }
    total.reduce_sum()
}
