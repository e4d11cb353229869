//! A pattern of pixels, prepared for correlation.

use std::sync::OnceLock;

use fearless_simd::{Level, dispatch};
use twod_grid::GridView;

use super::buffer::LANES;
use super::cells::Cells;
use super::fft;
use super::pixels::{AXES, Digits, MAX_CHANNELS, PixelFormat, Samples};
use super::sketch::{Detail, Sketch};
use super::tiling::SizeClass;

/// A column and a row of an integral image, from a window's top left.
pub(super) type Corner = (u32, u32);

/// A pattern of pixels.
#[derive(Clone, Debug)]
pub(super) struct Template {
    pub(super) format: PixelFormat,
    pub(super) width: usize,
    pub(super) height: usize,
    /// The number of fixed pixels.
    pub(super) area: usize,
    /// Which pixels are fixed, in row order. Empty if all are.
    fixed: Vec<bool>,
    /// The sum over the fixed pixels adds the first corner of each pair and subtracts the second.
    pub(super) corners: Vec<[Corner; 2]>,
    /// Digits have at most 8 bits, and fewer if that makes the FFT exact.
    pub(super) digits: Digits,
    pub(super) fft_is_exact: bool,
    /// The samples by digit, channel and row. Wildcards and the padding of rows are 0.
    planes: Vec<i16>,
    /// The sum of the fixed pixels on each axis, times the axis's weight.
    pub(super) weighted_sums: [i64; MAX_CHANNELS],
    /// The sum of squared distances from the mean, times the area and the format's scale.
    pub(super) variance: i128,
    /// By [`Detail`].
    sketches: [OnceLock<Sketch>; 2],
}

impl Template {
    pub(super) fn new(
        level: Level,
        format: PixelFormat,
        cells: Cells<'_>,
        fixed: Option<GridView<'_, bool>>,
    ) -> Self {
        let (width, height) = (cells.width, cells.height);
        let fixed = fixed.filter(|fixed| fixed.rows().any(|row| row.contains(&false)));
        let fixed = fixed.map_or(Vec::new(), |fixed| fixed.to_grid().into_cells());
        let area = width * height - fixed.iter().filter(|&&fixed| !fixed).count();
        let tile_area = SizeClass::of(width, height).largest_tile_area();
        let exact_bits = [8, 4, 2]
            .into_iter()
            .find(|&bits| fft::is_exact(format, tile_area, area, bits));
        let bits = exact_bits.unwrap_or(8);
        let mut template = Self {
            format,
            width,
            height,
            area,
            corners: corners(width, height, &fixed),
            fixed,
            digits: Digits {
                count: format.bits.div_ceil(bits) as usize,
                bits,
            },
            fft_is_exact: exact_bits.is_some(),
            planes: Vec::new(),
            weighted_sums: [0; MAX_CHANNELS],
            variance: 0,
            sketches: Default::default(),
        };
        let mut samples = Samples::default();
        samples.load(level, format, cells);
        dispatch!(level, _simd => template.take_samples(&samples));
        template
    }

    #[inline(always)]
    fn take_samples(&mut self, samples: &Samples) {
        let (format, stride) = (self.format, self.stride());
        self.planes = vec![0; self.digits.count * format.channels * self.height * stride];
        let (mut sums, mut squares) = ([0i64; MAX_CHANNELS], 0i128);
        let mut row = vec![0; self.width];
        for (channel, sum) in sums.iter_mut().enumerate().take(format.channels) {
            for y in 0..self.height {
                row.copy_from_slice(samples.row(channel, y));
                for (sample, &fixed) in row.iter_mut().zip(self.fixed.iter().skip(y * self.width)) {
                    *sample *= i16::from(fixed);
                }
                let square = |&sample: &i16| i64::from(i32::from(sample) * i32::from(sample));
                *sum += row.iter().map(|&sample| i64::from(sample)).sum::<i64>();
                squares += i128::from(row.iter().map(square).sum::<i64>());
                for digit in 0..self.digits.count {
                    let (shift, mask) = (self.digits.shift(digit), self.digits.mask(digit) as i16);
                    let start = ((digit * format.channels + channel) * self.height + y) * stride;
                    for (out, &sample) in self.planes[start..].iter_mut().zip(&row) {
                        *out = (sample >> shift) & mask;
                    }
                }
            }
        }
        self.variance = i128::from(format.scale()) * self.area as i128 * squares;
        for (axis, weight) in format.axis_weights().into_iter().enumerate() {
            let sum: i64 = AXES[axis]
                .iter()
                .zip(sums)
                .map(|(&factor, sum)| i64::from(factor) * sum)
                .sum();
            self.weighted_sums[axis] = weight * sum;
            self.variance -= i128::from(weight * sum) * i128::from(sum);
        }
    }

    /// The length of a row with its padding.
    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.width.next_multiple_of(LANES)
    }

    /// One digit of one channel.
    #[inline(always)]
    pub(super) fn plane(&self, digit: usize, channel: usize) -> &[i16] {
        let len = self.height * self.stride();
        &self.planes[(digit * self.format.channels + channel) * len..][..len]
    }

    /// Which pixels of row `y` are fixed, unless the pattern has no wildcards.
    pub(super) fn fixed_row(&self, y: usize) -> Option<&[bool]> {
        self.fixed.get(y * self.width..(y + 1) * self.width)
    }

    /// The sketch, which is made when it is first needed.
    pub(super) fn sketch(&self, detail: Detail) -> &Sketch {
        self.sketches[detail as usize].get_or_init(|| Sketch::new(self, detail))
    }

    pub(super) fn has_sketch(&self, detail: Detail) -> bool {
        self.sketches[detail as usize].get().is_some()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let sketches = self.sketches.iter().filter_map(OnceLock::get);
        size_of_val(&self.planes[..])
            + size_of_val(&self.corners[..])
            + self.fixed.len()
            + sketches.map(Sketch::heap_bytes).sum::<usize>()
    }
}

/// The corners of the fixed region's outline, paired by sign.
fn corners(width: usize, height: usize, fixed: &[bool]) -> Vec<[Corner; 2]> {
    if fixed.is_empty() {
        let (right, bottom) = (width as u32, height as u32);
        return vec![[(0, 0), (right, 0)], [(right, bottom), (0, bottom)]];
    }
    let at = |x: usize, y: usize| i32::from(x < width && y < height && fixed[y * width + x]);
    let (mut added, mut subtracted) = (Vec::new(), Vec::new());
    for y in 0..=height {
        for x in 0..=width {
            let (left, above) = (x.wrapping_sub(1), y.wrapping_sub(1));
            let count = at(x, y) - at(left, y) - at(x, above) + at(left, above);
            let list = if count > 0 {
                &mut added
            } else {
                &mut subtracted
            };
            list.extend((0..count.abs()).map(|_| (x as u32, y as u32)));
        }
    }
    added
        .into_iter()
        .zip(subtracted)
        .map(<[Corner; 2]>::from)
        .collect()
}
