//! The inner loops, each compiled for every vector level and chosen at run time.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch, f32x16, prelude::*, u8x64, u32x16};

/// How many numbers a kernel takes at once.
pub(super) const LANES: usize = 16;

/// The widest vectors that the processor has, unless a test has chosen others.
#[inline]
fn level() -> Level {
    static BEST: LazyLock<Level> = LazyLock::new(Level::new);
    #[cfg(test)]
    if let Some(chosen) = tests::LEVEL.get() {
        return chosen;
    }
    *BEST
}

/// One term of a weighted sum of samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tap {
    pub(super) offset: usize,
    pub(super) weight: f32,
}

#[inline(always)]
fn load<S: Simd>(simd: S, samples: &[f32], at: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &samples[at..at + LANES])
}

/// Sets each `out[i]` to the weighted sum of `samples[i + offset]` over the taps.
pub(super) fn filter(out: &mut [f32], samples: &[f32], taps: &[Tap]) {
    let Some(last) = out.len().checked_sub(LANES) else {
        for (i, value) in out.iter_mut().enumerate() {
            *value = taps
                .iter()
                .map(|tap| tap.weight * samples[i + tap.offset])
                .sum();
        }
        return;
    };
    dispatch!(level(), simd => {
        for start in (0..out.len()).step_by(LANES) {
            let at = start.min(last);
            let mut sum = f32x16::splat(simd, 0.0);
            for tap in taps {
                sum = load(simd, samples, at + tap.offset).mul_add(tap.weight, sum);
            }
            sum.store_slice(&mut out[at..at + LANES]);
        }
    });
}

/// The dot product of two slices of one length.
pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let whole = a.len() - a.len() % LANES;
    let rest: f32 = a[whole..].iter().zip(&b[whole..]).map(|(a, b)| a * b).sum();
    dispatch!(level(), simd => {
        let mut sum = f32x16::splat(simd, 0.0);
        for at in (0..whole).step_by(LANES) {
            sum = load(simd, a, at).mul_add(load(simd, b, at), sum);
        }
        sum.reduce_sum() + rest
    })
}

/// Sets each of `out` to a weighted sum of its pixel's red, green and blue.
pub(super) fn mix_colours(out: &mut [f32], pixels: &[u32], [red, green, blue]: [f32; 3]) {
    dispatch!(level(), _simd => {
        for (value, &pixel) in out.iter_mut().zip(pixels) {
            let byte = |shift: u32| ((pixel >> shift) & 255) as i32 as f32;
            *value = red * byte(0) + green * byte(8) + blue * byte(16);
        }
    });
}

/// The normalised correlation of the taps with the samples, at `LANES` places in a row.
///
/// The weights have sum 0 and norm 1. A place where their weighted sum is below `least_sum`, which
/// is positive, has too little contrast and scores 0.
pub(super) fn correlate(samples: &[f32], taps: &[Tap], least_sum: f32) -> [f32; LANES] {
    dispatch!(level(), simd => {
        let zero = f32x16::splat(simd, 0.0);
        // Sums are taken about one of the samples, so that the variance keeps its precision.
        let base = load(simd, samples, taps[0].offset);
        let (mut products, mut sums, mut squares) = ([zero; 2], [zero; 2], [zero; 2]);
        // The first tap adds nothing, so it may be left out to make the count even.
        for pair in taps[taps.len() % 2..].as_chunks::<2>().0 {
            for half in 0..2 {
                let value = load(simd, samples, pair[half].offset) - base;
                products[half] = value.mul_add(pair[half].weight, products[half]);
                sums[half] += value;
                squares[half] = value.mul_add(value, squares[half]);
            }
        }
        let (product, sum) = (products[0] + products[1], sums[0] + sums[1]);
        let energy = squares[0] + squares[1] - sum * sum * (1.0 / taps.len() as f32);
        let score = product / energy.max(1e-6).sqrt();
        product.simd_ge(least_sum).select(score, zero).to_array()
    })
}

/// A square of `LANES` by `LANES` samples.
pub(super) type Tile = [[f32; LANES]; LANES];

/// The tile that starts at row 1 and column 1, moved right and down by fractions of a sample.
pub(super) fn sample_tile(samples: &[f32], stride: usize, [right, down]: [f32; 2]) -> Tile {
    // Cubic interpolation, which reads one sample before the tile and two after it.
    let weights = |t: f32| {
        let u = 1.0 - t;
        [
            -0.5 * t * u * u,
            u + t * u * (1.0 - 1.5 * t),
            t + t * u * (1.0 - 1.5 * u),
            -0.5 * t * t * u,
        ]
    };
    let (across, along) = (weights(right), weights(down));
    let mut tile = [[0.0; LANES]; LANES];
    dispatch!(level(), simd => {
        let mut recent = [f32x16::splat(simd, 0.0); 4];
        for y in 0..LANES + 3 {
            let row = &samples[y * stride..][..LANES + 3];
            let mut moved = load(simd, row, 0) * across[0];
            for (x, &weight) in across.iter().enumerate().skip(1) {
                moved = load(simd, row, x).mul_add(weight, moved);
            }
            recent = [recent[1], recent[2], recent[3], moved];
            if y >= 3 {
                let upper = recent[0].mul_add(along[0], recent[1] * along[1]);
                let lower = recent[2].mul_add(along[2], recent[3] * along[3]);
                tile[y - 3] = (upper + lower).to_array();
            }
        }
    });
    tile
}

/// The pixels whose every byte lies between those of `low` and `high`.
#[derive(Clone, Copy, Debug)]
pub(super) struct ColourRange {
    pub(super) low: u32,
    pub(super) high: u32,
}

impl ColourRange {
    #[inline]
    pub(super) fn contains(self, pixel: u32) -> bool {
        let [low, high, pixel] = [self.low, self.high, pixel].map(u32::to_le_bytes);
        (0..3).all(|channel| (low[channel]..=high[channel]).contains(&pixel[channel]))
    }
}

/// Appends each `x` below `count` for which every `pixels[x + offset]` is in its range.
///
/// It reads up to `LANES` pixels past the last of those.
pub(super) fn find_colours(
    pixels: &[u32],
    count: usize,
    tests: &[(usize, ColourRange)],
    found: &mut Vec<usize>,
) {
    dispatch!(level(), simd => {
        for start in (0..count).step_by(LANES) {
            let mut passing: u64 = (1 << LANES.min(count - start)) - 1;
            for &(offset, range) in tests {
                let seen = u32x16::from_slice(simd, &pixels[start + offset..][..LANES]);
                let low: u8x64<_> = u32x16::splat(simd, range.low).bitcast();
                let high: u8x64<_> = u32x16::splat(simd, range.high).bitcast();
                let clamped: u32x16<_> = low.max(seen.bitcast::<u8x64<_>>()).min(high).bitcast();
                passing &= clamped.simd_eq(seen).to_bitmask();
                if passing == 0 {
                    break;
                }
            }
            while passing != 0 {
                found.push(start + passing.trailing_zeros() as usize);
                passing &= passing - 1;
            }
        }
    });
}

#[cfg(test)]
mod tests;
