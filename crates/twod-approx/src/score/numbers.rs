//! Correlation of wide integers and floats, in time proportional to places times fixed cells.

use std::ops::Range;

use twod_core::interrupt;
use twod_grid::GridView;

use super::cells::Cells;
use super::report::{Found, Report};
use crate::Channels;

/// Sums of squares in this range have lost nothing to overflow or underflow, nor has a product of two.
const SAFE_ENERGY: Range<f64> = 1e-120..1e120;

/// A pattern of numbers.
#[derive(Clone, Debug)]
pub(super) struct NumberTemplate {
    channels: Channels,
    width: usize,
    height: usize,
    /// The row and the columns of each run of fixed cells.
    runs: Vec<(usize, Range<usize>)>,
    /// The fixed cells less their mean, scaled to length 1. Empty if any is not finite.
    unit: Vec<f64>,
}

impl NumberTemplate {
    pub(super) fn new(
        channels: Channels,
        cells: Cells<'_>,
        fixed: Option<GridView<'_, bool>>,
    ) -> Self {
        let mut runs = Vec::new();
        let all_fixed = vec![true; cells.width];
        for y in 0..cells.height {
            let mut x = 0;
            for run in fixed
                .map_or(&all_fixed[..], |fixed| fixed.row(y))
                .chunk_by(|a, b| a == b)
            {
                if run[0] {
                    runs.push((y, x..x + run.len()));
                }
                x += run.len();
            }
        }
        let mut template = Self {
            channels,
            width: cells.width,
            height: cells.height,
            runs,
            unit: Vec::new(),
        };
        let mut values = Vec::new();
        if let Some(length) = template.read_centred(cells, 0, 0, &mut values) {
            template.unit = values.iter().map(|value| value / length).collect();
        }
        template
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&self.unit[..]) + self.runs.capacity() * size_of::<(usize, Range<usize>)>()
    }

    pub(super) fn search(
        &self,
        text: Cells<'_>,
        start_rows: usize,
        report: &mut Report,
        found: &mut Found<'_>,
    ) {
        let mut window = Vec::new();
        for y in 0..(text.height + 1)
            .saturating_sub(self.height)
            .min(start_rows)
        {
            for x in 0..(text.width + 1).saturating_sub(self.width) {
                if interrupt::is_requested() {
                    return;
                }
                let length = self.read_centred(text, x, y, &mut window);
                let score = length.map_or(0.0, |length| {
                    sum_pairs(&window, &self.unit, |a, b| a * b) / length
                });
                report.offer(x, y, score.clamp(-1.0, 1.0) as f32, found);
            }
        }
    }

    /// Reads a window less its mean, at a scale that keeps its squares in range. Returns its length as a
    /// vector, or `None` if it is flat or not finite.
    fn read_centred(
        &self,
        text: Cells<'_>,
        x: usize,
        y: usize,
        values: &mut Vec<f64>,
    ) -> Option<f64> {
        self.read_differences(text, x, y, 1.0, values);
        let mut energy = centre(values);
        if !SAFE_ENERGY.contains(&energy) && self.channels == Channels::Float {
            let cells =
                (self.runs.iter()).flat_map(|(dy, run)| &text.row::<f64>(y + dy)[x..][run.clone()]);
            let largest = cells.fold(f64::MIN_POSITIVE, |largest, cell| largest.max(cell.abs()));
            // A power of two scales without rounding.
            let scale = 2f64.powi(-(largest.log2().min(1000.0) as i32).max(-1000));
            self.read_differences(text, x, y, scale, values);
            energy = centre(values);
        }
        SAFE_ENERGY.contains(&energy).then(|| energy.sqrt())
    }

    /// Reads each fixed cell less the first, which keeps small differences between large numbers.
    /// Floats are multiplied by `scale` first.
    fn read_differences(
        &self,
        text: Cells<'_>,
        x: usize,
        y: usize,
        scale: f64,
        values: &mut Vec<f64>,
    ) {
        let unsigned = |a: u64, b: u64| {
            if a < b {
                -((b - a) as f64)
            } else {
                (a - b) as f64
            }
        };
        let signed = |a: u64, b: u64| unsigned(a ^ (1 << 63), b ^ (1 << 63));
        match (self.channels, text.cell_bytes) {
            (Channels::Float, 8) => {
                self.read(text, x, y, values, |a: f64, b| a * scale - b * scale)
            }
            (Channels::Signed, 8) => self.read(text, x, y, values, signed),
            (_, 8) => self.read(text, x, y, values, unsigned),
            _ => self.read(text, x, y, values, |a: u32, b| f64::from(a) - f64::from(b)),
        }
    }

    fn read<T: bytemuck::Pod>(
        &self,
        text: Cells<'_>,
        x: usize,
        y: usize,
        values: &mut Vec<f64>,
        subtract: impl Fn(T, T) -> f64,
    ) {
        values.clear();
        let mut origin = None;
        for (dy, run) in &self.runs {
            let cells = &text.row::<T>(y + dy)[x..][run.clone()];
            let origin = *origin.get_or_insert(cells[0]);
            values.extend(cells.iter().map(|&cell| subtract(cell, origin)));
        }
    }
}

/// Subtracts the mean, and returns the sum of squares.
fn centre(values: &mut [f64]) -> f64 {
    let mean = sum_pairs(values, values, |a, _| a) / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    sum_pairs(values, values, |a, b| a * b)
}

/// Adds up `term` of each pair, in a fixed order that vectorises.
fn sum_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += term(a[lane], b[lane]));
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b));
    sums.into_iter()
        .chain(rest)
        .fold(0.0, |total, sum| total + sum)
}
