//! Discards places by their correlation with a pattern's sketch.
//!
//! A correlation is the cosine of an angle, and angles obey the triangle inequality. A window within
//! angle a of the pattern is within a + b of a sketch that is b from the pattern, so any window further
//! off is no match. A sketch's product with a window takes four loads for each rectangle.

use fearless_simd::{Level, dispatch, f32x16, f64x8, prelude::*};
use twod_grid::Region;

use super::buffer::{Buffer, LANES, first_lanes};
use super::exact::WindowSums;
use super::integrals::{Integrals, load};
use super::pixels::MAX_CHANNELS;
use super::sketch::Sketch;
use super::template::Template;
use super::verify::{self, Candidates};

/// A stage that asks for less correlation than this discards too few chunks of `screen` to be tested.
const LEAST_USEFUL_CORRELATION: f64 = 0.12;

/// Covers the rounding of the stage's correlation and of the window's length.
const CORRELATION_MARGIN: f64 = 1e-4;

/// The chunks that pass through the stages together, while their sums are in the first-level cache.
const CHUNKS_AT_ONCE: usize = 128;

/// One chunk in this many is tried first, to estimate the cost of the tile.
const SAMPLE_STEP: usize = 29;

/// Costs for one chunk, in cycles as measured on `screen`.
const COST_PER_RECTANGLE: f64 = 5.0;
const COST_PER_TEST: f64 = 8.0;

/// The windows of one shape in one tile, without the chunks in which all are flat.
#[derive(Debug, Default)]
pub(super) struct Windows {
    chunks: Vec<Candidates>,
    /// For each chunk, a lower bound on the length of each window less its mean, then its sums on each axis.
    moments: Buffer<f32>,
}

impl Windows {
    pub(super) fn load(
        &mut self,
        level: Level,
        channels: usize,
        stride: usize,
        places: Region,
        sums: &mut WindowSums<'_>,
    ) {
        self.chunks.clear();
        self.moments
            .make_room(places.height() * places.width().next_multiple_of(LANES) * (channels + 1));
        dispatch!(level, simd => self.load_inline(simd, channels, stride, places, sums));
    }

    #[inline(always)]
    fn load_inline<S: Simd>(
        &mut self,
        simd: S,
        channels: usize,
        stride: usize,
        places: Region,
        sums: &mut WindowSums<'_>,
    ) {
        let (len, reciprocal) = (LANES * (channels + 1), 1.0 / sums.scale);
        let all_moments = &mut self.moments[..];
        for y in 0..places.height() {
            for x in (0..places.width()).step_by(LANES) {
                let at = y * stride + x;
                let moments = &mut all_moments[self.chunks.len() * len..][..len];
                let variances = sums.variances(
                    simd,
                    at,
                    #[inline(always)]
                    |axis, sums| {
                        sums[0]
                            .narrow(sums[1])
                            .store_slice(&mut moments[(axis + 1) * LANES..][..LANES])
                    },
                );
                let (mut lanes, mut energies) = (0, [f64x8::splat(simd, 0.0); 2]);
                for half in 0..2 {
                    let varied = variances[half].simd_ge(sums.least_variance - sums.rounding);
                    lanes |= (varied.to_bitmask() as u16) << (8 * half);
                    energies[half] =
                        (variances[half] - sums.rounding).max(sums.least_variance) * reciprocal;
                }
                lanes &= first_lanes(places.width() - x);
                if lanes != 0 {
                    energies[0]
                        .narrow(energies[1])
                        .sqrt()
                        .store_slice(&mut moments[..LANES]);
                    self.chunks.push(Candidates { at, lanes });
                }
            }
        }
    }
}

/// A rectangle's corners as offsets in the integrals, and its weight.
#[derive(Clone, Copy, Debug)]
struct Term {
    corners: [u32; 4],
    weight: f32,
}

/// A stage of a sketch, for one cutoff.
#[derive(Clone, Copy, Debug)]
struct Test {
    /// The terms that it adds to those before.
    start: usize,
    end: usize,
    mean_weights: [f32; MAX_CHANNELS],
    rounding: f32,
    /// A match's product with the stage is at least this times its own length.
    least_product: f32,
}

impl Test {
    fn cost(&self) -> f64 {
        (self.end - self.start) as f64 * COST_PER_RECTANGLE + COST_PER_TEST
    }
}

/// A chunk that is still in the running.
#[derive(Clone, Copy, Debug, Default)]
struct Survivor {
    chunk: usize,
    candidates: Candidates,
}

/// The tests of one pattern in one tile, and their working memory.
#[derive(Debug, Default)]
pub(super) struct Prefilter {
    terms: Vec<Term>,
    tests: Vec<Test>,
    channels: usize,
    verify_cost: f64,
    survivors: Vec<Survivor>,
    /// Each survivor's products with the terms so far.
    products: Buffer<f32>,
}

