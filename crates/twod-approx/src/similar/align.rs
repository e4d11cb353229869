//! Bends a patch of the picture onto a pattern.
//!
//! A browser snaps each letter and each edge to its pixels, so the parts of an object move against
//! each other when it is drawn again. Overlapping tiles each find their own small shift, by the
//! method of Lucas and Kanade.

use super::kernels::{self, LANES, Tile};
use super::plane::Plane;
use super::prefilter::STRETCH;
use super::template::{Frame, Template};

/// The distance between tiles, which overlap by half.
const PITCH: usize = LANES / 2;

/// The most by which any tile is shifted, in samples.
const MOST_SHIFT: f32 = 7.0;

/// The most steps that a tile takes, and the length in samples of a step that ends its search.
const MOST_STEPS: usize = 4;
const SHORT_STEP: f32 = 0.03;

/// The cost of a shift by one sample, as a multiple of the squared contrast. It holds still the
/// tiles that have no edges.
const STIFFNESS: f32 = 0.007;

/// The blur under which a shift of up to a sample changes the picture about linearly.
pub(super) const BLUR: [f32; 5] = [0.06, 0.24, 0.4, 0.24, 0.06];

/// The slope of a blurred plane. A plain central difference falls about a tenth short.
pub(super) const SLOPE: [f32; 3] = [-0.55, 0.0, 0.55];

/// The weight of each row or column of a tile. Overlapping weights add up to 1.
fn window(i: usize) -> f32 {
    (i.min(LANES - 1 - i) as f32 + 0.5) / PITCH as f32
}

/// The samples that a patch needs on each side of a pattern of this width.
pub(super) fn border(width: usize) -> usize {
    // A tile may hang over the pattern, and interpolation reads two samples more.
    PITCH + most_shift(width).ceil() as usize + 2
}

fn most_shift(width: usize) -> f32 {
    (2.0 + STRETCH * width as f32 / 2.0).min(MOST_SHIFT)
}

/// What one tile needs in order to estimate its shift.
#[derive(Debug)]
struct Solver {
    /// The pattern's slopes along x and y, less what a change of brightness and contrast explains,
    /// times the window.
    slopes: [Plane; 2],
    /// The products xx, xy and yy of the slopes.
    products: [f32; 3],
}

impl Solver {
    /// Takes the tile at `corner` from the trusted samples, the blurred pattern and its two slopes.
    fn new(planes: [&Plane; 4], corner: [usize; 2], root_window: &Plane) -> Self {
        let [trusted, mut values, mut across, mut down] =
            planes.map(|plane| plane.crop(corner, [LANES; 2]));
        let weights = trusted.times(root_window);
        for plane in [&mut values, &mut across, &mut down] {
            *plane = plane.times(&weights);
            plane.subtract(plane.share_of(&weights), &weights);
        }
        for plane in [&mut across, &mut down] {
            plane.subtract(plane.share_of(&values), &values);
        }
        Self {
            slopes: [across.times(&weights), down.times(&weights)],
            products: [across.dot(&across), across.dot(&down), down.dot(&down)],
        }
    }
}

/// The shift of each tile, along x and y, in rows.
#[derive(Debug)]
pub(super) struct Flow(Vec<[f32; 2]>);

/// Aligns patches with one pattern. All its planes have the pattern in its frame.
#[derive(Debug)]
pub(super) struct Aligner {
    solvers: Vec<Solver>,
    corners: Vec<[usize; 2]>,
    columns: usize,
    most_shift: f32,
    /// How strongly a tile holds to the shift that it starts from.
    stiffness: f32,
    /// How far a tile may move from the shift that it starts from.
    play: f32,
    /// The most that the tiles of a true match move against each other, as `summary` measures it. It
    /// is low for an icon, which keeps a ring apart from the letter o.
    pub(super) most_bend: f32,
}

impl Aligner {
    /// `smooth` is the template after `BLUR`, and `slopes` are its slopes along x and y.
    pub(super) fn new(
        frame: &Frame,
        template: &Template,
        smooth: &Plane,
        slopes: &[Plane; 2],
    ) -> Self {
        let Frame { size, border, .. } = *frame;
        let counts = size.map(|side| side.div_ceil(PITCH).max(2));
        // The tiles are centred on the pattern.
        let first = [0, 1].map(|axis| border + size[axis] / 2 - (counts[axis] + 1) * PITCH / 2);
        let rows = (0..counts[1]).map(|row| first[1] + row * PITCH);
        let corners: Vec<[usize; 2]> = rows
            .flat_map(|y| (0..counts[0]).map(move |column| [first[0] + column * PITCH, y]))
            .collect();
        let planes = [&template.trusted, smooth, &slopes[0], &slopes[1]];
        let root_window = Plane::from_fn([LANES; 2], |x, y| (window(x) * window(y)).sqrt());
        Self {
            solvers: corners
                .iter()
                .map(|&corner| Solver::new(planes, corner, &root_window))
                .collect(),
            corners,
            columns: counts[0],
            most_shift: most_shift(size[0]),
            stiffness: STIFFNESS * template.contrast.powi(2),
            play: frame.roominess(),
            most_bend: 0.012 * size[0].max(size[1]).max(24) as f32,
        }
    }

