//! What the cells of each kind mean, written apart from the code under test.

use twod_approx::Channels;
use twod_grid::Symbol;
use twod_testkit::Rng;

/// Turns levels from 0 to 255 into the cells of one kind, as `base + level * step` in each channel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coding {
    pub(crate) channels: Channels,
    bits: u32,
    base: f64,
    pub(crate) step: f64,
}

pub(crate) fn channel_count(channels: Channels) -> u32 {
    match channels {
        Channels::Rgb => 3,
        Channels::Rgba => 4,
        _ => 1,
    }
}

fn channel_bits<T>(channels: Channels) -> u32 {
    size_of::<T>() as u32 * if channel_count(channels) > 1 { 2 } else { 8 }
}

impl Coding {
    /// The levels fill the channel's range, or lie close together somewhere in it.
    pub(crate) fn random<T>(rng: &mut Rng, channels: Channels) -> Self {
        let bits = channel_bits::<T>(channels);
        let range = 2f64.powi(bits as i32);
        let (base, step) = match channels {
            Channels::Float => {
                let step = [1.0, 0.1, 1e-300, 5e-324, 1e305, 3.0][rng.usize(..6)];
                (
                    [0.0, -128.0, 1e15, 7e16][rng.usize(..4)] * step % f64::MAX,
                    step,
                )
            }
            _ => {
                let step = [1.0, 3.0, 100.0, range][rng.usize(..4)].min((range / 255.0).floor());
                let base = ((range.min(1e15) - 256.0 * step).max(0.0) * rng.f64()).floor();
                (
                    if channels == Channels::Signed {
                        -128.0 * step
                    } else {
                        base
                    },
                    step,
                )
            }
        };
        Self {
            channels,
            bits,
            base: if base.is_nan() { 0.0 } else { base },
            step,
        }
    }

    /// Floats take their odd values at some levels, and the channel that RGB ignores is not constant.
    pub(crate) fn cell<T: Symbol>(&self, levels: [u8; 4]) -> T {
        let value = |level: u8| self.base + f64::from(level) * self.step;
        T::from_low_bits(match (self.channels, levels[0]) {
            (Channels::Float, 0) => f64::NAN.to_bits() ^ u64::from(levels[1]),
            (Channels::Float, 1) => f64::NEG_INFINITY.to_bits(),
            (Channels::Float, 255) => f64::INFINITY.to_bits(),
            (Channels::Float, 2) => u64::from(levels[1] & 1) << 63,
            (Channels::Float, level) => value(level).to_bits(),
            (Channels::Signed, level) => value(level) as i64 as u64,
            (Channels::Unsigned, level) => value(level) as u64,
            _ => levels
                .iter()
                .rfold(0, |cell, &level| cell << self.bits | value(level) as u64),
        })
    }
}

/// The largest difference in a channel, and whether it is more than `tolerance`.
pub(crate) fn difference<T: Symbol>(channels: Channels, a: T, b: T, tolerance: f64) -> (f64, bool) {
    let (a, b, bits) = (a.to_u64(), b.to_u64(), channel_bits::<T>(channels));
    let whole = match channels {
        Channels::Float => {
            let (a, b) = (f64::from_bits(a), f64::from_bits(b));
            let gap = match (a.is_nan(), b.is_nan()) {
                (true, true) => 0.0,
                (false, false) if a == b => 0.0,
                (false, false) => (a - b).abs(),
                _ => f64::INFINITY,
            };
            return (gap, gap > tolerance);
        }
        Channels::Signed => (a as i64).abs_diff(b as i64),
        Channels::Unsigned => a.abs_diff(b),
        Channels::Rgb | Channels::Rgba => {
            let part = |cell: u64, channel: u32| cell >> (bits * channel) & ((1 << bits) - 1);
            (0..channel_count(channels))
                .map(|channel| part(a, channel).abs_diff(part(b, channel)))
                .max()
                .unwrap()
        }
    };
    (whole as f64, u128::from(whole) > tolerance as u128)
}
