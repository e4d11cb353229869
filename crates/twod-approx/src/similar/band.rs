//! The rows of the picture that are searched together, and their smoothed, smaller copies.

use std::ops::Range;

use super::kernels::{self, LANES};
use super::plane::{Channel, Filter, Outside, Plane, Sampling};

/// The rows that a scan holds. Rows are numbered as in the picture.
#[derive(Clone, Debug)]
pub(super) struct Band<'a> {
    /// The rows, and then `LANES` pixels that only vector loads may touch.
    pub(super) pixels: &'a [u32],
    pub(super) width: usize,
    /// The rows in `pixels`.
    pub(super) held: Range<usize>,
    /// The rows in which the objects of this band start.
    pub(super) starts: Range<usize>,
}

impl Band<'_> {
    /// The pixels from the start of row `y` on.
    #[inline]
    pub(super) fn pixels_from(&self, y: usize) -> &[u32] {
        &self.pixels[(y - self.held.start) * self.width..]
    }

    /// One channel of a rectangle. The nearest pixel stands in for any that the band lacks.
    pub(super) fn plane(&self, channel: Channel, corner: [isize; 2], size: [usize; 2]) -> Plane {
        let mut plane = Plane::zeros(size);
        let before = (-corner[0]).clamp(0, size[0] as isize - 1) as usize;
        let left = corner[0].clamp(0, self.width as isize - 1) as usize;
        let end = size[0].min(before + self.width - left);
        for y in 0..size[1] {
            let nearest = (corner[1] + y as isize)
                .clamp(self.held.start as isize, self.held.end as isize - 1);
            let row = plane.row_mut(y);
            let pixels = &self.pixels_from(nearest as usize)[left..];
            kernels::mix_colours(&mut row[before..end], pixels, channel.weights());
            let (first, last) = (row[before], row[end - 1]);
            row[..before].fill(first);
            row[end..].fill(last);
        }
        plane
    }

    /// One channel of a rectangle of `size` samples, each the mean of `step` by `step` pixels.
    pub(super) fn patch(
        &self,
        channel: Channel,
        corner: [f64; 2],
        step: f64,
        size: [usize; 2],
    ) -> Plane {
        let whole = corner.map(|side| side.floor() as isize);
        let origin = corner.map(|side| side - side.floor());
        if step == 1.0 && origin == [0.0; 2] {
            return self.plane(channel, whole, size);
        }
        let covered = size.map(|side| (side as f64 * step) as usize + 2);
        let sampling = Sampling {
            origin,
            step,
            size,
            filter: Filter::Area,
        };
        self.plane(channel, whole, covered)
            .resample(&sampling, Outside::Nearest)
    }
}

/// Names a level: a channel, smoothed, with one sample for each `factor` by `factor` pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LevelKey {
    pub(super) channel: Channel,
    pub(super) factor: usize,
}

/// The samples that a level has beyond the band on each side, so that a probe needs no edge cases.
const BORDER: [usize; 2] = [2 * LANES, 12];

/// The samples in a row that share an entry in a level's table of edge energy.
const BLOCK: usize = 4;

/// A smoothed and shrunken copy of a band. Its lattice starts at the picture's corner.
#[derive(Debug)]
pub(super) struct Level {
    plane: Plane,
    /// The place in the lattice of the plane's first sample.
    corner: [isize; 2],
    /// Summed-area table of the squared differences between neighbours, along x and along y.
    energy: Vec<[f64; 2]>,
}

impl Level {
    /// The size of the level of `factor` for a band of `size`.
    fn size(factor: usize, size: [usize; 2]) -> [usize; 2] {
        [0, 1].map(|axis| size[axis].div_ceil(factor) + 2 * BORDER[axis])
    }

    /// The most bytes that such a level takes.
    pub(super) fn bytes(factor: usize, size: [usize; 2]) -> u64 {
        let [width, height] = Self::size(factor, size).map(|side| side as u64 + 1);
        let per_sample = size_of::<f32>() + size_of::<[f64; 2]>() / BLOCK;
        width
            .saturating_mul(height)
            .saturating_mul(per_sample as u64)
    }

    /// Shrinks `full`, a channel of the band whose first row is `top`. Only a level that is `swept`
    /// can tell its edge energy.
    pub(super) fn new(full: &Plane, top: usize, factor: usize, swept: bool) -> Self {
        let corner = [
            -(BORDER[0] as isize),
            (top / factor) as isize - BORDER[1] as isize,
        ];
        let step = factor as f64;
        let sampling = Sampling {
            origin: [
                corner[0] as f64 * step,
                corner[1] as f64 * step - top as f64,
            ],
            step,
            size: Self::size(factor, full.size()),
            filter: Filter::Smooth,
        };
        let plane = full.resample(&sampling, Outside::Nearest);
        let energy = if swept {
            energy_table(&plane)
        } else {
            Vec::new()
        };
        Self {
            plane,
            corner,
            energy,
        }
    }

    pub(super) fn stride(&self) -> usize {
        self.plane.width
    }

    fn index(&self, place: [isize; 2]) -> [usize; 2] {
        [0, 1].map(|axis| (place[axis] - self.corner[axis]) as usize)
    }

    /// The samples from a place in the lattice on.
    #[inline]
    pub(super) fn samples_from(&self, place: [isize; 2]) -> &[f32] {
        let [x, y] = self.index(place);
        &self.plane.samples[y * self.plane.width + x..]
    }

    /// At least the edge energy in a rectangle, along x and along y.
    #[inline]
    pub(super) fn energy(&self, place: [isize; 2], size: [usize; 2]) -> [f32; 2] {
        let ([x, y], stride) = (self.index(place), (self.plane.width - 1) / BLOCK + 1);
        let (left, right) = (x / BLOCK, (x + size[0]).div_ceil(BLOCK).min(stride - 1));
        let (upper, lower) = (
            &self.energy[y * stride..],
            &self.energy[(y + size[1]) * stride..],
        );
        [0, 1].map(|axis| {
            (lower[right][axis] - lower[left][axis] - upper[right][axis] + upper[left][axis]) as f32
        })
    }
}

fn energy_table(plane: &Plane) -> Vec<[f64; 2]> {
    let stride = (plane.width - 1) / BLOCK + 1;
    let mut table = vec![[0.0; 2]; stride * plane.height];
    for y in 1..plane.height {
        let (row, below) = (plane.row(y - 1), plane.row(y));
        let blocks = row.as_chunks::<BLOCK>().0.iter();
        let neighbours = row[1..]
            .as_chunks::<BLOCK>()
            .0
            .iter()
            .zip(below.as_chunks::<BLOCK>().0);
        let (above, current) = table[(y - 1) * stride..].split_at_mut(stride);
        let mut sums = [0.0; 2];
        for (x, (block, (right, below))) in blocks.zip(neighbours).enumerate() {
            for (axis, other) in [right, below].into_iter().enumerate() {
                let squares = block.iter().zip(other).map(|(a, b)| (a - b) * (a - b));
                sums[axis] += f64::from(squares.sum::<f32>());
                current[x + 1][axis] = above[x + 1][axis] + sums[axis];
            }
        }
    }
    table
}
