//! Approximates a pattern by a short sum of rectangles, for the prefilter.
//!
//! This is matching pursuit: each step takes the rectangle and axis that explain the most of what is
//! left. The choice affects only speed, since each stage records how near it really comes.

use super::pixels::{AXES, MAX_CHANNELS};
use super::template::Template;

/// The numbers of rectangles after which the prefilter tests its places.
const STAGE_ENDS: [usize; 12] = [2, 4, 8, 12, 16, 24, 32, 40, 48, 64, 80, 96];

/// A scan of all aligned rectangles keeps this many as starting points.
const SEEDS: usize = 48;

/// The rectangles taken between scans.
const STEPS_PER_SCAN: usize = 8;

/// A sketch that leaves out less than this share of the pattern's energy is complete.
const NEGLIGIBLE_ENERGY: f64 = 0.002;

/// A rectangle on one axis. The right and bottom edges are outside it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rectangle {
    pub(super) axis: u32,
    /// Left, top, right and bottom.
    pub(super) edges: [u32; 4],
}

/// The sum of a sketch's first rectangles, less its mean over the fixed pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stage {
    /// How many rectangles it has.
    pub(super) end: usize,
    /// Its correlation with the pattern.
    pub(super) correlation: f64,
    /// Its length as a vector.
    pub(super) length: f64,
    /// The weight of the window's sum on each axis, which removes the mean.
    pub(super) mean_weights: [f32; MAX_CHANNELS],
    /// The most by which its product with a window is off, in `f32`.
    pub(super) rounding: f32,
}

/// Ever closer approximations of a pattern.
#[derive(Clone, Debug, Default)]
pub(super) struct Sketch {
    /// Rectangles of fixed pixels, with the weights of their sums.
    pub(super) terms: Vec<(Rectangle, f32)>,
    pub(super) stages: Vec<Stage>,
}

/// How much work goes into a sketch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Detail {
    /// For one large pattern in one screenshot, where a fine sketch would cost more than it saves.
    Rough,
    Fine,
}

impl Detail {
    /// A larger pattern is sketched in square blocks of pixels, so that it has at most about this many.
    fn max_blocks(self) -> usize {
        match self {
            Self::Rough => 4096,
            Self::Fine => 16_384,
        }
    }

    /// Beyond this many rectangles, verifying is cheaper.
    fn max_terms(self, template: &Template) -> usize {
        let most = match self {
            Self::Rough => 24,
            Self::Fine => STAGE_ENDS[STAGE_ENDS.len() - 1],
        };
        (template.area * template.format.channels / 12).clamp(4, most)
    }
}

impl Sketch {
    /// The cost of making one, in cycles as measured on `screen`.
    pub(super) fn cost(template: &Template, detail: Detail) -> f64 {
        let blocks = (template.width * template.height).min(detail.max_blocks());
        (detail.max_terms(template) * (2000 + 8 * blocks)
            + 4 * template.area * template.format.channels) as f64
    }

    pub(super) fn new(template: &Template, detail: Detail) -> Self {
        let format = template.format;
        let mut pursuit = Pursuit::new(template, detail.max_blocks());
        let original = pursuit.residuals.clone();
        let mut sketch = Self::default();
        // The pattern has length 1, so these are shares of its energy.
        let (mut left, mut along_pattern) = (1.0, 0.0);
        let (mut mean_weights, mut magnitude) = ([0.0; MAX_CHANNELS], 0.0);
        let mut seeds = Vec::new();
        let mut stage = None;
        while sketch.terms.len() < detail.max_terms(template) && left > NEGLIGIBLE_ENERGY {
            if sketch.terms.len() % STEPS_PER_SCAN == 0 {
                pursuit.scan(&mut seeds);
            }
            let Some(blocks) = pursuit.best_near(&seeds) else {
                break;
            };
            let axis = blocks.axis as usize;
            let (area, sum) = (
                pursuit.area(blocks),
                pursuit.sum(&pursuit.residuals, blocks),
            );
            let energy = pursuit.energy(area);
            let weight = (sum / energy / pursuit.axis_lengths[axis]) as f32;
            let height = f64::from(weight) * pursuit.axis_lengths[axis];
            left += height * (height * energy - 2.0 * sum);
            along_pattern += height * pursuit.sum(&original, blocks);
            pursuit.subtract(blocks, height);
            mean_weights[axis] -= f64::from(weight) * area / pursuit.fixed_area;
            magnitude += 2.0 * f64::from(weight.abs()) * area * format.axis_limit() as f64;

            let edges = blocks.edges.map(|edge| edge * pursuit.block_side as u32);
            sketch.terms.push((Rectangle { edges, ..blocks }, weight));
            let end = sketch.terms.len();
            let length = (left - 1.0 + 2.0 * along_pattern).sqrt();
            stage = Some(Stage {
                end,
                correlation: (along_pattern / length).min(1.0),
                length,
                mean_weights: mean_weights.map(|weight| weight as f32),
                rounding: (end + 8) as f32 * f32::EPSILON * magnitude as f32,
            });
            sketch
                .stages
                .extend(stage.take_if(|_| STAGE_ENDS.contains(&end)));
        }
        sketch.stages.extend(stage);
        sketch
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.terms.capacity() * size_of::<(Rectangle, f32)>()
            + self.stages.capacity() * size_of::<Stage>()
    }
}

