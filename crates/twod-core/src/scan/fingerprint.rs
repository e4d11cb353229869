//! The rolling fingerprint of a row. Rows with equal fingerprints must still be compared.

use twod_grid::Symbol;

const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

/// The sum of `cell[i] * BASE^(width - i)` modulo 2⁶⁴, which rolls from one window to the next.
#[derive(Clone, Copy, Debug)]
pub struct RollingHash {
    /// `BASE^width`: the weight of a window's first cell.
    first_weight: u64,
    kept_bits: u64,
}

impl RollingHash {
    /// The hash of rows of `width`. Only the top `bits` bits of a sum reach its fingerprint: 64,
    /// unless a test wants collisions.
    pub fn new(width: usize, bits: u32) -> Self {
        Self {
            first_weight: BASE.wrapping_pow(width as u32),
            kept_bits: !u64::MAX.checked_shr(bits).unwrap_or(0),
        }
    }

    /// The sum of `row`. It takes four cells a step, so that the products do not wait for each other.
    #[inline]
    pub fn sum<T: Symbol>(row: &[T]) -> u64 {
        let (fours, rest) = row.as_chunks::<4>();
        let sum = fours.iter().fold(0, |sum: u64, &[a, b, c, d]| {
            let weighted = |cell, power| value(cell).wrapping_mul(BASE.wrapping_pow(power));
            let tail = weighted(b, 3)
                .wrapping_add(weighted(c, 2))
                .wrapping_add(weighted(d, 1));
            let head = sum
                .wrapping_add(value(a))
                .wrapping_mul(BASE.wrapping_pow(4));
            head.wrapping_add(tail)
        });
        rest.iter().fold(sum, |sum, &cell| {
            sum.wrapping_add(value(cell)).wrapping_mul(BASE)
        })
    }

    /// The sum of the next window.
    #[inline]
    pub fn roll<T: Symbol>(self, sum: u64, leaving: T, entering: T) -> u64 {
        let change = value(entering).wrapping_sub(value(leaving).wrapping_mul(self.first_weight));
        sum.wrapping_add(change).wrapping_mul(BASE)
    }

    /// The fingerprint of a sum. The high half is better mixed, so it is folded into the low half.
    #[inline]
    pub fn fingerprint(self, sum: u64) -> u64 {
        let kept = sum & self.kept_bits;
        kept ^ (kept >> 32)
    }
}

/// Products carry bits upwards only, so the high half of a wide cell is also brought down.
#[inline]
fn value<T: Symbol>(cell: T) -> u64 {
    cell.to_u64() ^ (cell.to_u64() >> 32)
}
