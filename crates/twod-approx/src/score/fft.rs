//! Correlates a pattern with a whole tile by the FFT.
//!
//! Transforms are in `f64`, whose error stays below one half, so rounding gives the integer sums of
//! products. No place needs to be verified, however many match.

use std::fmt;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, prelude::*};
use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftPlanner};

use super::buffer::{Buffer, LANES, first_lanes};
use super::exact::{Output, WindowSums};
use super::pixels::{PixelFormat, Samples};
use super::template::Template;

/// The cost of one transform for each cell of a tile, in cycles as measured on `screen`.
pub(super) const COST_PER_CELL: f64 = 8.0;

/// Rows are transposed this many at a time, which fills two cache lines of each column.
const ROWS_AT_ONCE: usize = 8;

/// Adding this to a float of magnitude below 2^51 leaves the nearest integer in its low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Whether rounding gives exact sums for a pattern of `area` pixels in digits of `digit_bits`.
///
/// A convolution of length n is off by at most about 13 log2(n) roundings of the product of its inputs'
/// lengths as vectors (Percival, 2003). This allows for 16.
pub(super) fn is_exact(
    format: PixelFormat,
    tile_area: usize,
    area: usize,
    digit_bits: u32,
) -> bool {
    let largest_product = (format.channels as i64 * (format.half_range() << digit_bits)) as f64;
    let lengths = largest_product * (tile_area as f64 * area as f64).sqrt();
    16.0 * (tile_area as f64).log2() * (f64::EPSILON / 2.0) * lengths < 0.5
}

/// The transforms of one size of tile.
struct Plan {
    width: usize,
    height: usize,
    forward_rows: Arc<dyn RealToComplex<f64>>,
    inverse_rows: Arc<dyn ComplexToReal<f64>>,
    forward_columns: Arc<dyn Fft<f64>>,
    inverse_columns: Arc<dyn Fft<f64>>,
}

/// A spectrum is stored by columns. Their padding keeps a row from falling in one set of the cache.
fn column_stride(height: usize) -> usize {
    (height.div_ceil(ROWS_AT_ONCE) | 1) * ROWS_AT_ONCE
}

/// The number of `f64` in the spectrum of one plane of a tile.
pub(super) fn spectrum_len((width, height): (usize, usize)) -> usize {
    2 * (width / 2 + 1) * column_stride(height)
}

fn complex(values: &mut [f64]) -> &mut [Complex64] {
    bytemuck::cast_slice_mut(values)
}

/// The plan of the latest size of tile, and its working memory.
#[derive(Default)]
pub(super) struct Correlator {
    plan: Option<Plan>,
    real_row: Buffer<f64>,
    complex_rows: Buffer<f64>,
    column: Buffer<f64>,
    scratch: Buffer<f64>,
    /// For each digit, the product of the spectra with its columns transformed back.
    half_inverted: Buffer<f64>,
    products: Buffer<i64>,
}

impl fmt::Debug for Correlator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Correlator").finish_non_exhaustive()
    }
}

impl Correlator {
    /// Sets the size of the transforms that follow.
    pub(super) fn plan(&mut self, (width, height): (usize, usize)) {
        if self
            .plan
            .as_ref()
            .is_some_and(|plan| (plan.width, plan.height) == (width, height))
        {
            return;
        }
        let (mut rows, mut columns) = (RealFftPlanner::new(), FftPlanner::new());
        let plan = self.plan.insert(Plan {
            width,
            height,
            forward_rows: rows.plan_fft_forward(width),
            inverse_rows: rows.plan_fft_inverse(width),
            forward_columns: columns.plan_fft_forward(height),
            inverse_columns: columns.plan_fft_inverse(height),
        });
        let row_scratch = plan
            .forward_rows
            .get_scratch_len()
            .max(plan.inverse_rows.get_scratch_len());
        let column_scratch = plan
            .forward_columns
            .get_inplace_scratch_len()
            .max(plan.inverse_columns.get_inplace_scratch_len());
        self.scratch
            .make_room(2 * row_scratch.max(column_scratch).max(1));
        self.real_row.make_room(width);
        self.complex_rows
            .make_room(2 * ROWS_AT_ONCE * (width / 2 + 1));
        self.column.make_room(2 * height);
    }

