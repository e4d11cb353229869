//! A fixed string of bits with rank and select, for a seventh more space.

use super::{Flags, low_mask, select_in_two};

/// Bits are counted by block, and within a block by each pair of words.
const BLOCK: usize = 512;
const PAIR: usize = 128;
const PAIRS: usize = BLOCK / PAIR;
/// The block of one bit in this many of each value is noted.
const HINT_EVERY: usize = 2048;

#[derive(Clone, Copy)]
struct Counts {
    before_block: u32,
    /// The ones in the block before each of its pairs but the first, 10 bits for each.
    before_pairs: u32,
}

impl Counts {
    #[inline]
    fn ones_before(self, pair: usize) -> usize {
        let within = (u64::from(self.before_pairs) << 10 >> (10 * pair)) & low_mask(10);
        self.before_block as usize + within as usize
    }
}

#[derive(Clone)]
pub(crate) struct RankedBits {
    bits: Flags,
    counts: Box<[Counts]>,
    /// For zeros and for ones. Each list ends with the last block.
    hints: [Box<[u32]>; 2],
}

/// How many of the first `len` bits equal `bit`, if `ones` of them are ones.
#[inline]
fn equal_to(bit: bool, ones: usize, len: usize) -> usize {
    std::hint::select_unpredictable(bit, ones, len - ones)
}

impl RankedBits {
    /// Cleared flags for `len` bits, in the whole blocks that [`Self::new`] needs.
    pub(crate) fn blank(len: usize) -> Flags {
        Flags::up_to(len | (BLOCK - 1))
    }

    /// About what `len` bits would take, with the structure itself.
    pub(crate) fn estimate_bytes(len: usize) -> usize {
        let blocks = len / BLOCK + 1;
        size_of::<Self>() + blocks * (BLOCK / 8 + size_of::<Counts>()) + 4 * (len / HINT_EVERY + 4)
    }

    pub(crate) fn new(bits: Flags) -> Self {
        let (mut counts, mut hints, mut ones) = (Vec::new(), [Vec::new(), Vec::new()], 0);
        for (index, block) in bits.words().chunks(BLOCK / 64).enumerate() {
            let (before_block, mut before_pairs) = (ones, 0);
            for (pair, words) in block.chunks(2).enumerate() {
                before_pairs |= u64::from(ones - before_block) << (10 * pair) >> 10;
                ones += words[0].count_ones() + words[1].count_ones();
            }
            counts.push(Counts {
                before_block,
                before_pairs: before_pairs as u32,
            });
            for (bit, hints) in [false, true].into_iter().zip(&mut hints) {
                let seen = equal_to(bit, ones as usize, (index + 1) * BLOCK);
                hints.resize(seen.div_ceil(HINT_EVERY), index as u32);
            }
        }
        let last_block = counts.len() as u32 - 1;
        Self {
            bits,
            counts: counts.into_boxed_slice(),
            hints: hints.map(|hints| hints.into_iter().chain([last_block]).collect()),
        }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> bool {
        self.bits.get(index)
    }

    /// How many bits before `index` equal `bit`.
    #[inline]
    pub(crate) fn rank(&self, bit: bool, index: usize) -> usize {
        let before_pair = self.counts[index / BLOCK].ones_before(index / PAIR % PAIRS);
        let first_word = self.bits.words()[index / PAIR * 2].count_ones() as usize;
        let in_pair = first_word * (index / 64 % 2) + self.bits.rank_in_word(index) as usize;
        equal_to(bit, before_pair + in_pair, index)
    }

    /// The place of the bit equal to `bit` that has `rank` such bits before it.
    #[inline]
    pub(crate) fn select(&self, bit: bool, rank: usize) -> usize {
        let before = |block: usize, pair: usize| {
            equal_to(
                bit,
                self.counts[block].ones_before(pair),
                block * BLOCK + pair * PAIR,
            )
        };
        let hints = &self.hints[usize::from(bit)][rank / HINT_EVERY..];
        let (mut block, mut len) = (hints[0] as usize, (hints[1] - hints[0]) as usize + 1);
        while len > 1 {
            let middle = block + len / 2;
            block = std::hint::select_unpredictable(before(middle, 0) <= rank, middle, block);
            len -= len / 2;
        }
        let pair = (1..PAIRS)
            .filter(|&pair| before(block, pair) <= rank)
            .count();
        let start = block * BLOCK + pair * PAIR;
        let flip = u64::from(bit).wrapping_sub(1);
        let words = &self.bits.words()[start / 64..];
        let rest = (rank - before(block, pair)) as u32;
        start + select_in_two([words[0] ^ flip, words[1] ^ flip], rest) as usize
    }

    pub(crate) fn bit_bytes(&self) -> usize {
        self.bits.heap_bytes()
    }

    pub(crate) fn directory_bytes(&self) -> usize {
        size_of_val(&*self.counts) + size_of_val(&*self.hints[0]) + size_of_val(&*self.hints[1])
    }
}
