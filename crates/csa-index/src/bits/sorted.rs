//! A sorted list of integers in Elias-Fano form, cut into groups of 64.
//!
//! A group keeps its first value whole. The distances from it are split into low parts, packed at
//! the group's own width, and high parts, in unary in two words. So clustered values cost less,
//! and no query scans, however unevenly the values lie.

use super::{BitWriter, Bits, bit_length, low_mask, select_in_two};

const GROUP: usize = 64;
const HIGH_WORDS: u32 = 2;

/// Takes values in order and makes a [`Sorted`].
pub(crate) struct SortedWriter {
    firsts: Vec<u64>,
    starts: Vec<u32>,
    bits: BitWriter,
    group: [u64; GROUP],
    len: usize,
}

impl SortedWriter {
    pub(crate) fn new() -> Self {
        Self {
            firsts: Vec::new(),
            starts: vec![0],
            bits: BitWriter::default(),
            group: [0; GROUP],
            len: 0,
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, value: u64) {
        self.group[self.len % GROUP] = value;
        self.len += 1;
        if self.len.is_multiple_of(GROUP) {
            self.write_group(GROUP);
        }
    }

    fn write_group(&mut self, len: usize) {
        let values = &self.group[..len];
        let first = values[0];
        let width = bit_length((values[len - 1] - first) / GROUP as u64);
        let highs = values.iter().zip(0..).fold(0u128, |highs, (value, k)| {
            highs | 1 << (((value - first) >> width) + k)
        });
        let start = (self.bits.len() / 64) as u32;
        self.bits.push(highs as u64, 64);
        self.bits.push((highs >> 64) as u64, 64);
        for value in values {
            self.bits.push((value - first) & low_mask(width), width);
        }
        self.firsts.push(first);
        self.starts.push(start + HIGH_WORDS + width);
    }

    pub(crate) fn finish(mut self) -> Sorted {
        if !self.len.is_multiple_of(GROUP) {
            self.write_group(self.len % GROUP);
        }
        Sorted {
            firsts: self.firsts.into_boxed_slice(),
            starts: self.starts.into_boxed_slice(),
            bits: self.bits.finish(),
            len: self.len,
        }
    }
}

/// Values that never fall, in about 4 + log(mean gap) bits each.
#[derive(Clone)]
pub(crate) struct Sorted {
    firsts: Box<[u64]>,
    /// The word at which each group starts. A full group takes one word for each bit of its
    /// width, so the next start tells the width.
    starts: Box<[u32]>,
    bits: Bits,
    len: usize,
}

/// One group, ready to be read.
struct Group<'a> {
    bits: &'a Bits,
    first: u64,
    highs: [u64; 2],
    lows_at: usize,
    width: u32,
}

impl Group<'_> {
    #[inline]
    fn low(&self, k: u32) -> u64 {
        let place = self.lows_at + (k * self.width) as usize;
        self.bits.read(place, self.width)
    }

    /// Value `k`, whose bit among the highs is at `place`.
    #[inline]
    fn value(&self, k: u32, place: u32) -> u64 {
        self.first + (u64::from(place - k) << self.width | self.low(k))
    }

    #[inline]
    fn highs_from(&self, place: u32) -> u128 {
        let highs = u128::from(self.highs[1]) << 64 | u128::from(self.highs[0]);
        highs.checked_shr(place).unwrap_or(0)
    }
}

impl Sorted {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn group(&self, index: usize) -> Group<'_> {
        let (end, start) = (self.starts[index + 1], self.starts[index]);
        let place = start as usize * 64;
        Group {
            bits: &self.bits,
            first: self.firsts[index],
            highs: [self.bits.window(place), self.bits.window(place + 64)],
            lows_at: place + HIGH_WORDS as usize * 64,
            width: end - start - HIGH_WORDS,
        }
    }

    /// The value at `index`, in constant time.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> u64 {
        let (group, k) = (self.group(index / GROUP), (index % GROUP) as u32);
        group.value(k, select_in_two(group.highs, k))
    }

    /// The values at `index` and after it, for little more than the cost of one.
    #[inline]
    pub(crate) fn pair(&self, index: usize) -> (u64, u64) {
        let (group, k) = (self.group(index / GROUP), (index % GROUP) as u32);
        let place = select_in_two(group.highs, k);
        let next = if k as usize == GROUP - 1 {
            self.firsts[index / GROUP + 1]
        } else {
            let gap = group.highs_from(place + 1).trailing_zeros();
            group.value(k + 1, place + 1 + gap)
        };
        (group.value(k, place), next)
    }

    /// As [`slice::binary_search`], for a list without repeats.
    #[inline]
    pub(crate) fn search(&self, value: u64) -> Result<usize, usize> {
        let Some(index) = (self.firsts.partition_point(|&first| first <= value)).checked_sub(1)
        else {
            return Err(0);
        };
        let (group, before) = (self.group(index), index * GROUP);
        let distance = value - group.first;
        let high = distance >> group.width;
        if high >= GROUP as u64 {
            return Err(self.len.min(before + GROUP));
        }
        // The values with this high part follow zero number `high`, counting one in front.
        let [low_word, high_word] = group.highs;
        let zeros = [!(low_word << 1), !(high_word << 1 | low_word >> 63)];
        let place = select_in_two(zeros, high as u32);
        let from = place - high as u32;
        let until = from + group.highs_from(place).trailing_ones();
        let low = distance & low_mask(group.width);
        match (from..until)
            .map(|k| (k, group.low(k)))
            .find(|&(_, found)| found >= low)
        {
            Some((k, found)) if found == low => Ok(before + k as usize),
            Some((k, _)) => Err(before + k as usize),
            None => Err(before + until as usize),
        }
    }

    /// The index of the last value that is at most `value`. The first must be.
    #[inline]
    pub(crate) fn floor(&self, value: u64) -> usize {
        self.search(value).unwrap_or_else(|after| after - 1)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.firsts) + size_of_val(&*self.starts) + self.bits.heap_bytes()
    }
}

impl FromIterator<u64> for Sorted {
    fn from_iter<I: IntoIterator<Item = u64>>(values: I) -> Self {
        let mut writer = SortedWriter::new();
        values.into_iter().for_each(|value| writer.push(value));
        writer.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_slice_on_even_and_clustered_values() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..400 {
            let (least_shift, base) = (rng.u32(..64), rng.u64(..) >> rng.u32(..64));
            let shifts = least_shift..=rng.u32(least_shift..64);
            let mut values: Vec<u64> = (0..rng.usize(..300))
                .map(|_| base.wrapping_add(rng.u64(..) >> rng.u32(shifts.clone())))
                .collect();
            values.extend([0, u64::MAX].into_iter().filter(|_| rng.bool()));
            values.sort_unstable();
            values.dedup();
            let sorted: Sorted = values.iter().copied().collect();
            for (index, &value) in values.iter().enumerate() {
                assert_eq!(sorted.get(index), value);
                if let Some(&next) = values.get(index + 1) {
                    assert_eq!(sorted.pair(index), (value, next));
                }
                for probe in [
                    value,
                    value.wrapping_sub(1),
                    value.wrapping_add(1),
                    rng.u64(..),
                ] {
                    assert_eq!(sorted.search(probe), values.binary_search(&probe));
                }
            }
        }
    }
}
