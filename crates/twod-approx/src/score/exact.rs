//! Turns integer sums into scores, for a chunk of neighbouring places at a time.
//!
//! A score is `covariance / sqrt(window variance * pattern variance)`. All three are integers once
//! multiplied by the area and the format's scale, and each is rounded only once, to `f64`.

use fearless_simd::{f64x8, i32x16, i64x8, prelude::*};
use twod_grid::Region;

use super::buffer::{LANES, set_lanes};
use super::integrals::{Integrals, load};
use super::pixels::{Digits, MAX_CHANNELS};
use super::report::{Found, Report};
use super::template::Template;

/// A number for each place of a chunk.
pub(super) type Wide<S> = [f64x8<S>; 2];

/// Reads the sums of one pattern's windows in one tile.
pub(super) struct WindowSums<'a> {
    template: &'a Template,
    integrals: &'a Integrals,
    planes: &'a [i32],
    /// For a pattern with no wildcards, the offsets of its top right and bottom left corners.
    rectangle: Option<(usize, usize)>,
    /// The template's corners, as offsets in a plane.
    corners: Vec<[usize; 2]>,
    /// The latest chunk's sums in each plane.
    digits: Vec<[i32; LANES]>,
    /// The most by which a variance or a covariance in `f64` is off. It is 0 if all terms fit in 53 bits.
    pub(super) rounding: f64,
    /// The area times the format's scale.
    pub(super) scale: f64,
    /// The least variance of a window that is not flat.
    pub(super) least_variance: f64,
    axis_weights: [f64; MAX_CHANNELS],
}

impl<'a> WindowSums<'a> {
    pub(super) fn new(template: &'a Template, integrals: &'a Integrals) -> Self {
        let format = template.format;
        let offset = |(x, y): (u32, u32)| y as usize * integrals.stride + x as usize;
        let planes = format.channels * integrals.axis_digits.count + integrals.square_digits.count;
        let scale = format.scale() as f64 * template.area as f64;
        let largest_term = scale
            * template.area as f64
            * (format.channels as i64 * format.half_range().pow(2)) as f64;
        let is_exact = largest_term * f64::EPSILON < 1.0;
        Self {
            template,
            integrals,
            planes: integrals.planes(),
            rectangle: (template.area == template.width * template.height)
                .then(|| (template.width, template.height * integrals.stride)),
            corners: template
                .corners
                .iter()
                .map(|pair| pair.map(offset))
                .collect(),
            digits: vec![[0; LANES]; planes],
            rounding: if is_exact {
                0.0
            } else {
                32.0 * f64::EPSILON * largest_term
            },
            scale,
            least_variance: (scale - format.scale() as f64).max(1.0),
            axis_weights: format.axis_weights().map(|weight| weight as f64),
        }
    }

    /// The variances of the chunk at offset `at`. Passes each axis and its sums to `each_axis`.
    #[inline(always)]
    pub(super) fn variances<S: Simd>(
        &mut self,
        simd: S,
        at: usize,
        mut each_axis: impl FnMut(usize, Wide<S>),
    ) -> Wide<S> {
        let (channels, digits) = (self.template.format.channels, self.integrals.axis_digits);
        let half_squares = self.sum(
            simd,
            at,
            channels * digits.count,
            self.integrals.square_digits,
        );
        let mut variances = [
            half_squares[0] * (2.0 * self.scale),
            half_squares[1] * (2.0 * self.scale),
        ];
        for axis in 0..channels {
            let sums = self.sum(simd, at, axis * digits.count, digits);
            let linear = if is_in_half_squares(axis) {
                self.scale
            } else {
                0.0
            };
            for half in 0..2 {
                variances[half] -= sums[half] * (sums[half] * self.axis_weights[axis] + linear);
            }
            each_axis(axis, sums);
        }
        variances
    }

    #[inline(always)]
    fn sum<S: Simd>(&mut self, simd: S, at: usize, first_plane: usize, digits: Digits) -> Wide<S> {
        let mut total = self.sum_plane(simd, at, first_plane);
        for digit in 1..digits.count {
            let sums = self.sum_plane(simd, at, first_plane + digit);
            let unit = (1u32 << digits.shift(digit)) as f64;
            total = [total[0] + sums[0] * unit, total[1] + sums[1] * unit];
        }
        total
    }

    #[inline(always)]
    fn sum_plane<S: Simd>(&mut self, simd: S, at: usize, plane: usize) -> Wide<S> {
        let values = &self.planes[plane * self.integrals.plane_len + at..];
        let mut sums = i32x16::splat(simd, 0);
        if let Some((right, down)) = self.rectangle {
            let (top, bottom) = (&values[..right + LANES], &values[down..][..right + LANES]);
            sums = (load(simd, top, 0) - load(simd, top, right))
                - (load(simd, bottom, 0) - load(simd, bottom, right));
        } else {
            for &[added, subtracted] in &self.corners {
                sums += load(simd, values, added) - load(simd, values, subtracted);
            }
        }
        let sums = sums.to_array();
        self.digits[plane] = sums;
        [
            f64x8::from_fn(simd, |lane| sums[lane].into()),
            f64x8::from_fn(simd, |lane| sums[lane + 8].into()),
        ]
    }

