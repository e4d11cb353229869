//! Small, smoothed parts of a pattern, which are correlated with a level of the picture.

use super::kernels::{self, Tap};
use super::plane::{Filter, Outside, Plane, Sampling};

/// The most samples in a probe, which sets the cost of a sweep.
const MOST_SAMPLES: usize = 128;

/// With fewer samples, a probe correlates with too much by chance.
const LEAST_SAMPLES: usize = 12;

/// The least standard deviation of a probe, in levels.
const LEAST_DEVIATION: f32 = 0.5;

/// A pattern as a level of the picture would show it, with its corner on the level's lattice.
#[derive(Debug)]
pub(super) struct Thumbnail {
    values: Plane,
    /// 1 where a sample hardly depends on what surrounds the pattern, and 0 elsewhere.
    usable: Plane,
}

impl Thumbnail {
    /// Takes a sample each `step` pixels, starting `shift` samples from the corner. `values` is 0
    /// wherever `known` is. With a `background`, zeros are also the likely values around the pattern.
    pub(super) fn new(
        values: &Plane,
        known: &Plane,
        background: bool,
        step: f64,
        shift: [f64; 2],
    ) -> Self {
        let sampling = Sampling {
            origin: shift.map(|side| side * step),
            step,
            size: values
                .size()
                .map(|side| ((side as f64 / step).round() as usize).max(1)),
            filter: Filter::Smooth,
        };
        let [values, known] = [values, known].map(|plane| plane.resample(&sampling, Outside::Zero));
        if background {
            return Self {
                values,
                usable: known.map(|share| f32::from(share >= 0.5)),
            };
        }
        Self {
            values: values.zip(&known, |value, share| value / share.max(1e-3)),
            usable: known.map(|share| f32::from(share >= 0.93)),
        }
    }

    /// The squared differences between usable neighbours along an axis.
    fn edge_energy(&self, axis: usize) -> Plane {
        let (values, usable) = (&self.values, &self.usable);
        Plane::from_fn(values.size(), |x, y| {
            let (next_x, next_y) = (x + 1 - axis, y + axis);
            if next_x == values.width || next_y == values.height {
                return 0.0;
            }
            (values.at(next_x, next_y) - values.at(x, y)).powi(2)
                * usable.at(x, y)
                * usable.at(next_x, next_y)
        })
    }

    /// Up to `count` probes that cover the strongest edges, the most distinctive first.
    pub(super) fn probes(&self, count: usize) -> Vec<Probe> {
        let [width, height] = self.values.size();
        let rows = height.min((MOST_SAMPLES / width).max(MOST_SAMPLES.isqrt()));
        let size = [width.min(MOST_SAMPLES / rows), rows];
        let mut energy = [0, 1].map(|axis| self.edge_energy(axis));
        let (mut probes, mut strongest) = (Vec::new(), 0.0_f32);
        while probes.len() < count {
            let [across, down] = energy.each_ref().map(|plane| window_energy(plane, size));
            // A window with edges in both directions fixes a place, where a straight edge does not.
            let merits = across.zip(&down, |a, b| (a * b).max(0.0).sqrt() + 0.05 * (a + b));
            let merit = merits.peak();
            let Some(best) = merits.samples.iter().position(|&other| other == merit) else {
                break;
            };
            strongest = strongest.max(merit);
            let corner = [best % merits.width, best / merits.width];
            let Some(probe) = self
                .probe(corner, size)
                .filter(|_| merit > 0.15 * strongest)
            else {
                break;
            };
            probes.push(probe);
            for plane in &mut energy {
                (0..size[1])
                    .for_each(|y| plane.row_mut(corner[1] + y)[corner[0]..][..size[0]].fill(0.0));
            }
        }
        probes
    }

