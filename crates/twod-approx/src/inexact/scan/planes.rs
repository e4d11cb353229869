//! Reduces cells to bytes, so that one vector instruction can test a cell at 64 places.
//!
//! A *plane* has one byte for each cell. Cells that pass the metric's test always have bytes within
//! a known reach of each other in every plane, so a byte outside that reach proves a mismatch.

use fearless_simd::dispatch;

use crate::kernels::Kernels;
use crate::metric::{Layout, Metric};

/// The bytes that a vector load may read past the last cell of the last plane.
const PADDING: usize = super::TILE_COLUMNS;
/// Numbers wider than a byte are cut into steps, of which a tolerance spans 2⁴ to 2⁵. On 16-bit
/// photographs, coarser steps would pass more near misses, and finer ones more distant values.
const STEPS_LOG: u32 = 4;
/// An odd multiplier, so that the top byte of a product depends on every bit of a cell.
const MIX: u32 = 0x9E37_79B1;

/// The rule by which cells become bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quantiser {
    layout: Layout,
    scale: Scale,
    /// The most by which the bytes of two cells differ, if the cells pass the test.
    pub(super) reach: u8,
    /// Whether bytes are taken modulo 256, so that 255 and 0 are neighbours.
    wraps: bool,
}

#[derive(Clone, Copy, Debug)]
enum Scale {
    /// One plane holds a hash of the whole cell.
    Hash,
    /// A plane for each channel holds the low byte of its value shifted right by this many bits.
    Shift(u32),
    /// One plane holds the low byte of a float times this power of two, rounded down.
    Multiply(f64),
}

impl Quantiser {
    pub(crate) fn new(metric: Metric) -> Self {
        let layout = metric.layout;
        let (scale, reach, wraps) = match metric.tolerance.filter(|_| !metric.is_bitwise()) {
            None => (Scale::Hash, 0, true),
            Some(tolerance) if layout == Layout::F64 => {
                let least_step = (tolerance / f64::from(1 << STEPS_LOG)).max(f64::MIN_POSITIVE);
                // A power of two scales without rounding. One more step allows for the rounding of
                // the difference that the metric computes.
                let step = f64::from_bits(least_step.to_bits() & f64::INFINITY.to_bits());
                (
                    Scale::Multiply(step.recip()),
                    (tolerance / step).ceil() as u64 + 1,
                    true,
                )
            }
            Some(tolerance) => {
                let (tolerance, top_shift) =
                    (tolerance as u64, 8 * layout.channel_bytes() as u32 - 8);
                let shift = (tolerance.max(1).ilog2().saturating_sub(STEPS_LOG)).min(top_shift);
                (
                    Scale::Shift(shift),
                    tolerance.div_ceil(1 << shift),
                    shift < top_shift,
                )
            }
        };
        Self {
            layout,
            scale,
            reach: reach.min(255) as u8,
            wraps,
        }
    }

    pub(super) fn planes(self) -> usize {
        match self.scale {
            Scale::Shift(_) => self.layout.channels(),
            Scale::Hash | Scale::Multiply(_) => 1,
        }
    }

    /// The bytes that a cell can have if it passes the test against one whose byte is `byte`: the
    /// lowest of them, and how many more follow it, modulo 256.
    pub(super) fn range(self, byte: u8) -> (u8, u8) {
        if self.wraps {
            return (byte.wrapping_sub(self.reach), 2 * self.reach);
        }
        let low = byte.saturating_sub(self.reach);
        (low, byte.saturating_add(self.reach) - low)
    }

    /// Writes one plane's bytes for a row of cells. The compiler vectorises these loops.
    #[inline(always)]
    fn convert(self, row: &[u8], plane: usize, out: &mut [u8]) {
        #[inline(always)]
        fn map<const N: usize>(row: &[u8], out: &mut [u8], byte_of: impl Fn([u8; N]) -> u8) {
            for (byte, &cell) in out.iter_mut().zip(row.as_chunks().0) {
                *byte = byte_of(cell);
            }
        }
        match (self.scale, self.layout.cell_bytes()) {
            (Scale::Hash, 1) => map(row, out, |[cell]| cell.wrapping_mul(MIX as u8)),
            (Scale::Hash, 2) => map(row, out, |cell| hash(u16::from_ne_bytes(cell).into())),
            (Scale::Hash, 4) => map(row, out, |cell| hash(u32::from_ne_bytes(cell))),
            (Scale::Hash, _) => map(row, out, |cell| hash_wide(u64::from_ne_bytes(cell))),
            (Scale::Multiply(factor), _) => map(row, out, |cell| {
                float_byte(f64::from_ne_bytes(cell), factor)
            }),
            (Scale::Shift(shift), cell_bytes) => {
                let shift = shift + (8 * self.layout.channel_bytes() * plane) as u32;
                let sign = u64::from(self.layout == Layout::I64) << 63;
                match cell_bytes {
                    1 => out.copy_from_slice(row),
                    2 => map(row, out, |cell| (u16::from_ne_bytes(cell) >> shift) as u8),
                    4 => map(row, out, |cell| (u32::from_ne_bytes(cell) >> shift) as u8),
                    _ => map(row, out, |cell| {
                        ((u64::from_ne_bytes(cell) ^ sign) >> shift) as u8
                    }),
                }
            }
        }
    }
}

#[inline(always)]
fn hash(cell: u32) -> u8 {
    (cell.wrapping_mul(MIX) >> 24) as u8
}

#[inline(always)]
fn hash_wide(cell: u64) -> u8 {
    hash(((cell >> 32) as u32).wrapping_mul(MIX).rotate_left(16) ^ cell as u32)
}

#[inline(always)]
fn float_byte(value: f64, factor: f64) -> u8 {
    /// From this many steps on, neighbouring floats lie further apart than the tolerance. So only
    /// equal ones pass, and a hash serves.
    const SPARSE: f64 = (1u64 << 60) as f64;
    let steps = value * factor;
    match steps.abs() >= SPARSE {
        true => hash_wide(value.to_bits()),
        // Every NaN becomes 0.
        false => steps.floor() as i64 as u8,
    }
}

/// The planes of a rectangle of cells, one after another, each row by row.
#[derive(Debug, Default)]
pub(super) struct Planes {
    pub(super) bytes: Vec<u8>,
    pub(super) count: usize,
    pub(super) width: usize,
    pub(super) height: usize,
}

impl Planes {
    /// Converts the cells whose rows `row` lends as bytes. Past the last plane come `spare_rows`
    /// rows and a vector of bytes with no meaning, which may be read.
    pub(super) fn fill<'a>(
        &mut self,
        quantiser: Quantiser,
        kernels: Kernels,
        (width, height): (usize, usize),
        spare_rows: usize,
        row: &dyn Fn(usize) -> &'a [u8],
    ) {
        (self.count, self.width, self.height) = (quantiser.planes(), width, height);
        let len = (self.count * height + spare_rows) * width + PADDING;
        self.bytes.resize(len.max(self.bytes.len()), 0);
        dispatch!(kernels.level(), _simd => {
            for y in 0..height {
                let row = row(y);
                for plane in 0..self.count {
                    quantiser.convert(row, plane, &mut self.bytes[(plane * height + y) * width..][..width]);
                }
            }
        });
    }

    #[inline(always)]
    pub(super) fn offset(&self, plane: usize, x: usize, y: usize) -> usize {
        (plane * self.height + y) * self.width + x
    }

    #[inline(always)]
    pub(super) fn row(&self, plane: usize, y: usize) -> &[u8] {
        &self.bytes[self.offset(plane, 0, y)..][..self.width]
    }
}