    /// Scores the `lanes` of the chunk at `(x, y)` in the tile, given the sum of products of the
    /// pattern's samples with each window's.
    #[inline(always)]
    pub(super) fn score<S: Simd>(
        &mut self,
        simd: S,
        (x, y): (usize, usize),
        lanes: u16,
        products: &[i64; LANES],
        out: &mut Output<'_, '_>,
    ) {
        let template = self.template;
        let mut covariances = [f64x8::splat(simd, 0.0); 2];
        for half in 0..2 {
            covariances[half] = i64x8::from_slice(simd, &products[8 * half..][..8])
                .to_float::<f64x8<S>>()
                * self.scale;
        }
        let variances = self.variances(
            simd,
            y * self.integrals.stride + x,
            #[inline(always)]
            |axis, sums| {
                for half in 0..2 {
                    covariances[half] -= sums[half] * template.weighted_sums[axis] as f64;
                }
            },
        );

        // Signed squares keep the order, and spare a root and a division at most places.
        let cutoff = out.report.cutoff();
        let factor = cutoff * cutoff.abs() * out.pattern_variance;
        let mut passed = 0;
        for half in 0..2 {
            let covariance = covariances[half] + self.rounding;
            let variance =
                (variances[half] - self.rounding.copysign(cutoff)).max(self.least_variance);
            passed |= ((covariance * covariance.abs())
                .simd_ge(variance * factor)
                .to_bitmask() as u16)
                << (8 * half);
        }
        passed &= lanes;
        if passed == 0 {
            return;
        }

        if self.rounding > 0.0 {
            let mut exact = [[0.0; LANES]; 2];
            for lane in set_lanes(passed) {
                (exact[0][lane], exact[1][lane]) = self.exact_moments(lane, products[lane]);
            }
            let [covariances, variances] = [halves(simd, &exact[0]), halves(simd, &exact[1])];
            out.offer(simd, (x, y), passed, covariances, variances);
        } else {
            out.offer(simd, (x, y), passed, covariances, variances);
        }
    }

    /// The covariance and the variance of one place of the latest chunk, by 128-bit arithmetic.
    fn exact_moments(&self, lane: usize, product: i64) -> (f64, f64) {
        let (template, format) = (self.template, self.template.format);
        let sum = |first_plane: usize, digits: Digits| -> i128 {
            let digit = |digit: usize| {
                i64::from(self.digits[first_plane + digit][lane]) << digits.shift(digit)
            };
            (0..digits.count).map(digit).sum::<i64>().into()
        };
        let scale = i128::from(format.scale() * template.area as i64);
        let digits = self.integrals.axis_digits;
        let mut covariance = scale * i128::from(product);
        let mut variance =
            2 * scale * sum(format.channels * digits.count, self.integrals.square_digits);
        for axis in 0..format.channels {
            let sum = sum(axis * digits.count, digits);
            let linear = if is_in_half_squares(axis) { scale } else { 0 };
            covariance -= sum * i128::from(template.weighted_sums[axis]);
            variance -= sum * (sum * i128::from(format.axis_weights()[axis]) + linear);
        }
        // Both conversions round alike, and the narrow one is a single instruction.
        let round = |value: i128| {
            i64::try_from(value).map_or_else(|_| round_wide(value), |value| value as f64)
        };
        (round(covariance), round(variance))
    }
}

#[cold]
#[inline(never)]
fn round_wide(value: i128) -> f64 {
    value as f64
}

/// Brightness and alpha add up to the sum of the samples, which twice the half squares exceed the
/// squares by.
#[inline(always)]
fn is_in_half_squares(axis: usize) -> bool {
    axis == 0 || axis == 3
}

#[inline(always)]
fn halves<S: Simd>(simd: S, values: &[f64; LANES]) -> Wide<S> {
    [
        f64x8::from_slice(simd, &values[..8]),
        f64x8::from_slice(simd, &values[8..]),
    ]
}

/// Where the scores of one pattern in one tile go.
pub(super) struct Output<'a, 'f> {
    /// The places of the text that the tile owns. The first is the tile's top left.
    pub(super) places: Region,
    pub(super) pattern_variance: f64,
    pub(super) report: &'a mut Report,
    pub(super) found: &'a mut Found<'f>,
}

impl Output<'_, '_> {
    #[inline(always)]
    fn offer<S: Simd>(
        &mut self,
        simd: S,
        (x, y): (usize, usize),
        lanes: u16,
        covariances: Wide<S>,
        variances: Wide<S>,
    ) {
        let mut scores = covariances;
        for half in 0..2 {
            // If either side is flat the covariance is 0, and so is the score. Adding 0 drops its sign.
            let lengths = (variances[half] * self.pattern_variance).max(1.0).sqrt();
            scores[half] =
                (covariances[half] / lengths).min(1.0).max(-1.0) + f64x8::splat(simd, 0.0);
        }
        let scores = scores[0].narrow(scores[1]).to_array();
        for lane in set_lanes(lanes) {
            self.report.offer(
                self.places.x() + x + lane,
                self.places.y() + y,
                scores[lane],
                self.found,
            );
        }
    }
}
