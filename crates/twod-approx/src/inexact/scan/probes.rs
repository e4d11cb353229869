//! Chooses the cells of a pattern that a scan tests first.
//!
//! The text is unknown, so the choice hedges. It takes turns between the cells whose values are
//! rarest in the pattern, which are likely rare in the text too, and those at each extreme, of which
//! one or the other fails on any flat text. Among equal cells it prefers edges, and scatters the rest.

use std::collections::HashSet;

use super::planes::{Planes, Quantiser};
use super::summary::buckets_of;
use crate::kernels::Kernels;
use crate::rows::Rows;

/// A pattern has this many probes. With a tolerance on `screen`, few false places pass them all.
const BASE_PROBES: usize = 32;
/// It has this many more for each mismatch that is allowed, since on a fax page most probes pass.
const PROBES_PER_MISMATCH: usize = 6;
/// Probes come from this many of a pattern's first rows and columns, so that an offset fits 16 bits.
const MAX_SIDE: usize = u16::MAX as usize;
/// The scan counts failures in a byte.
const MAX_FAILURES: usize = u8::MAX as usize;

/// A test of one cell in one plane. A byte that lies more than `span` above `low`, modulo 256,
/// proves a mismatch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) x: u16,
    pub(super) y: u16,
    pub(super) plane: u8,
    pub(super) low: u8,
    pub(super) span: u8,
    /// The buckets of a [summary](super::summary) that hold a byte that passes.
    pub(super) buckets: u32,
}

/// The probes of one pattern, at distinct fixed cells.
///
/// They form one group, unless the limit on mismatches is too large to count in a byte. A window
/// within the limit is then within an equal share of it in at least one group.
#[derive(Clone, Debug)]
pub(crate) struct Probes {
    all: Box<[Probe]>,
    group_len: usize,
    /// A window that fails this many probes in every group does not match.
    pub(super) fatal_failures: u8,
}

impl Probes {
    /// O(cells), plus the sorting of the probes.
    pub(crate) fn new(
        pattern: &Rows<'_>,
        quantiser: Quantiser,
        max_mismatches: u32,
        kernels: Kernels,
    ) -> Self {
        let (width, height) = pattern.size();
        let size = (width.min(MAX_SIDE), height.min(MAX_SIDE));
        let limit = max_mismatches as usize;
        let mut chosen = Vec::new();
        if limit < size.0 * size.1 {
            let mut planes = Planes::default();
            planes.fill(quantiser, kernels, size, 0, &|y| {
                pattern.row_start(y, size.0)
            });
            let count = PROBES_PER_MISMATCH
                .saturating_mul(limit)
                .saturating_add(BASE_PROBES);
            chosen = choose(pattern, &planes, quantiser, count.min(size.0 * size.1));
        }
        let groups = limit / MAX_FAILURES + 1;
        let (group_len, fatal_failures) = (chosen.len() / groups, limit / groups + 1);
        let dealt =
            (0..groups).flat_map(|group| chosen.iter().skip(group).step_by(groups).take(group_len));
        Self {
            // Groups that are too short to reject a window are not worth testing.
            all: if group_len < fatal_failures {
                Box::default()
            } else {
                dealt.copied().collect()
            },
            group_len,
            fatal_failures: fatal_failures as u8,
        }
    }

    /// The groups, of which a match passes at least one. Without probes there is one empty group.
    #[inline(always)]
    pub(super) fn groups(&self) -> impl Iterator<Item = &[Probe]> {
        self.all
            .chunks(self.group_len.max(1))
            .chain(self.all.is_empty().then_some(&[][..]))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.all)
    }
}

/// Up to `count` probes, best first.
fn choose(pattern: &Rows<'_>, planes: &Planes, quantiser: Quantiser, count: usize) -> Vec<Probe> {
    let histograms: Vec<Histogram> = (0..planes.count)
        .map(|plane| Histogram::new(pattern, planes, plane, quantiser.reach))
        .collect();
    let mut queues = [(); 3].map(|()| Least::new(count));
    for y in 0..planes.height {
        for x in (0..planes.width).filter(|&x| pattern.is_fixed(x, y)) {
            // A cell is probed in the plane where its value is rarest. Ties are spread over the planes.
            let scatter = ((y << 16 | x) as u32).wrapping_mul(0x9E37_79B1);
            let scatter = (scatter ^ scatter >> 15).wrapping_mul(0x85EB_CA77) >> 19;
            let byte_in = |plane: usize| planes.bytes[planes.offset(plane, x, y)];
            let ranked = histograms.iter().enumerate().map(|(plane, histogram)| {
                u32::from(histogram.passing[usize::from(byte_in(plane))]) << 4
                    | ((scatter + plane as u32) % 4) << 2
                    | plane as u32
            });
            let best = ranked.min().unwrap_or(0);
            let (passing, plane) = (best >> 4, best as usize % 4);
            let (at, byte) = (planes.offset(plane, x, y), byte_in(plane));
            let differs = |step: usize| planes.bytes[at - step].abs_diff(byte) > quantiser.reach;
            let is_edge = (x > 0 && differs(1)) || (y > 0 && differs(planes.width));
            let above_mean = 256 + u32::from(byte) - u32::from(histograms[plane].mean);
            // Items sort by their key, then edges first, then at random. The low bits name the probe.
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

    let queues = queues.map(Least::into_sorted);
    let in_turns =
        (0..queues[0].len()).flat_map(|rank| queues.iter().map(move |queue| queue[rank]));
    let mut taken = HashSet::with_capacity(count);
    let probe = |item: u64| {
        let (x, y, plane) = (item as u16, (item >> 16) as u16, (item >> 32) as u8 % 4);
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
    in_turns
        .filter(|&item| taken.insert(item as u32))
        .take(count)
        .map(probe)
        .collect()
}

/// The bytes of a pattern's fixed cells in one plane.
struct Histogram {
    /// For each byte, the share of the cells that lie within reach of it, out of `u16::MAX`.
    passing: [u16; 256],
    mean: u8,
}

impl Histogram {
    fn new(pattern: &Rows<'_>, planes: &Planes, plane: usize, reach: u8) -> Self {
        let mut below = [0u32; 257];
        let mut sum = 0u64;
        for y in 0..planes.height {
            for (x, &byte) in planes.row(plane, y).iter().enumerate() {
                let is_fixed = pattern.is_fixed(x, y);
                below[usize::from(byte) + 1] += u32::from(is_fixed);
                sum += u64::from(byte) * u64::from(is_fixed);
            }
        }
        for byte in 0..256 {
            below[byte + 1] += below[byte];
        }
        let (total, reach) = (below[256].max(1), usize::from(reach));
        let per_cell = f32::from(u16::MAX) / total as f32;
        let passing =
            |byte: usize| below[(byte + reach + 1).min(256)] - below[byte.saturating_sub(reach)];
        Self {
            passing: std::array::from_fn(|byte| (passing(byte) as f32 * per_cell) as u16),
            mean: (sum / u64::from(total)) as u8,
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
