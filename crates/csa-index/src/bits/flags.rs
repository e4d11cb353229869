//! One changeable bit for each of a range of integers.

#[derive(Clone)]
pub(crate) struct Flags(Box<[u64]>);

impl Flags {
    /// Cleared flags for `0..=last`.
    pub(crate) fn up_to(last: usize) -> Self {
        Self(vec![0; last / 64 + 1].into_boxed_slice())
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> bool {
        (self.0[index / 64] >> (index % 64)) & 1 == 1
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize) {
        self.set_if(index, true);
    }

    #[inline]
    pub(crate) fn set_if(&mut self, index: usize, condition: bool) {
        self.0[index / 64] |= u64::from(condition) << (index % 64);
    }

    /// The flags, 64 to a word, the first in the lowest bit.
    #[inline]
    pub(crate) fn words(&self) -> &[u64] {
        &self.0
    }

    /// How many flags are set before `index` in its own word.
    #[inline]
    pub(crate) fn rank_in_word(&self, index: usize) -> u32 {
        (self.0[index / 64] & super::low_mask(index as u32 % 64)).count_ones()
    }

    /// The set flags, in order.
    pub(crate) fn ones(&self) -> impl Iterator<Item = usize> + Clone {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let nonzero = |rest: u64| (rest != 0).then_some(rest);
            std::iter::successors(nonzero(word), move |rest| nonzero(rest & (rest - 1)))
                .map(move |rest| index * 64 + rest.trailing_zeros() as usize)
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}
