//! Proposes the few places where a pattern may be, at one scale.
//!
//! One probe sweeps a coarse level of the picture. At each peak of its correlation, a few probes of
//! a finer level must each correlate nearby.

use twod_grid::GridView;

use super::appearance::{Appearance, Kind};
use super::band::{Band, Level, LevelKey};
use super::kernels::{self, LANES, Tap};
use super::probe::{Probe, Thumbnail};

/// A pattern with a shorter side, in pixels, or less contrast, in levels, is not correlated.
const LEAST_SIDE: f64 = 5.0;
const LEAST_CONTRAST: f32 = 4.0;

/// No picture holds a pattern at a larger scale, and the limit keeps sizes from overflowing.
const LARGEST_SCALE: f64 = 1e6;

/// The fewest coarse samples along a pattern's shorter side, and the most of its pixels along one.
const COARSE_SIDE: f64 = 8.0;
const COARSE_STEP: f64 = 2.7;

/// The correlation that a redrawn object may lose at each level. With these, no target in the
/// screenshots of `docs/similar.md` is lost before verification.
const COARSE_SLACK: f32 = 0.1;
const FINE_SLACK: f32 = 0.15;

/// A lower threshold would let most of a picture through.
const LEAST_THRESHOLD: f32 = 0.3;

/// The most probes of the fine level.
const FINE_PROBES: usize = 6;

/// The rows of the fine level that are tried above and below a peak.
const FINE_ROWS: usize = 2;

/// The most by which hinting stretches a line of text, as a share of its length.
pub(super) const STRETCH: f32 = 0.03;

/// A place where a pattern may be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    /// The pattern's top left corner, in the picture's pixels.
    pub(super) corner: [f64; 2],
    /// The mean correlation of the fine probes.
    pub(super) correlation: f32,
}

/// A probe, and the correlation that it must reach.
#[derive(Clone, Debug)]
struct Test {
    probe: Probe,
    threshold: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Prefilter {
    pub(super) coarse_level: LevelKey,
    pub(super) fine_level: LevelKey,
    coarse: Test,
    fine: Vec<Test>,
    least_gain: f32,
    /// The pattern's size in the picture.
    size: [f64; 2],
}

/// The largest of 1, 2, 3, 4, 6, 8, 12 and so on up to `most`, or 1. Few factors mean few levels.
fn factor_up_to(most: f64) -> usize {
    let most = (most as usize).max(1);
    let power = 1 << most.ilog2();
    if most >= power + power / 2 {
        power + power / 2
    } else {
        power
    }
}

impl Prefilter {
    /// Returns `None` if the pattern is too small or too flat to be found by correlation.
    pub(super) fn new(
        pixels: GridView<'_, u32>,
        appearance: Appearance,
        scale: f32,
    ) -> Option<Self> {
        let scale = f64::from(scale);
        if scale > LARGEST_SCALE {
            return None;
        }
        let known = appearance.known(pixels);
        let values = appearance.values(pixels).times(&known);
        let size = known.size().map(|side| side as f64 * scale);
        let shorter = size[0].min(size[1]);
        let (darkest, lightest) = values.range(&known).into_inner();
        if shorter.min(shorter / scale) < LEAST_SIDE || lightest - darkest < LEAST_CONTRAST {
            return None;
        }
        // A probe must reach what the pattern itself does half a sample off the lattice, less some slack.
        let tests = |factor: usize, count: usize, slack: f32| -> Vec<Test> {
            let thumbnail = |shift: [f64; 2]| {
                Thumbnail::new(
                    &values,
                    &known,
                    appearance.kind != Kind::Solid,
                    factor as f64 / scale,
                    shift,
                )
            };
            let shifted = [[0.5, 0.5], [-0.5, 0.5]].map(thumbnail);
            let test = |probe: Probe| {
                let [a, b] = shifted.each_ref().map(|other| other.correlation(&probe));
                Test {
                    probe,
                    threshold: (a.min(b) - slack).max(LEAST_THRESHOLD),
                }
            };
            thumbnail([0.0; 2])
                .probes(count)
                .into_iter()
                .map(test)
                .collect()
        };

        let fine_factor = factor_up_to(scale + 0.5);
        let mut fine = tests(fine_factor, FINE_PROBES, FINE_SLACK);
        fine.shrink_to_fit();
        let coarsest = (shorter / COARSE_SIDE)
            .min(COARSE_STEP * scale)
            .min(3.0 * fine_factor as f64);
        let mut factor = factor_up_to(coarsest).max(fine_factor);
        // Detail that a coarse level averages away leaves a weak probe, and needs a finer level.
        let coarse = loop {
            match tests(factor, 1, COARSE_SLACK).pop() {
                Some(test) if test.threshold >= 0.5 || factor <= fine_factor => break test,
                None if factor <= fine_factor => return None,
                _ => factor = factor_up_to(factor as f64 - 1.0),
            }
        };
        let level = |factor: usize| LevelKey {
            channel: appearance.channel,
            factor,
        };
        (!fine.is_empty()).then(|| Self {
            coarse_level: level(factor),
            fine_level: level(fine_factor),
            coarse,
            fine,
            least_gain: 0.7 * appearance.gains().start(),
            size,
        })
    }

