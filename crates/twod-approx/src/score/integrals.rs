//! Integral images of a tile, from which a window's sums take a few loads.

use fearless_simd::{Level, dispatch, i16x16, i32x16, prelude::*};

use super::buffer::{Buffer, LANES};
use super::pixels::{Digits, PixelFormat, Samples};

/// For each axis and for the squares, the sum of all pixels above and to the left of each point.
///
/// Entries are 32 bits and wrap, which cancels in any sum that itself fits. For larger windows each
/// value is split into digits, with a plane for each.
///
/// The squares are held as s(s + 1)/2, since four squares of 16-bit samples can overflow 32 bits.
#[derive(Debug, Default)]
pub(super) struct Integrals {
    values: Buffer<i32>,
    /// One row of pixels on each axis, and their squares.
    row: Buffer<i32>,
    pub(super) stride: usize,
    pub(super) plane_len: usize,
    pub(super) axis_digits: Digits,
    pub(super) square_digits: Digits,
}

/// The digits with which a sum of `area` values of magnitude up to `limit` fits in an `i32`.
fn digits_for(limit: i64, area: usize) -> Digits {
    if limit.saturating_mul(area as i64) <= i64::from(i32::MAX) {
        return Digits { count: 1, bits: 0 };
    }
    let bits = 31u32
        .saturating_sub(area.next_power_of_two().ilog2())
        .max(1);
    Digits {
        count: (limit.ilog2() + 1).div_ceil(bits) as usize,
        bits,
    }
}

impl Integrals {
    /// Whether each axis has a single plane for windows of `area` pixels.
    pub(super) fn axes_fit(format: PixelFormat, area: usize) -> bool {
        digits_for(format.axis_limit(), area).count == 1
    }

    /// Sums a tile, for windows of up to `area` pixels.
    pub(super) fn load(
        &mut self,
        level: Level,
        format: PixelFormat,
        samples: &Samples,
        area: usize,
    ) {
        let half = format.half_range();
        self.axis_digits = digits_for(format.axis_limit(), area);
        self.square_digits = digits_for(format.channels as i64 * half * (half - 1) / 2, area);
        self.stride = samples.stride;
        self.plane_len = samples.stride * (samples.height + 1);
        let planes = format.channels * self.axis_digits.count + self.square_digits.count;
        self.values.make_room(planes * self.plane_len + LANES);
        self.row.make_room((format.channels + 1) * self.stride);
        for plane in 0..planes {
            self.values[plane * self.plane_len..][..self.stride].fill(0);
        }
        dispatch!(level, simd => self.sum_rows(simd, format.channels, samples));
    }

    /// The planes of the axes, then of the squares, each lowest digit first. A vector may be read from
    /// any entry.
    #[inline(always)]
    pub(super) fn planes(&self) -> &[i32] {
        &self.values
    }

    #[inline(always)]
    fn sum_rows<S: Simd>(&mut self, simd: S, channels: usize, samples: &Samples) {
        let stride = self.stride;
        let len = (samples.width + 1).next_multiple_of(LANES);
        for y in 0..samples.height {
            project_row(simd, channels, samples, y, &mut self.row);
            let mut start = y * stride;
            for (quantity, row) in self.row.chunks(stride).take(channels + 1).enumerate() {
                let digits = if quantity < channels {
                    self.axis_digits
                } else {
                    self.square_digits
                };
                for digit in 0..digits.count {
                    let (above, out) = self.values[start..].split_at_mut(stride);
                    accumulate(
                        simd,
                        &row[..len],
                        digits.shift(digit),
                        digits.mask(digit),
                        above,
                        out,
                    );
                    start += self.plane_len;
                }
            }
        }
    }
}

/// The entries for a chunk of places.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, values: &[i32], at: usize) -> i32x16<S> {
    i32x16::from_slice(simd, &values[at..at + LANES])
}

#[inline(always)]
fn load_widened<S: Simd>(simd: S, samples: &[i16], at: usize) -> i32x16<S> {
    let (low, high) = i16x16::from_slice(simd, &samples[at..at + LANES]).widen();
    low.combine(high)
}

#[inline(always)]
fn half_square<S: Simd>(sample: i32x16<S>) -> i32x16<S> {
    (sample * (sample + 1)) >> 1
}

/// Writes row `y` on each of the [axes](super::pixels::AXES), and then its squares, a stride apart.
#[inline(always)]
fn project_row<S: Simd>(simd: S, channels: usize, samples: &Samples, y: usize, out: &mut [i32]) {
    let stride = samples.stride;
    let (row, plane_len) = (&samples.plane(0)[y * stride..], samples.height * stride);
    for x in (0..samples.width).step_by(LANES) {
        let red = load_widened(simd, row, x);
        let (mut brightness, mut squares) = (red, half_square(red));
        if channels > 1 {
            let green = load_widened(simd, row, plane_len + x);
            let blue = load_widened(simd, row, 2 * plane_len + x);
            brightness += green + blue;
            squares += half_square(green) + half_square(blue);
            (red - blue).store_slice(&mut out[stride + x..][..LANES]);
            (red + blue - green - green).store_slice(&mut out[2 * stride + x..][..LANES]);
        }
        if channels > 3 {
            let alpha = load_widened(simd, row, 3 * plane_len + x);
            squares += half_square(alpha);
            alpha.store_slice(&mut out[3 * stride + x..][..LANES]);
        }
        brightness.store_slice(&mut out[x..][..LANES]);
        squares.store_slice(&mut out[channels * stride + x..][..LANES]);
    }
}

/// Sets each of `out` to the entry above plus one digit of all the row's values to its left.
#[inline(always)]
fn accumulate<S: Simd>(
    simd: S,
    row: &[i32],
    shift: u32,
    mask: i32,
    above: &[i32],
    out: &mut [i32],
) {
    let mut carry = i32x16::splat(simd, 0);
    let chunks = row.chunks_exact(LANES).zip(above.chunks_exact(LANES));
    for ((values, above), out) in chunks.zip(out.chunks_exact_mut(LANES)) {
        let values = (i32x16::from_slice(simd, values) >> shift) & mask;
        let mut sums = values + values.shift_elements_right::<1>(0);
        sums += sums.shift_elements_right::<2>(0);
        sums += sums.shift_elements_right::<4>(0);
        sums += sums.shift_elements_right::<8>(0);
        (i32x16::from_slice(simd, above) + carry + sums - values).store_slice(out);
        carry += i32x16::splat(simd, sums[LANES - 1]);
    }
}