    fn sample(&self, patch: &Plane, tile: usize, shift: [f32; 2]) -> Tile {
        let [x, y] = [0, 1].map(|axis| {
            self.corners[tile][axis].wrapping_add_signed(shift[axis].floor() as isize - 1)
        });
        kernels::sample_tile(
            &patch.samples[y * patch.width + x..],
            patch.width,
            shift.map(|side| side - side.floor()),
        )
    }

    /// Estimates the shifts of a blurred patch that has `gain` times the pattern's contrast, and that
    /// lies at about `start`.
    pub(super) fn flow(&self, patch: &Plane, gain: f32, start: [f32; 2]) -> Flow {
        let mut shifts = vec![start; self.solvers.len()];
        // Columns are taken from the middle outwards. Each starts where the one before ended, and so
        // follows a line of text that has grown or shrunk.
        let middle = self.columns / 2;
        let mut column_shifts = vec![start[0]; self.columns];
        for column in (middle..self.columns).chain((0..middle).rev()) {
            let inner = if column > middle {
                column - 1
            } else {
                middle.min(column + 1)
            };
            let drift = STRETCH * (column.abs_diff(middle) * PITCH) as f32;
            let from = [
                column_shifts[inner].clamp(start[0] - drift, start[0] + drift),
                start[1],
            ];
            let (mut sum, mut total) = (from[0] * self.stiffness, self.stiffness);
            for tile in (column..shifts.len()).step_by(self.columns) {
                shifts[tile] = self.solve(patch, gain, tile, from);
                sum += shifts[tile][0] * self.solvers[tile].products[0];
                total += self.solvers[tile].products[0];
            }
            column_shifts[column] = sum / total;
        }
        Flow(shifts)
    }

    fn solve(&self, patch: &Plane, gain: f32, tile: usize, from: [f32; 2]) -> [f32; 2] {
        let Solver {
            slopes,
            products: [xx, xy, yy],
        } = &self.solvers[tile];
        let limit = |shift: [f32; 2]| {
            [0, 1].map(|axis| {
                shift[axis]
                    .clamp(from[axis] - self.play, from[axis] + self.play)
                    .clamp(-self.most_shift, self.most_shift)
            })
        };
        let mut shift = limit(from);
        if xx + yy < 0.1 * self.stiffness {
            return shift;
        }
        let (xx, yy) = (xx + self.stiffness, yy + self.stiffness);
        let determinant = xx * yy - xy * xy;
        for _ in 0..MOST_STEPS {
            let seen = self.sample(patch, tile, shift);
            let [x, y] = [0, 1].map(|axis| {
                kernels::dot(&slopes[axis].samples, seen.as_flattened()) / gain
                    + self.stiffness * (shift[axis] - from[axis])
            });
            let step = [
                (yy * x - xy * y) / determinant,
                (xx * y - xy * x) / determinant,
            ];
            shift = limit([shift[0] - step[0], shift[1] - step[1]]);
            if step[0].abs().max(step[1].abs()) < SHORT_STEP {
                break;
            }
        }
        shift
    }

    /// The mean shift, and the root mean square of the tiles' distances from it. Each tile counts as
    /// far as its edges fix its shift.
    pub(super) fn summary(&self, flow: &Flow) -> ([f32; 2], f32) {
        let (mut means, mut variance, mut weight) = ([0.0; 2], 0.0, 0.0);
        for (axis, mean) in means.iter_mut().enumerate() {
            let tiles = self.solvers.iter().zip(&flow.0);
            let terms =
                tiles.map(|(solver, shift)| (solver.products[2 * axis] + 1e-3, shift[axis]));
            let total: f32 = terms.clone().map(|term| term.0).sum();
            *mean = terms
                .clone()
                .map(|(weight, shift)| weight * shift)
                .sum::<f32>()
                / total;
            variance += terms
                .map(|(weight, shift)| weight * (shift - *mean).powi(2))
                .sum::<f32>();
            weight += total;
        }
        (means, (variance / weight).sqrt())
    }

    /// The patch with every tile moved back by its shift, and blended with its neighbours.
    pub(super) fn warp(&self, patch: &Plane, flow: &Flow) -> Plane {
        let mut out = Plane::zeros(patch.size());
        let rows = self.corners.len() / self.columns;
        // An outer tile has no neighbour to share its outer half with.
        let weights = |index: usize, count: usize| -> [f32; LANES] {
            std::array::from_fn(|i| {
                if index == if i < PITCH { 0 } else { count - 1 } {
                    1.0
                } else {
                    window(i)
                }
            })
        };
        for (tile, (&[left, top], &shift)) in self.corners.iter().zip(&flow.0).enumerate() {
            let across = weights(tile % self.columns, self.columns);
            let down = weights(tile / self.columns, rows);
            for (y, seen) in self.sample(patch, tile, shift).iter().enumerate() {
                for (x, value) in out.row_mut(top + y)[left..][..LANES].iter_mut().enumerate() {
                    *value += seen[x] * across[x] * down[y];
                }
            }
        }
        out
    }
}