    /// Writes the spectrum of each channel of a tile.
    pub(super) fn transform_tile(
        &mut self,
        level: Level,
        tile: &Samples,
        channels: usize,
        spectra: &mut [f64],
    ) {
        for (channel, spectrum) in spectra
            .chunks_exact_mut(spectra.len() / channels)
            .enumerate()
        {
            let size = (tile.width, tile.height);
            dispatch!(level, _simd => self.forward(tile.plane(channel), tile.stride, size, complex(spectrum)));
        }
    }

    /// Writes the spectrum of each digit of each channel of a pattern.
    pub(super) fn transform_pattern(
        &mut self,
        level: Level,
        template: &Template,
        spectra: &mut [f64],
    ) {
        let channels = template.format.channels;
        let len = spectra.len() / (channels * template.digits.count);
        for (index, spectrum) in spectra.chunks_exact_mut(len).enumerate() {
            let (plane, size) = (
                template.plane(index / channels, index % channels),
                (template.width, template.height),
            );
            dispatch!(level, _simd => self.forward(plane, template.stride(), size, complex(spectrum)));
        }
    }

    #[inline(always)]
    fn forward(
        &mut self,
        plane: &[i16],
        stride: usize,
        (width, height): (usize, usize),
        spectrum: &mut [Complex64],
    ) {
        let plan = self.plan.as_ref().expect("a size is planned first");
        let (columns, column_stride) = (plan.width / 2 + 1, column_stride(plan.height));
        let scratch_len = self.scratch.len() & !1;
        let scratch = complex(&mut self.scratch[..scratch_len]);
        let rows = complex(&mut self.complex_rows[..2 * ROWS_AT_ONCE * columns]);
        let real = &mut self.real_row[..plan.width];
        for top in (0..height).step_by(ROWS_AT_ONCE) {
            for (y, row) in (top..height).zip(rows.chunks_exact_mut(columns)) {
                for (value, &sample) in real.iter_mut().zip(&plane[y * stride..][..width]) {
                    *value = sample.into();
                }
                real[width..].fill(0.0);
                plan.forward_rows
                    .process_with_scratch(real, row, scratch)
                    .expect("the lengths are the plan's");
            }
            let rows: [_; ROWS_AT_ONCE] = std::array::from_fn(|y| &rows[y * columns..][..columns]);
            for x in 0..columns {
                spectrum[x * column_stride + top..][..ROWS_AT_ONCE]
                    .copy_from_slice(&rows.map(|row| row[x]));
            }
        }
        for column in spectrum.chunks_exact_mut(column_stride) {
            column[height..].fill(Complex64::ZERO);
            plan.forward_columns
                .process_with_scratch(&mut column[..plan.height], scratch);
        }
    }

    /// Scores every place, given the spectra of the tile and of the pattern.
    pub(super) fn score_all(
        &mut self,
        level: Level,
        template: &Template,
        spectra: [&[f64]; 2],
        sums: &mut WindowSums<'_>,
        out: &mut Output<'_, '_>,
    ) {
        dispatch!(level, _simd => self.invert_columns(template, spectra, out.places.height()));
        dispatch!(level, simd => self.score_rows(simd, template, sums, out));
    }