    /// At least the `heap_bytes` of a pattern of this many pixels.
    pub(super) fn most_bytes(pixels: usize) -> usize {
        // A thumbnail may have somewhat more samples than the pattern has pixels.
        (FINE_PROBES + 1) * (size_of::<Test>() + Probe::most_bytes(pixels.saturating_mul(2)))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let probes = self
            .fine
            .iter()
            .chain([&self.coarse])
            .map(|test| test.probe.heap_bytes());
        probes.sum::<usize>() + self.fine.capacity() * size_of::<Test>()
    }

    /// The candidates that start in the band, the most likely first.
    pub(super) fn candidates(
        &self,
        band: &Band<'_>,
        coarse: &Level,
        fine: &Level,
    ) -> Vec<Candidate> {
        let taps: Vec<Vec<Tap>> = self
            .fine
            .iter()
            .map(|test| test.probe.taps(fine.stride()))
            .collect();
        let mut candidates = Vec::new();
        self.sweep(band, coarse, |peak| {
            candidates.extend(self.refine(fine, &taps, peak))
        });
        candidates.sort_by(|a: &Candidate, b| b.correlation.total_cmp(&a.correlation));
        candidates
    }

    /// Reports each local maximum of the coarse probe's correlation that reaches its threshold.
    fn sweep(&self, band: &Band<'_>, level: &Level, mut report: impl FnMut([isize; 2])) {
        let Test { probe, threshold } = &self.coarse;
        let factor = self.coarse_level.factor;
        // Rounding may make the pattern a little larger than the room that it has.
        let last = |room: usize, axis: usize| {
            ((room as f64 + 1.0 - self.size[axis]) / factor as f64).ceil() as isize
        };
        let (last_x, last_y) = (last(band.width, 0), last(band.held.end, 1));
        let first = band.starts.start.div_ceil(factor) as isize;
        let end = if band.starts.end == band.held.end {
            last_y + 1
        } else {
            band.starts.end.div_ceil(factor) as isize
        };
        let end = end.min(last_y + 1);
        if last_x < 0 || first >= end {
            return;
        }
        let columns = last_x as usize + 1;
        let taps = probe.taps(level.stride());
        let least_energy = probe
            .energy
            .map(|energy| 0.7 * self.least_gain.powi(2) * energy);
        let window = [probe.size[0] + LANES - 1, probe.size[1]];

        // Three rows of scores, each after one column of zeros, and the columns that pass in each.
        let mut rows = [(); 3].map(|()| vec![0.0; columns + LANES + 1]);
        let (mut passing, mut passed): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
        for y in first - 1..=end {
            rows.rotate_left(1);
            rows[2].fill(0.0);
            for x in (0..columns)
                .step_by(LANES)
                .filter(|_| (0..=last_y).contains(&y))
            {
                let energy = level.energy(
                    [(x + probe.corner[0]) as isize, y + probe.corner[1] as isize],
                    window,
                );
                if energy[0] < least_energy[0] || energy[1] < least_energy[1] {
                    continue;
                }
                let samples = level.samples_from([x as isize, y]);
                let scores = kernels::correlate(samples, &taps, self.least_gain * probe.norm);
                let count = LANES.min(columns - x);
                rows[2][x + 1..][..count].copy_from_slice(&scores[..count]);
                passing.extend((x..x + count).filter(|column| scores[column - x] >= *threshold));
            }
            for &x in passed.iter().filter(|_| y > first) {
                let [above, row, below] = rows.each_ref().map(|row| &row[x..x + 3]);
                // Of equal neighbours, the first is the peak.
                if above.iter().chain(&row[..1]).all(|&other| other < row[1])
                    && below.iter().chain(&row[2..]).all(|&other| other <= row[1])
                {
                    report([x as isize, y - 1]);
                }
            }
            passed.clear();
            std::mem::swap(&mut passing, &mut passed);
        }
    }

