//! A multiset of heights.

use crate::tables::{reserve, vec_bytes};

/// Pairs of a height and its count, sorted. With r rows in all there are at most √(2r) pairs, so
/// moving them along is cheap.
#[derive(Clone, Debug, Default)]
pub(super) struct Heights(Vec<(u32, u32)>);

impl Heights {
    fn search(&self, height: usize) -> Result<usize, usize> {
        self.0
            .binary_search_by_key(&height, |&(height, _)| height as usize)
    }

    /// Returns how many have that height now.
    pub(super) fn insert(&mut self, height: usize) -> usize {
        let place = self.search(height).unwrap_or_else(|place| {
            reserve(&mut self.0, 1);
            self.0.insert(place, (height as u32, 0));
            place
        });
        self.0[place].1 += 1;
        self.0[place].1 as usize
    }

    /// Returns how many have that height now.
    pub(super) fn remove(&mut self, height: usize) -> usize {
        let place = self.search(height).expect("the height was inserted");
        self.0[place].1 -= 1;
        let left = self.0[place].1 as usize;
        if left == 0 {
            self.0.remove(place);
        }
        left
    }

    pub(super) fn max(&self) -> usize {
        self.0.last().map_or(0, |&(height, _)| height as usize)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.0)
    }
}