    /// Multiplies the spectra, adds up the channels, and keeps the first `rows` of each inverted column.
    #[inline(always)]
    fn invert_columns(&mut self, template: &Template, spectra: [&[f64]; 2], rows: usize) {
        let plan = self.plan.as_ref().expect("a size is planned first");
        let [tile, pattern]: [&[Complex64]; 2] = spectra.map(bytemuck::cast_slice);
        let (channels, columns) = (template.format.channels, plan.width / 2 + 1);
        let (stride, kept_stride) = (column_stride(plan.height), column_stride(rows));
        let len = template.digits.count * spectrum_len((plan.width, rows));
        self.half_inverted.make_room(len);
        let scratch_len = self.scratch.len() & !1;
        let scratch = complex(&mut self.scratch[..scratch_len]);
        let column = complex(&mut self.column[..2 * plan.height]);
        for (index, kept) in complex(&mut self.half_inverted[..len])
            .chunks_exact_mut(kept_stride)
            .enumerate()
        {
            let (digit, x) = (index / columns, index % columns);
            column.fill(Complex64::ZERO);
            for channel in 0..channels {
                let tile = &tile[(channel * columns + x) * stride..];
                let pattern = &pattern[((digit * channels + channel) * columns + x) * stride..];
                for ((sum, tile), pattern) in column.iter_mut().zip(tile).zip(pattern) {
                    *sum += tile * pattern.conj();
                }
            }
            plan.inverse_columns.process_with_scratch(column, scratch);
            kept[..rows].copy_from_slice(&column[..rows]);
        }
    }

    #[inline(always)]
    fn score_rows<S: Simd>(
        &mut self,
        simd: S,
        template: &Template,
        sums: &mut WindowSums<'_>,
        out: &mut Output<'_, '_>,
    ) {
        let (width, height) = (out.places.width(), out.places.height());
        let stride = width.next_multiple_of(LANES);
        self.products.make_room(ROWS_AT_ONCE * stride);
        for top in (0..height).step_by(ROWS_AT_ONCE) {
            self.invert_rows(template, top, height, stride);
            for (y, row) in (top..height).zip(self.products.chunks_exact(stride).take(ROWS_AT_ONCE))
            {
                for (x, products) in (0..).step_by(LANES).zip(row.as_chunks().0) {
                    sums.score(simd, (x, y), first_lanes(width - x), products, out);
                }
            }
        }
    }

    /// Writes the sums of products for the rows from `top`, of the `height` that were kept.
    #[inline(always)]
    fn invert_rows(&mut self, template: &Template, top: usize, height: usize, stride: usize) {
        let plan = self.plan.as_ref().expect("a size is planned first");
        let (columns, len) = (plan.width / 2 + 1, spectrum_len((plan.width, height)));
        let scratch_len = self.scratch.len() & !1;
        let scratch = complex(&mut self.scratch[..scratch_len]);
        let rows = complex(&mut self.complex_rows[..2 * ROWS_AT_ONCE * columns]);
        let real = &mut self.real_row[..plan.width];
        let products = &mut self.products[..ROWS_AT_ONCE * stride];
        let normaliser = 1.0 / (plan.width * plan.height) as f64;
        products.fill(0);
        for digit in 0..template.digits.count {
            let kept = complex(&mut self.half_inverted[digit * len..][..len]);
            let mut split = rows.chunks_exact_mut(columns);
            let mut split: [_; ROWS_AT_ONCE] =
                std::array::from_fn(|_| &mut split.next().unwrap_or_default()[..columns]);
            for x in 0..columns {
                let column = &kept[x * column_stride(height) + top..][..ROWS_AT_ONCE];
                split
                    .iter_mut()
                    .zip(column)
                    .for_each(|(row, &value)| row[x] = value);
            }
            let shift = template.digits.shift(digit);
            for (row, products) in rows
                .chunks_exact_mut(columns)
                .zip(products.chunks_exact_mut(stride))
                .take(height - top)
            {
                // These are real but for rounding, which the transform would refuse.
                (row[0].im, row[columns - 1].im) = (0.0, 0.0);
                plan.inverse_rows
                    .process_with_scratch(row, real, scratch)
                    .expect("the lengths are the plan's");
                for (product, &value) in products.iter_mut().zip(&*real) {
                    let rounded = (value * normaliser + ROUNDER)
                        .to_bits()
                        .wrapping_sub(ROUNDER.to_bits());
                    *product = product.wrapping_add((rounded as i64) << shift);
                }
            }
        }
    }
}
