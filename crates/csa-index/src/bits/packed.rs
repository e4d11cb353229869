//! An array of integers that all take the same number of bits.

use std::fmt;
use std::hint::black_box;
use std::ops::Range;

use super::{bit_length, low_mask};

/// Fewer than 2³² integers of up to 57 bits, each as wide as the largest. Access is O(1), and may
/// panic past the end.
#[derive(Clone)]
pub struct Packed {
    /// Has room for a whole word to be loaded at the last value.
    bytes: Box<[u8]>,
    len: u32,
    width: u32,
}

impl Packed {
    /// One unaligned word holds a value of this many bits, wherever it starts.
    const WIDEST: u32 = 57;

    /// `len` zeros, each with room for values up to `most`.
    pub fn zeroed(len: usize, most: u64) -> Self {
        let width = bit_length(most);
        assert!(width <= Self::WIDEST, "the values are too wide to pack");
        let len = u32::try_from(len).expect("there are fewer than 2³² values");
        let bytes = u64::from(len) * u64::from(width) / 8 + 8;
        let bytes = usize::try_from(bytes).expect("the array fits in memory");
        Self {
            bytes: vec![0; bytes].into(),
            len,
            width,
        }
    }

    /// A packed copy of `values`.
    pub fn new(values: &[u32]) -> Self {
        Self::from_values(values.iter().map(|&value| value.into()))
    }

    /// Packs `values`, which it reads twice.
    pub fn from_values(values: impl Iterator<Item = u64> + Clone) -> Self {
        let (len, most) = (values.clone()).fold((0, 0), |(len, all), value| (len + 1, all | value));
        let mut packed = Self::zeroed(len, most);
        packed.fill(|push| values.for_each(push));
        packed
    }

    /// Overwrites the array from its start with the values that `source` pushes, and leaves the
    /// next few as zeros. It is quicker than [`set`](Self::set), which reads back what was just written.
    #[inline]
    pub(crate) fn fill(&mut self, source: impl FnOnce(&mut dyn FnMut(u64))) {
        let (mut byte, mut pending, mut pending_len) = (0, 0u64, 0);
        source(&mut |value| {
            pending |= value << pending_len;
            pending_len += self.width;
            self.bytes[byte..byte + 8].copy_from_slice(&pending.to_le_bytes());
            byte += pending_len as usize / 8;
            pending = pending.checked_shr(pending_len & !7).unwrap_or(0);
            pending_len %= 8;
        });
    }

    /// The number of values.
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether there is no value.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The byte at which a value starts, and its first bit there.
    #[inline(always)]
    fn place(&self, index: usize) -> (usize, u32) {
        debug_assert!(index < self.len());
        let bit = index as u64 * u64::from(self.width);
        ((bit / 8) as usize, (bit % 8) as u32)
    }

    #[inline(always)]
    fn word(&self, byte: usize) -> u64 {
        let mut word = [0; 8];
        word.copy_from_slice(&self.bytes[byte..byte + 8]);
        u64::from_le_bytes(word)
    }

    /// The value at `index`.
    #[inline(always)]
    pub fn get_wide(&self, index: usize) -> u64 {
        let (byte, bit) = self.place(index);
        self.word(byte) >> bit & low_mask(self.width)
    }

    /// The value at `index`, in an array whose values fit in 32 bits.
    #[inline(always)]
    pub fn get(&self, index: usize) -> usize {
        self.get_wide(index) as usize
    }

    /// Replaces the value at `index`. The array must have room for the new one.
    #[inline(always)]
    pub fn set(&mut self, index: usize, value: usize) {
        debug_assert!(value as u64 <= low_mask(self.width));
        let (byte, bit) = self.place(index);
        let word = self.word(byte) & !(low_mask(self.width) << bit) | (value as u64) << bit;
        self.bytes[byte..byte + 8].copy_from_slice(&word.to_le_bytes());
    }

    /// The values in order, as [`get`](Self::get) gives them.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> + DoubleEndedIterator + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The values in `range`, or as many of them as fit in `buffer`.
    #[inline]
    pub(crate) fn unpack<'a>(&self, range: Range<usize>, buffer: &'a mut [u32]) -> &'a [u32] {
        let len = range.len().min(buffer.len());
        for (value, index) in buffer[..len].iter_mut().zip(range) {
            *value = self.get(index) as u32;
        }
        &buffer[..len]
    }

    /// Brings the values at `indices` into the cache. The loop is so short that many misses overlap.
    #[inline]
    pub(crate) fn prefetch(&self, indices: &[u32]) {
        let byte_at = |&index: &u32| (u64::from(index) * u64::from(self.width) / 8) as usize;
        let bytes = indices.iter().map(|index| self.bytes[byte_at(index)]);
        black_box(bytes.fold(0, |all, byte| all ^ byte));
    }

    /// How many of the `most` values from `a` on equal those from `b` on. It compares a word at a time.
    #[inline]
    pub(crate) fn common_prefix(&self, a: usize, b: usize, most: usize) -> usize {
        let Some(per_word) = Self::WIDEST.checked_div(self.width) else {
            return most;
        };
        let bits_from = |index: usize| {
            let (byte, bit) = self.place(index);
            self.word(byte) >> bit
        };
        let mut common = 0;
        while common < most {
            let differing = bits_from(a + common) ^ bits_from(b + common);
            let equal = differing.trailing_zeros() / self.width;
            if equal < per_word {
                return most.min(common + equal as usize);
            }
            common += per_word as usize;
        }
        most
    }

    /// The heap that the array keeps.
    pub fn heap_bytes(&self) -> usize {
        self.bytes.len()
    }
}

impl fmt::Debug for Packed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packed")
            .field("len", &self.len)
            .field("width", &self.width)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_every_width_read_back_and_leave_their_neighbours_alone() {
        let mut rng = fastrand::Rng::with_seed(3);
        for width in 0..=Packed::WIDEST {
            let most = low_mask(width);
            let mut values: Vec<u64> = (0..70).map(|_| rng.u64(..=most)).chain([most]).collect();
            let mut packed = Packed::from_values(values.iter().copied());
            assert_eq!(packed.heap_bytes(), 71 * width as usize / 8 + 8);
            for _ in 0..40 {
                let (index, value) = (rng.usize(..71), rng.u64(..=most) as usize);
                packed.set(index, value);
                values[index] = value as u64;
            }
            assert!((0..71).map(|index| packed.get_wide(index)).eq(values));
        }
    }
}