/// What is left of a pattern on one axis.
#[derive(Clone)]
struct Residual {
    /// An integral image, by blocks.
    integral: Vec<f64>,
    /// What every fixed pixel has besides.
    offset: f64,
}

/// The state of the pursuit. Its rectangles are measured in blocks.
struct Pursuit {
    block_side: usize,
    columns: usize,
    rows: usize,
    fixed_area: f64,
    axis_lengths: [f64; MAX_CHANNELS],
    residuals: Vec<Residual>,
    /// An integral image of the wildcards. Empty if there are none.
    wildcards: Vec<f64>,
}

impl Pursuit {
    fn new(template: &Template, max_blocks: usize) -> Self {
        let format = template.format;
        let side = ((template.width * template.height).div_ceil(max_blocks) as f64)
            .sqrt()
            .ceil() as usize;
        let mut pursuit = Self {
            block_side: side,
            columns: template.width / side,
            rows: template.height / side,
            fixed_area: template.area as f64,
            axis_lengths: format
                .axis_weights()
                .map(|weight| (format.scale() as f64 / weight as f64).sqrt()),
            residuals: Vec::new(),
            wildcards: Vec::new(),
        };
        if template.fixed_row(0).is_some() {
            pursuit.wildcards = pursuit.integrate(|y, sums| {
                let fixed = template.fixed_row(y).unwrap_or_default();
                sums.iter_mut()
                    .zip(fixed)
                    .for_each(|(sum, &fixed)| *sum += f64::from(!fixed));
            });
        }
        let length =
            (template.variance as f64 / (format.scale() as f64 * pursuit.fixed_area)).sqrt();
        for (axis, factors) in AXES.iter().enumerate().take(format.channels) {
            let mut integral = pursuit.integrate(|y, sums| {
                for (channel, &factor) in factors.iter().enumerate().take(format.channels) {
                    for digit in 0..template.digits.count {
                        let factor = f64::from(factor << template.digits.shift(digit));
                        let samples = &template.plane(digit, channel)[y * template.stride()..];
                        sums.iter_mut()
                            .zip(samples)
                            .for_each(|(sum, &sample)| *sum += factor * f64::from(sample));
                    }
                }
            });
            // The mean is removed before scaling, in two parts, so that a faint pattern keeps its precision.
            let total = template.weighted_sums[axis] / format.axis_weights()[axis];
            let (whole, rest) = (total / template.area as i64, total % template.area as i64);
            let unit = 1.0 / (pursuit.axis_lengths[axis] * length);
            for (y, row) in integral.chunks_mut(pursuit.columns + 1).enumerate() {
                for (x, sum) in row.iter_mut().enumerate() {
                    *sum = (*sum - (whole * (x * y * side * side) as i64) as f64) * unit;
                }
            }
            pursuit.residuals.push(Residual {
                integral,
                offset: -(rest as f64) / pursuit.fixed_area * unit,
            });
        }
        pursuit
    }

    /// The integral image, by blocks, of the pixel rows that `add_row` adds to the sums of the columns.
    fn integrate(&self, add_row: impl Fn(usize, &mut [f64])) -> Vec<f64> {
        let mut integral = vec![0.0; (self.columns + 1) * (self.rows + 1)];
        let mut column_sums = vec![0.0; self.columns * self.block_side];
        for (row, sums) in integral.chunks_mut(self.columns + 1).skip(1).enumerate() {
            (0..self.block_side)
                .for_each(|dy| add_row(row * self.block_side + dy, &mut column_sums));
            let mut total = 0.0;
            for (sum, block) in sums[1..]
                .iter_mut()
                .zip(column_sums.chunks(self.block_side))
            {
                total += block.iter().sum::<f64>();
                *sum = total;
            }
        }
        integral
    }

    fn area(
        &self,
        Rectangle {
            edges: [left, top, right, bottom],
            ..
        }: Rectangle,
    ) -> f64 {
        f64::from((right - left) * (bottom - top)) * (self.block_side * self.block_side) as f64
    }

    /// The energy of a rectangle of height 1 once its mean over the fixed pixels is removed.
    fn energy(&self, area: f64) -> f64 {
        area * (self.fixed_area - area) / self.fixed_area
    }

