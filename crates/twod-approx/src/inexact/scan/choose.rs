//! Chooses a pattern's probes.
//!
//! The text is unknown, so the choice hedges. It takes turns between the cells whose values are
//! rarest in the pattern, which are likely rare in the text too, and those at each extreme, of which
//! one or the other fails on any flat text. Among equal cells it prefers edges, and scatters the rest.

use std::collections::HashSet;

use super::planes::{Planes, Quantiser};
use super::probes::Probe;
use super::summary::buckets_of;
use crate::rows::Rows;

/// The extremes of the planes come after this many probes, which end most tiles of `screen`.
const PROBES_BEFORE_EXTREMES: usize = 4;
/// A run of equal cells is thinned out from this many on, which spares ranking most of the
/// background of a `screen` crop and leaves a small dot whole.
const LONG_RUN: usize = 4;
/// Thinning leaves about this many cells for each probe, even in the pattern of `flat`.
const THINNING_MARGIN: usize = 3;

/// A column, a row and a plane.
type Place = (u16, u16, u8);

/// Up to `count` probes, best first. Unless `counts_cells` is set, a cell may be probed in several planes.
pub(super) fn choose(
    pattern: &Rows<'_>,
    planes: &Planes,
    quantiser: Quantiser,
    count: usize,
    counts_cells: bool,
) -> Vec<Probe> {
    let histograms: Vec<Histogram> = (0..planes.count)
        .map(|plane| Histogram::new(pattern, planes, plane, quantiser.reach))
        .collect();
    let queues = rank(pattern, planes, &histograms, quantiser.reach, count);
    let in_turns =
        (0..queues[0].len()).flat_map(|rank| queues.iter().map(move |queue| queue[rank]));
    let mut taken = HashSet::with_capacity(count);
    let distinct = in_turns
        .filter(|&item| taken.insert(item as u32))
        .take(count);
    let mut places: Vec<Place> = distinct
        .map(|item| (item as u16, (item >> 16) as u16, (item >> 32) as u8 % 4))
        .collect();
    if !counts_cells && planes.count > 1 {
        // With both extremes of every plane, the probes alone decide a flat window.
        let extremes = histograms
            .iter()
            .flat_map(|histogram| histogram.extremes)
            .flatten();
        let missing: Vec<Place> = extremes.filter(|place| !places.contains(place)).collect();
        let at = places.len().min(PROBES_BEFORE_EXTREMES);
        places.splice(at..at, missing);
    }
    let probe = |(x, y, plane): Place| {
        let (low, span) = quantiser.range(planes.row(plane.into(), y.into())[usize::from(x)]);
        Probe {
            x,
            y,
            plane,
            low,
            span,
            buckets: buckets_of(low, span),
        }
    };
    places.into_iter().map(probe).collect()
}

/// The `count` rarest, lowest and highest fixed cells. From its low bits up, an item holds the
/// column, the row and the plane, then a random number, whether the cell is no edge, and its key.
fn rank(
    pattern: &Rows<'_>,
    planes: &Planes,
    histograms: &[Histogram],
    reach: u8,
    count: usize,
) -> [Vec<u64>; 3] {
    let mut queues = [(); 3].map(|()| Least::new(count));
    // A long flat run offers only some of its cells, which still leaves several times `count`.
    let thinning = (histograms[0].cells / (THINNING_MARGIN * count)).max(1);
    for y in 0..planes.height {
        let rows: [&[u8]; 4] =
            std::array::from_fn(|plane| planes.row(plane.min(planes.count - 1), y));
        let (mut previous, mut run, mut to_skip) = (None, 0, 0);
        for x in (0..planes.width).filter(|&x| pattern.is_fixed(x, y)) {
            let bytes = rows.map(|row| row[x]);
            run = if previous.replace(bytes) == Some(bytes) {
                run + 1
            } else {
                0
            };
            if run >= LONG_RUN && to_skip > 0 {
                to_skip -= 1;
                continue;
            }
            let scatter = ((y << 16 | x) as u32).wrapping_mul(0x9E37_79B1);
            let scatter = (scatter ^ scatter >> 15).wrapping_mul(0x85EB_CA77) >> 19;
            to_skip = (scatter as usize * 2 * (thinning - 1)) >> 13;
            // A cell is probed in the plane where its value is rarest. Ties are spread over the planes.
            let ranked = (0..)
                .zip(histograms)
                .zip(bytes)
                .map(|((plane, histogram), byte)| {
                    u32::from(histogram.passing[usize::from(byte)]) << 4
                        | ((scatter + plane) % 4) << 2
                        | plane
                });
            let best = ranked.min().unwrap_or(0);
            let (passing, plane) = (best >> 4, best as usize % 4);
            let (at, byte) = (planes.offset(plane, x, y), bytes[plane]);
            let differs = |step: usize| planes.bytes[at - step].abs_diff(byte) > reach;
            let is_edge = (x > 0 && differs(1)) || (y > 0 && differs(planes.width));
            let above_mean = 256 + u32::from(byte) - u32::from(histograms[plane].mean);
            let tie = u64::from(!is_edge) << 47
                | u64::from(scatter) << 34
                | (plane as u64) << 32
                | (y << 16 | x) as u64;
            for (queue, key) in queues
                .iter_mut()
                .zip([passing, above_mean, 512 - above_mean])
            {
                queue.offer(u64::from(key) << 48 | tie);
            }
        }
    }
    queues.map(Least::into_sorted)
}

