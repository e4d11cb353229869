//! The rows that belong to strings not yet removed.

use std::ops::Range;

use crate::bits::{Flags, low_mask, select};

const BLOCK_WORDS: usize = 8;
const BLOCK: usize = 64 * BLOCK_WORDS;

/// A flag for each removed row, and a Fenwick tree that counts them by block. Each call takes
/// logarithmic time.
#[derive(Clone)]
pub(crate) struct LiveRows {
    removed: Flags,
    /// Entry `i`, from 1, counts the removed rows in the `lowest_bit(i)` blocks before block `i`.
    sums: Box<[u32]>,
    rows: usize,
    len: usize,
}

fn lowest_bit(index: usize) -> usize {
    index & index.wrapping_neg()
}

impl LiveRows {
    pub(crate) fn all(rows: usize) -> Self {
        Self {
            removed: Flags::up_to(rows),
            sums: vec![0; rows / BLOCK + 1].into_boxed_slice(),
            rows,
            len: rows,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn contains(&self, row: usize) -> bool {
        !self.removed.get(row)
    }

    /// Removes a live row.
    pub(crate) fn remove(&mut self, row: usize) {
        self.removed.set(row);
        self.len -= 1;
        let mut index = row / BLOCK + 1;
        while let Some(sum) = self.sums.get_mut(index) {
            *sum += 1;
            index += lowest_bit(index);
        }
    }

    fn count_before(&self, row: usize) -> usize {
        let words = &self.removed.words()[row / BLOCK * BLOCK_WORDS..row / 64];
        let mut removed = words.iter().map(|word| word.count_ones()).sum::<u32>();
        removed += self.removed.rank_in_word(row);
        let mut index = row / BLOCK;
        while index > 0 {
            removed += self.sums[index];
            index -= lowest_bit(index);
        }
        row - removed as usize
    }

    pub(crate) fn count_in(&self, rows: Range<usize>) -> usize {
        self.count_before(rows.end) - self.count_before(rows.start)
    }

    /// Live row number `rank`, from 0.
    fn nth(&self, mut rank: usize) -> Option<usize> {
        if rank >= self.len {
            return None;
        }
        let mut block = 0;
        for span in (0..=self.sums.len().ilog2()).rev().map(|bit| 1 << bit) {
            let live = self
                .sums
                .get(block + span)
                .map(|&sum| span * BLOCK - sum as usize);
            if let Some(live) = live.filter(|&live| live <= rank) {
                (block, rank) = (block + span, rank - live);
            }
        }
        for (index, word) in self
            .removed
            .words()
            .iter()
            .enumerate()
            .skip(block * BLOCK_WORDS)
        {
            match rank.checked_sub(word.count_zeros() as usize) {
                Some(rest) => rank = rest,
                None => return Some(index * 64 + select(!word, rank as u32) as usize),
            }
        }
        None
    }

    /// The first live row that is at least `row`.
    pub(crate) fn first_from(&self, row: usize) -> Option<usize> {
        match !self.removed.words()[row / 64] >> (row % 64) {
            0 => self.nth(self.count_before(row)),
            near => Some(row + near.trailing_zeros() as usize).filter(|&row| row < self.rows),
        }
    }

    /// The last live row that is less than `row`.
    pub(crate) fn last_before(&self, row: usize) -> Option<usize> {
        match !self.removed.words()[row / 64] & low_mask(row as u32 % 64) {
            0 => self.nth(self.count_before(row).checked_sub(1)?),
            near => Some(row / 64 * 64 + near.ilog2() as usize),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.removed.heap_bytes() + size_of_val(&*self.sums)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_list_as_ranges_are_removed() {
        let mut rng = fastrand::Rng::with_seed(3);
        for rows in [1, 64, 511, 512, 513, 2048, 5000] {
            let mut live = LiveRows::all(rows);
            let mut list: Vec<usize> = (0..rows).collect();
            while !list.is_empty() {
                let start = rng.usize(..list.len());
                let end = list.len().min(start + rng.usize(1..1200));
                list.drain(start..end).for_each(|row| live.remove(row));
                for row in 0..=rows {
                    let rank = list.partition_point(|&kept| kept < row);
                    assert_eq!(live.count_in(0..row), rank);
                    assert_eq!(live.first_from(row), list.get(rank).copied());
                    assert_eq!(live.last_before(row), list[..rank].last().copied());
                }
            }
        }
    }
}