    fn integral_sum(&self, integral: &[f64], rectangle: Rectangle) -> f64 {
        let [left, top, right, bottom] = rectangle.edges.map(|edge| edge as usize);
        let (top, bottom) = (top * (self.columns + 1), bottom * (self.columns + 1));
        integral[bottom + right] - integral[bottom + left] - integral[top + right]
            + integral[top + left]
    }

    fn sum(&self, residuals: &[Residual], rectangle: Rectangle) -> f64 {
        let residual = &residuals[rectangle.axis as usize];
        self.integral_sum(&residual.integral, rectangle) + residual.offset * self.area(rectangle)
    }

    /// The energy that a rectangle would explain, or 0 if it cannot be used.
    fn gain(&self, rectangle: Rectangle) -> f64 {
        let energy = self.energy(self.area(rectangle));
        if energy <= 0.0
            || (!self.wildcards.is_empty() && self.integral_sum(&self.wildcards, rectangle) > 0.0)
        {
            return 0.0;
        }
        self.sum(&self.residuals, rectangle).powi(2) / energy
    }

    /// Finds the best aligned rectangles whose sides are powers of two.
    fn scan(&self, seeds: &mut Vec<(f64, Rectangle)>) {
        let keep_best = |seeds: &mut Vec<(f64, Rectangle)>| {
            let least = seeds
                .select_nth_unstable_by(SEEDS, |a, b| b.0.total_cmp(&a.0))
                .1
                .0;
            seeds.truncate(SEEDS);
            least
        };
        let sides = |len: usize| {
            (0..usize::BITS - len.leading_zeros())
                .rev()
                .map(|twos| 1usize << twos)
        };
        let stride = self.columns + 1;
        let mut least = 1e-9;
        seeds.clear();
        for (axis, residual) in (0..).zip(&self.residuals) {
            for (height, width) in sides(self.rows)
                .flat_map(|height| sides(self.columns).map(move |width| (height, width)))
            {
                let area = (width * height * self.block_side * self.block_side) as f64;
                let (offset, energy) = (residual.offset * area, self.energy(area));
                for top in (0..=self.rows - height).step_by(height) {
                    let above = &residual.integral[top * stride..][..stride];
                    let below = &residual.integral[(top + height) * stride..][..stride];
                    let (mut right, mut before) = (width, 0.0);
                    while right < stride {
                        let through = below[right] - above[right];
                        let sum = through - before + offset;
                        if sum * sum > least * energy {
                            let edges =
                                [right - width, top, right, top + height].map(|edge| edge as u32);
                            let rectangle = Rectangle { axis, edges };
                            seeds.extend(
                                Some((self.gain(rectangle), rectangle))
                                    .filter(|seed| seed.0 > least),
                            );
                            if seeds.len() == 2 * SEEDS {
                                least = keep_best(seeds);
                            }
                        }
                        (right, before) = (right + width, through);
                    }
                }
            }
        }
    }

    /// Takes the best seed, and moves its edges while that gains.
    fn best_near(&self, seeds: &[(f64, Rectangle)]) -> Option<Rectangle> {
        let gains = seeds.iter().map(|&(_, seed)| (self.gain(seed), seed));
        let (mut gain, mut best) = gains
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|best| best.0 > 1e-9)?;
        loop {
            let before = gain;
            for edge in 0..4 {
                let [left, top, right, bottom] = best.edges;
                let range = [
                    0..right,
                    0..bottom,
                    left + 1..self.columns as u32 + 1,
                    top + 1..self.rows as u32 + 1,
                ];
                for step in [-16, 16, -4, 4, -2, 2, -1, 1] {
                    let mut moved = best;
                    moved.edges[edge] = best.edges[edge].wrapping_add_signed(step);
                    if range[edge].contains(&moved.edges[edge]) && self.gain(moved) > gain {
                        (gain, best) = (self.gain(moved), moved);
                    }
                }
            }
            if gain <= before * 1.01 {
                return Some(best);
            }
        }
    }

    /// Subtracts a rectangle of the given height, less its mean.
    fn subtract(&mut self, rectangle: Rectangle, height: f64) {
        let [left, top, right, bottom] = rectangle.edges.map(|edge| edge as usize);
        let mean = height * self.area(rectangle) / self.fixed_area;
        let per_block = height * (self.block_side * self.block_side) as f64;
        let across: Vec<f64> = (left..=self.columns)
            .map(|x| per_block * (x.min(right) - left) as f64)
            .collect();
        let residual = &mut self.residuals[rectangle.axis as usize];
        residual.offset += mean;
        for (y, row) in residual
            .integral
            .chunks_mut(self.columns + 1)
            .enumerate()
            .skip(top + 1)
        {
            let down = (y.min(bottom) - top) as f64;
            row[left..]
                .iter_mut()
                .zip(&across)
                .for_each(|(sum, across)| *sum -= down * across);
        }
    }
}
