//! Pictures of one channel, in floating point, and their filters.

use std::ops::RangeInclusive;

use super::kernels::{self, Tap};

/// A weighted sum of red, green and blue, in 8-bit levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Channel {
    Luma,
    Red,
    Green,
    Blue,
    BlueChroma,
    RedChroma,
}

impl Channel {
    pub(super) const CHROMA: [Self; 2] = [Self::BlueChroma, Self::RedChroma];

    /// Luma and chroma are JPEG's, so that its coarse chroma does not disturb the luma.
    pub(super) fn weights(self) -> [f32; 3] {
        match self {
            Self::Luma => [0.299, 0.587, 0.114],
            Self::Red => [1.0, 0.0, 0.0],
            Self::Green => [0.0, 1.0, 0.0],
            Self::Blue => [0.0, 0.0, 1.0],
            Self::BlueChroma => [-0.168_736, -0.331_264, 0.5],
            Self::RedChroma => [0.5, -0.418_688, -0.081_312],
        }
    }

    pub(super) fn of(self, pixel: u32) -> f32 {
        let ([red, green, blue], bytes) = (self.weights(), pixel.to_le_bytes().map(f32::from));
        red * bytes[0] + green * bytes[1] + blue * bytes[2]
    }
}

/// How a new sample is made from the old ones around it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Filter {
    /// The mean of what the new sample covers.
    Area,
    /// A Gaussian of `SMOOTHING` new samples, after which a shift by half of one changes little.
    Smooth,
}

const SMOOTHING: f64 = 0.7;

/// What lies outside a plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outside {
    Zero,
    Nearest,
}

/// A lattice of new samples over a plane. Its numbers are in old samples, and pairs are x then y.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sampling {
    /// The top left corner of the first new sample.
    pub(super) origin: [f64; 2],
    /// The side of a new sample.
    pub(super) step: f64,
    /// How many new samples there are.
    pub(super) size: [usize; 2],
    pub(super) filter: Filter,
}

impl Sampling {
    /// The first old sample that new sample `index` reads along an axis, and the taps from there.
    fn taps(&self, axis: usize, index: usize, taps: &mut Vec<Tap>) -> isize {
        let centre = self.origin[axis] + (index as f64 + 0.5) * self.step;
        let sigma = (SMOOTHING * self.step).max(0.5);
        let radius = match self.filter {
            Filter::Area => self.step / 2.0,
            Filter::Smooth => 2.0 * sigma,
        };
        let (start, end) = (centre - radius, centre + radius);
        let first = start.floor();
        taps.clear();
        taps.extend((0..((end.ceil() - first) as usize).max(1)).map(|offset| {
            let left = first + offset as f64;
            let weight = match self.filter {
                Filter::Area => (end.min(left + 1.0) - start.max(left)).max(1e-9) as f32,
                Filter::Smooth => (-0.5 * ((left + 0.5 - centre) / sigma).powi(2) as f32).exp(),
            };
            Tap { offset, weight }
        }));
        let total: f32 = taps.iter().map(|tap| tap.weight).sum();
        taps.iter_mut().for_each(|tap| tap.weight /= total);
        first as isize
    }
}

/// Samples in rows, with no gap between rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Plane {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) samples: Vec<f32>,
}

impl Plane {
    pub(super) fn zeros([width, height]: [usize; 2]) -> Self {
        Self {
            width,
            height,
            samples: vec![0.0; width * height],
        }
    }

    pub(super) fn from_fn(size: [usize; 2], value: impl Fn(usize, usize) -> f32) -> Self {
        let mut plane = Self::zeros(size);
        for y in 0..plane.height {
            for (x, sample) in plane.row_mut(y).iter_mut().enumerate() {
                *sample = value(x, y);
            }
        }
        plane
    }

    pub(super) fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    #[inline]
    pub(super) fn at(&self, x: usize, y: usize) -> f32 {
        self.samples[y * self.width + x]
    }

    #[inline]
    pub(super) fn row(&self, y: usize) -> &[f32] {
        &self.samples[y * self.width..][..self.width]
    }

    #[inline]
    pub(super) fn row_mut(&mut self, y: usize) -> &mut [f32] {
        &mut self.samples[y * self.width..][..self.width]
    }

    pub(super) fn map(&self, change: impl Fn(f32) -> f32) -> Self {
        Self {
            samples: self.samples.iter().map(|&value| change(value)).collect(),
            ..*self
        }
    }