    /// Tests the fine probes around a peak, and finds the place that suits them best together.
    fn refine(&self, level: &Level, taps: &[Vec<Tap>], peak: [isize; 2]) -> Option<Candidate> {
        const MIDDLE: usize = LANES / 2;
        let ratio = self.coarse_level.factor as f32 / self.fine_level.factor as f32;
        let [x, y] = peak.map(|side| (side as f64 * f64::from(ratio)).round() as isize);
        let (left, top) = (x - MIDDLE as isize, y - FINE_ROWS as isize);
        let middle_of = |probe: &Probe| probe.corner[0] as f32 + probe.size[0] as f32 / 2.0;
        let mut totals = [[0.0; LANES]; 2 * FINE_ROWS + 1];
        let mut widest = 0;
        for (test, taps) in self.fine.iter().zip(taps) {
            let distance = (middle_of(&test.probe) - ratio * middle_of(&self.coarse.probe)).abs();
            let reach = ((ratio + 0.5 + STRETCH * distance).round() as usize).min(MIDDLE - 2);
            widest = widest.max(reach);
            let mut best = 0.0_f32;
            for (row, totals) in totals.iter_mut().enumerate() {
                let samples = level.samples_from([left, top + row as isize]);
                let scores = kernels::correlate(samples, taps, self.least_gain * test.probe.norm);
                best = scores[MIDDLE - reach..=MIDDLE + reach]
                    .iter()
                    .fold(best, |a, &b| a.max(b));
                totals
                    .iter_mut()
                    .zip(scores)
                    .for_each(|(total, score)| *total += score);
            }
            if best < test.threshold {
                return None;
            }
        }

        let mut best = [MIDDLE, FINE_ROWS];
        for (row, scores) in totals.iter().enumerate() {
            for (column, &score) in scores.iter().enumerate() {
                // Of nearly equal places, the middle one stays.
                if column.abs_diff(MIDDLE) <= widest && score > totals[best[1]][best[0]] + 1e-4 {
                    best = [column, row];
                }
            }
        }
        let [column, row] = best;
        let total = totals[row][column];
        let across = vertex(totals[row][column - 1], total, totals[row][column + 1]);
        let down = match (row.checked_sub(1), totals.get(row + 1)) {
            (Some(above), Some(below)) => vertex(totals[above][column], total, below[column]),
            _ => 0.0,
        };
        let place = [
            (left + column as isize) as f64 + across,
            (top + row as isize) as f64 + down,
        ];
        Some(Candidate {
            corner: place.map(|side| side * self.fine_level.factor as f64),
            correlation: total / self.fine.len() as f32,
        })
    }
}

/// How far from the middle one of three values the top of their parabola lies, within half a step.
fn vertex(before: f32, middle: f32, after: f32) -> f64 {
    let bend = (2.0 * middle - before - after).max(1e-3);
    f64::from((0.5 * (after - before) / bend).clamp(-0.5, 0.5))
}