    fn probe(&self, corner: [usize; 2], size: [usize; 2]) -> Option<Probe> {
        let value = |[x, y]: [usize; 2]| self.values.at(corner[0] + x, corner[1] + y);
        let is_usable = |&[x, y]: &[usize; 2]| {
            x < size[0] && y < size[1] && self.usable.at(corner[0] + x, corner[1] + y) > 0.0
        };
        let all = (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| [x, y]));
        let places: Vec<[usize; 2]> = all.filter(is_usable).collect();
        let (weights, norm) = standardise(places.iter().map(|&place| value(place)).collect());
        if places.len() < LEAST_SAMPLES || norm < LEAST_DEVIATION * (places.len() as f32).sqrt() {
            return None;
        }
        let energy = [0, 1].map(|axis| {
            let pairs = places
                .iter()
                .map(|&[x, y]| ([x, y], [x + 1 - axis, y + axis]));
            pairs
                .filter(|pair| is_usable(&pair.1))
                .map(|(a, b)| (value(a) - value(b)).powi(2))
                .sum()
        });
        let places = places
            .iter()
            .map(|place| place.map(|side| side as u8))
            .collect();
        Some(Probe {
            corner,
            size,
            places,
            weights,
            norm,
            energy,
        })
    }

    /// The correlation of a probe with this thumbnail, at the probe's own place.
    pub(super) fn correlation(&self, probe: &Probe) -> f32 {
        let value = |&[x, y]: &[u8; 2]| {
            self.values.at(
                probe.corner[0] + usize::from(x),
                probe.corner[1] + usize::from(y),
            )
        };
        let (values, _) = standardise(probe.places.iter().map(value).collect());
        values.iter().zip(&probe.weights).map(|(a, b)| a * b).sum()
    }
}

/// Gives the values sum 0 and norm 1, and also returns the norm that they had about their mean.
fn standardise(mut values: Vec<f32>) -> (Vec<f32>, f32) {
    let mean = values.iter().sum::<f32>() / values.len().max(1) as f32;
    let norm = values
        .iter()
        .map(|value| (value - mean).powi(2))
        .sum::<f32>()
        .sqrt();
    values
        .iter_mut()
        .for_each(|value| *value = (*value - mean) / norm.max(1e-6));
    (values, norm)
}

/// The edge energy of each window of `size` that lies inside the plane. The last row and column are
/// left out, since their edges are shared with samples outside the window.
fn window_energy(plane: &Plane, size: [usize; 2]) -> Plane {
    let ones = |count: usize, pitch: usize| -> Vec<Tap> {
        (0..count)
            .map(|i| Tap {
                offset: i * pitch,
                weight: 1.0,
            })
            .collect()
    };
    let mut sums = Plane::zeros([plane.width + 1 - size[0], plane.height + 1 - size[1]]);
    let mut columns = vec![0.0; plane.width * sums.height];
    kernels::filter(
        &mut columns,
        &plane.samples,
        &ones(size[1] - 1, plane.width),
    );
    let across = ones(size[0] - 1, 1);
    for (y, row) in columns.chunks(plane.width).enumerate() {
        kernels::filter(sums.row_mut(y), row, &across);
    }
    sums
}

/// A window of a thumbnail.
#[derive(Clone, Debug)]
pub(super) struct Probe {
    /// The window's place in the thumbnail.
    pub(super) corner: [usize; 2],
    pub(super) size: [usize; 2],
    /// The usable samples, from `corner`.
    places: Vec<[u8; 2]>,
    /// Their values, with sum 0 and norm 1.
    weights: Vec<f32>,
    /// The norm that the values had about their mean.
    pub(super) norm: f32,
    /// The summed squared differences between neighbours, along x and along y.
    pub(super) energy: [f32; 2],
}

impl Probe {
    /// The most heap bytes of a probe of a thumbnail with this many samples.
    pub(super) fn most_bytes(samples: usize) -> usize {
        samples.min(MOST_SAMPLES) * (size_of::<[u8; 2]>() + size_of::<f32>())
    }

    /// The taps for a level with rows of `stride`, from the pattern's corner.
    pub(super) fn taps(&self, stride: usize) -> Vec<Tap> {
        let offset = |[x, y]: [u8; 2]| {
            (self.corner[1] + usize::from(y)) * stride + self.corner[0] + usize::from(x)
        };
        let samples = self.places.iter().zip(&self.weights);
        samples
            .map(|(&place, &weight)| Tap {
                offset: offset(place),
                weight,
            })
            .collect()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.places.capacity() * size_of::<[u8; 2]>() + self.weights.capacity() * size_of::<f32>()
    }
}
