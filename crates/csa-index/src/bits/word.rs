//! Operations on one or two 64-bit words, with no need of special instructions.

use std::hint::select_unpredictable;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const TOP_OF_EACH_BYTE: u64 = EACH_BYTE << 7;

/// `SELECT_IN_BYTE[byte][k]` is the place of the byte's set bit number `k`.
static SELECT_IN_BYTE: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut rest, mut k) = (byte as u8, 0);
        while rest != 0 {
            table[byte][k] = rest.trailing_zeros() as u8;
            rest &= rest - 1;
            k += 1;
        }
        byte += 1;
    }
    table
};

/// The number of bits that `value` needs: 0 for 0.
#[inline]
pub(crate) fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// The lowest `width` bits, for a width under 64.
#[inline]
pub(crate) fn low_mask(width: u32) -> u64 {
    (1 << width) - 1
}

/// The place of set bit number `k`, from 0. The word must have that many.
#[inline]
pub(crate) fn select(word: u64, k: u32) -> u32 {
    let pairs = word - ((word >> 1) & (0x55 * EACH_BYTE));
    let nibbles = (pairs & (0x33 * EACH_BYTE)) + ((pairs >> 2) & (0x33 * EACH_BYTE));
    let running = ((nibbles + (nibbles >> 4)) & (0x0f * EACH_BYTE)).wrapping_mul(EACH_BYTE);
    // A byte's top bit survives if its running total exceeds `k`.
    let beyond = (running | TOP_OF_EACH_BYTE) - u64::from(k + 1) * EACH_BYTE;
    let shift = (beyond & TOP_OF_EACH_BYTE).trailing_zeros() & 56;
    let before = ((running << 8) >> shift) as u8;
    let byte = (word >> shift) as u8;
    shift + u32::from(SELECT_IN_BYTE[usize::from(byte)][(k as usize - usize::from(before)) & 7])
}

/// As [`select`], in two words taken together, the low one first.
#[inline]
pub(crate) fn select_in_two([low, high]: [u64; 2], k: u32) -> u32 {
    let in_low = low.count_ones();
    let (word, skipped, base) = select_unpredictable(k < in_low, (low, 0, 0), (high, in_low, 64));
    base + select(word, k - skipped)
}