/// The bytes of a pattern's fixed cells in one plane.
struct Histogram {
    cells: usize,
    /// For each byte, the share of the cells that lie within reach of it, out of `u16::MAX`.
    passing: [u16; 256],
    mean: u8,
    /// A cell with the lowest byte, and one with the highest.
    extremes: Option<[Place; 2]>,
}

impl Histogram {
    fn new(pattern: &Rows<'_>, planes: &Planes, plane: usize, reach: u8) -> Self {
        // Neighbouring cells use different counters, so that in a flat run none waits for the last.
        let mut counts = [[0u32; 256]; 2];
        let mut last_cell = [0u32; 256];
        for y in 0..planes.height {
            for (x, &byte) in planes.row(plane, y).iter().enumerate() {
                if pattern.is_fixed(x, y) {
                    counts[x % 2][usize::from(byte)] += 1;
                    last_cell[usize::from(byte)] = (y << 16 | x) as u32;
                }
            }
        }
        let (mut below, mut sum) = ([0u32; 257], 0u64);
        for byte in 0..256 {
            let count = counts[0][byte] + counts[1][byte];
            below[byte + 1] = below[byte] + count;
            sum += byte as u64 * u64::from(count);
        }
        let (cells, reach) = (below[256], usize::from(reach));
        let per_cell = f32::from(u16::MAX) / cells.max(1) as f32;
        let passing =
            |byte: usize| below[(byte + reach + 1).min(256)] - below[byte.saturating_sub(reach)];
        let place = |least_below: u32| {
            let cell = last_cell[below.partition_point(|&below| below < least_below) - 1];
            (cell as u16, (cell >> 16) as u16, plane as u8)
        };
        Self {
            cells: cells as usize,
            passing: std::array::from_fn(|byte| (passing(byte) as f32 * per_cell) as u16),
            mean: (sum / u64::from(cells.max(1))) as u8,
            extremes: (cells > 0).then(|| [place(1), place(cells)]),
        }
    }
}

/// Keeps the least `count` of the items that it is offered, in amortised O(1) each.
struct Least {
    items: Vec<u64>,
    count: usize,
    /// No item at or above this is among the least.
    bound: u64,
}

impl Least {
    fn new(count: usize) -> Self {
        Self {
            items: Vec::with_capacity(2 * count),
            count,
            bound: u64::MAX,
        }
    }

    #[inline]
    fn offer(&mut self, item: u64) {
        if item < self.bound {
            self.items.push(item);
            if self.items.len() == 2 * self.count {
                self.bound = *self.items.select_nth_unstable(self.count).1;
                self.items.truncate(self.count);
            }
        }
    }

    fn into_sorted(mut self) -> Vec<u64> {
        self.items.sort_unstable();
        self.items.truncate(self.count);
        self.items
    }
}