    /// Combines two planes of one size, sample by sample.
    pub(super) fn zip(&self, other: &Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        let pairs = self.samples.iter().zip(&other.samples);
        Self {
            samples: pairs.map(|(&a, &b)| combine(a, b)).collect(),
            ..*self
        }
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a * b)
    }

    pub(super) fn subtract(&mut self, factor: f32, other: &Self) {
        for (value, other) in self.samples.iter_mut().zip(&other.samples) {
            *value -= factor * other;
        }
    }

    pub(super) fn dot(&self, other: &Self) -> f32 {
        kernels::dot(&self.samples, &other.samples)
    }

    /// The factor by which `other` best explains this plane, in the sense of least squares.
    pub(super) fn share_of(&self, other: &Self) -> f32 {
        self.dot(other) / other.dot(other).max(1e-3)
    }

    /// The largest magnitude of a sample.
    pub(super) fn peak(&self) -> f32 {
        // Magnitudes are ordered as their bits are, and a maximum of integers vectorises.
        f32::from_bits(
            self.samples
                .iter()
                .map(|value| value.abs().to_bits())
                .max()
                .unwrap_or(0),
        )
    }

    /// The least and greatest of the samples whose weight is above a half, or zeros if none is.
    pub(super) fn range(&self, weights: &Self) -> RangeInclusive<f32> {
        let pairs = self.samples.iter().zip(&weights.samples);
        let counted = pairs
            .filter(|pair| *pair.1 > 0.5)
            .map(|(&value, _)| (value, value));
        let (low, high) = counted
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or_default();
        low..=high
    }

    pub(super) fn crop(&self, [left, top]: [usize; 2], [width, height]: [usize; 2]) -> Self {
        let mut samples = Vec::with_capacity(width * height);
        (top..top + height).for_each(|y| samples.extend_from_slice(&self.row(y)[left..][..width]));
        Self {
            width,
            height,
            samples,
        }
    }

    /// This plane in the middle of a border of zeros.
    pub(super) fn padded(&self, border: usize) -> Self {
        let mut out = Self::zeros(self.size().map(|side| side + 2 * border));
        for y in 0..self.height {
            out.row_mut(y + border)[border..][..self.width].copy_from_slice(self.row(y));
        }
        out
    }

    /// Filters along x (axis 0) or y (axis 1) with an odd number of weights.
    ///
    /// Rows are treated as one long row, so samples near the edges mean nothing. Callers keep a
    /// border there.
    pub(super) fn convolve(&self, axis: usize, weights: &[f32]) -> Self {
        let pitch = [1, self.width][axis];
        let taps = weights.iter().enumerate().map(|(i, &weight)| Tap {
            offset: i * pitch,
            weight,
        });
        let (mut out, skipped) = (Self::zeros(self.size()), weights.len() / 2 * pitch);
        let end = self.samples.len().saturating_sub(skipped);
        if let Some(inner) = out.samples.get_mut(skipped..end) {
            kernels::filter(inner, &self.samples, &taps.collect::<Vec<Tap>>());
        }
        out
    }

    /// Filters along both axes, as `convolve` does.
    pub(super) fn blur(&self, weights: &[f32]) -> Self {
        self.convolve(0, weights).convolve(1, weights)
    }

    /// The largest of each sample and its eight neighbours. Edges are as in `convolve`.
    pub(super) fn dilate(&self) -> Self {
        let spread = |plane: &Self, pitch: usize| {
            let (mut out, from) = (plane.clone(), &plane.samples);
            let pairs = from.iter().zip(from.iter().skip(2 * pitch));
            for (value, (&before, &after)) in out.samples.iter_mut().skip(pitch).zip(pairs) {
                *value = value.max(before).max(after);
            }
            out
        };
        spread(&spread(self, 1), self.width)
    }

    /// The plane on another lattice, which has at least one sample.
    pub(super) fn resample(&self, sampling: &Sampling, outside: Outside) -> Self {
        let mut out = Self::zeros(sampling.size);
        let mut taps = Vec::new();
        let left = sampling.taps(0, 0, &mut taps);
        // With a whole step, every column has the same taps.
        let is_whole = sampling.step.fract() == 0.0;
        let columns: Vec<(usize, Vec<Tap>)> = (0..if is_whole { 1 } else { out.width })
            .map(|x| {
                (
                    (sampling.taps(0, x, &mut taps) - left) as usize,
                    taps.clone(),
                )
            })
            .collect();
        let right = sampling.taps(0, out.width - 1, &mut taps) + taps.len() as isize + 1;

        // `line` is a row after the vertical filter, from column `left` to column `right`.
        let before = (-left).max(0) as usize;
        let mut line = vec![0.0; before + self.width.max(right.max(0) as usize)];
        let mut filtered = vec![0.0; (out.width - 1) * sampling.step as usize + 1];
        for y in 0..out.height {
            let top = sampling.taps(1, y, &mut taps);
            taps.retain_mut(|tap| {
                let row = top + tap.offset as isize;
                let nearest = row.clamp(0, self.height as isize - 1);
                tap.offset = nearest as usize * self.width;
                row == nearest || outside == Outside::Nearest
            });
            let end = before + self.width;
            kernels::filter(&mut line[before..end], &self.samples, &taps);
            if outside == Outside::Nearest {
                let (first, last) = (line[before], line[end - 1]);
                line[..before].fill(first);
                line[end..].fill(last);
            }
            let line = &line[left.max(0) as usize..];
            if sampling.step == 1.0 {
                kernels::filter(out.row_mut(y), line, &columns[0].1);
            } else if is_whole {
                kernels::filter(&mut filtered, line, &columns[0].1);
                let kept = filtered.chunks(sampling.step as usize);
                out.row_mut(y)
                    .iter_mut()
                    .zip(kept)
                    .for_each(|(to, from)| *to = from[0]);
            } else {
                for (value, (start, taps)) in out.row_mut(y).iter_mut().zip(&columns) {
                    *value = taps
                        .iter()
                        .map(|tap| tap.weight * line[start + tap.offset])
                        .sum();
                }
            }
        }
        out
    }
}