impl Prefilter {
    /// Sets up the tests for places that correlate by `cutoff` or more. Returns whether there are any.
    pub(super) fn prepare(
        &mut self,
        template: &Template,
        sketch: &Sketch,
        integrals: &Integrals,
        cutoff: f64,
    ) -> bool {
        let sine = |cosine: f64| (1.0 - cosine * cosine).max(0.0).sqrt();
        self.tests.clear();
        for stage in &sketch.stages {
            let least = cutoff * stage.correlation
                - sine(cutoff) * sine(stage.correlation)
                - CORRELATION_MARGIN;
            if least >= LEAST_USEFUL_CORRELATION {
                self.tests.push(Test {
                    start: self.tests.last().map_or(0, |test| test.end),
                    end: stage.end,
                    mean_weights: stage.mean_weights,
                    rounding: stage.rounding,
                    least_product: (least * stage.length) as f32,
                });
            }
        }
        self.terms.clear();
        self.terms
            .extend(sketch.terms.iter().map(|&(rectangle, weight)| {
                let [left, top, right, bottom] = rectangle.edges;
                let (plane, stride) = (
                    rectangle.axis * integrals.plane_len as u32,
                    integrals.stride as u32,
                );
                let corners = [(left, top), (right, top), (left, bottom), (right, bottom)];
                Term {
                    corners: corners.map(|(x, y)| plane + y * stride + x),
                    weight,
                }
            }));
        self.channels = template.format.channels;
        self.verify_cost = verify::cost_per_place(template);
        self.products.make_room(CHUNKS_AT_ONCE * LANES);
        !self.tests.is_empty()
    }

    /// Lists the places that may match. Gives up and returns false if finding and verifying them would
    /// cost more than `budget`.
    pub(super) fn run(
        &mut self,
        level: Level,
        integrals: &Integrals,
        windows: &Windows,
        budget: f64,
        candidates: &mut Vec<Candidates>,
    ) -> bool {
        let count = windows.chunks.len();
        let step = SAMPLE_STEP.max(count.div_ceil(CHUNKS_AT_ONCE) | 1);
        let sample = (step / 2..count).step_by(step);
        if self.sift(level, integrals, windows, sample) * step as f64 > budget {
            return false;
        }
        candidates.clear();
        let mut cost = 0.0;
        for start in (0..count).step_by(CHUNKS_AT_ONCE) {
            cost += self.sift(
                level,
                integrals,
                windows,
                start..count.min(start + CHUNKS_AT_ONCE),
            );
            // The sample can mislead, so the budget holds here too, with room for its ordinary error.
            if cost > 1.5 * budget {
                return false;
            }
            candidates.extend(self.survivors.iter().map(|survivor| survivor.candidates));
        }
        true
    }

    /// Puts chunks through the tests. Returns the cost of that and of verifying the survivors.
    fn sift(
        &mut self,
        level: Level,
        integrals: &Integrals,
        windows: &Windows,
        chunks: impl Iterator<Item = usize>,
    ) -> f64 {
        self.survivors.clear();
        self.survivors.extend(chunks.map(|chunk| Survivor {
            chunk,
            candidates: windows.chunks[chunk],
        }));
        let mut places = self.survivors.len() * LANES;
        let mut cost = 0.0;
        for index in 0..self.tests.len() {
            let test = self.tests[index];
            let test_cost = self.survivors.len() as f64 * test.cost();
            if places as f64 * self.verify_cost <= 2.0 * test_cost {
                break;
            }
            cost += test_cost;
            places = dispatch!(level, simd => self.apply(simd, test, integrals.planes(), &windows.moments));
        }
        cost + places as f64 * self.verify_cost
    }

    /// Keeps the survivors that pass a test, and returns how many places they have.
    #[inline(always)]
    fn apply<S: Simd>(&mut self, simd: S, test: Test, planes: &[i32], moments: &[f32]) -> usize {
        let terms = &self.terms[test.start..test.end];
        let (products, survivors) = (
            self.products.as_chunks_mut::<LANES>().0,
            &mut self.survivors[..],
        );
        let moments = moments.as_chunks::<LANES>().0;
        let (mut kept, mut places) = (0, 0);
        for index in 0..survivors.len() {
            let mut survivor = survivors[index];
            let window = &planes[survivor.candidates.at..];
            let mut product = match test.start {
                0 => f32x16::splat(simd, 0.0),
                _ => f32x16::load_array_ref(simd, &products[index]),
            };
            for term in terms {
                let [a, b, c, d] = term.corners.map(|corner| corner as usize);
                let sums = (load(simd, window, a) - load(simd, window, b))
                    - (load(simd, window, c) - load(simd, window, d));
                product = sums.to_float::<f32x16<S>>().mul_add(term.weight, product);
            }
            let moments = &moments[survivor.chunk * (self.channels + 1)..][..self.channels + 1];
            let mut centred = product + test.rounding;
            for (sums, &weight) in moments[1..].iter().zip(&test.mean_weights) {
                centred = f32x16::load_array_ref(simd, sums).mul_add(weight, centred);
            }
            let least = f32x16::load_array_ref(simd, &moments[0]) * test.least_product;
            survivor.candidates.lanes &= centred.simd_ge(least).to_bitmask() as u16;
            product.store_array(&mut products[kept]);
            survivors[kept] = survivor;
            kept += usize::from(survivor.candidates.lanes != 0);
            places += survivor.candidates.lanes.count_ones() as usize;
        }
        self.survivors.truncate(kept);
        places
    }
}
