//! A vector in pages, so that growing or shrinking it copies one page at most.

use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

use crate::vec_bytes;

/// The items of a full page. Copying one takes about a millisecond, and the automata of twod's
/// `glyphs` workload fit in the first.
const PAGE_LEN: usize = 1 << 19;

/// A vector whose first page is read as quickly as a `Vec`, and the others with one more load.
#[derive(Clone, Debug)]
pub struct PagedVec<T> {
    first: Vec<T>,
    /// None is empty, and all pages before the last are full.
    rest: Vec<Vec<T>>,
    len: usize,
    is_paged: bool,
}

impl<T> Default for PagedVec<T> {
    fn default() -> Self {
        Self {
            first: Vec::new(),
            rest: Vec::new(),
            len: 0,
            is_paged: true,
        }
    }
}

impl<T> PagedVec<T> {
    /// A vector whose first page has no limit, for a structure that is built once.
    pub(crate) fn contiguous() -> Self {
        Self {
            is_paged: false,
            ..Self::default()
        }
    }

    /// The number of items.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no items.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Appends the items. A page grows by an eighth where a `Vec` would double. Amortised O(1) each.
    #[inline]
    pub fn append(&mut self, mut items: impl ExactSizeIterator<Item = T>) {
        let limit = if self.is_paged { PAGE_LEN } else { usize::MAX };
        while items.len() > 0 {
            if self.rest.last().unwrap_or(&self.first).len() == limit {
                self.rest.push(Vec::new());
            }
            let page = self.rest.last_mut().unwrap_or(&mut self.first);
            let (count, room) = (items.len(), limit - page.len());
            let taken = count.min(room);
            if page.len() + taken > page.capacity() {
                page.reserve_exact((taken + page.len() / 8).min(room));
            }
            page.extend(items.by_ref().take(taken));
            self.len += taken;
        }
    }

    /// Appends one item.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.append(core::iter::once(item));
    }

    /// Keeps the first `len` items, and frees the pages that are then empty.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
        self.rest.truncate(self.len.saturating_sub(1) / PAGE_LEN);
        let before = self.rest.len() * PAGE_LEN;
        let last = self.rest.last_mut().unwrap_or(&mut self.first);
        last.truncate(self.len - before);
    }

    /// Gives back the room beyond `capacity` items.
    pub fn shrink_to(&mut self, capacity: usize) {
        let before = self.rest.len() * PAGE_LEN;
        let last = self.rest.last_mut().unwrap_or(&mut self.first);
        last.shrink_to(capacity.saturating_sub(before));
        self.rest.shrink_to_fit();
    }

    /// Keeps the items that pass `keep`, in their order and in place.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(&T) -> bool)
    where
        T: Clone,
    {
        let mut kept = 0;
        for index in 0..self.len {
            if keep(&self[index]) {
                self[kept] = self[index].clone();
                kept += 1;
            }
        }
        self.truncate(kept);
    }

    /// The heap that the vector keeps, without any that its items own.
    pub fn heap_bytes(&self) -> usize {
        let rest: usize = self.rest.iter().map(vec_bytes).sum();
        vec_bytes(&self.first) + vec_bytes(&self.rest) + rest
    }
}

impl<T> Index<usize> for PagedVec<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        match self.first.get(index) {
            Some(item) => item,
            None => &self.rest[(index / PAGE_LEN).wrapping_sub(1)][index % PAGE_LEN],
        }
    }
}

impl<T> IndexMut<usize> for PagedVec<T> {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut T {
        match self.first.get_mut(index) {
            Some(item) => item,
            None => &mut self.rest[(index / PAGE_LEN).wrapping_sub(1)][index % PAGE_LEN],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_vector_across_the_ends_of_pages() {
        let lens = [5, PAGE_LEN, PAGE_LEN + 1, 3 * PAGE_LEN + 7, 2 * PAGE_LEN, 0];
        for mut paged in [PagedVec::default(), PagedVec::contiguous()] {
            let mut plain: Vec<u32> = Vec::new();
            for len in lens {
                let more = plain.len().min(len) as u32..len as u32;
                paged.append(more.clone());
                plain.extend(more);
                paged.truncate(len);
                plain.truncate(len);
                assert!((0..len).all(|index| paged[index] == plain[index]));
                paged.shrink_to(0);
                assert!(paged.heap_bytes() <= 4 * len + 100);

                paged.retain(|item| item % 9 != 1);
                plain.retain(|item| item % 9 != 1);
                assert_eq!(paged.len(), plain.len());
                assert!((0..plain.len()).all(|index| paged[index] == plain[index]));
                let is_long = plain.len() > PAGE_LEN;
                assert_eq!(!paged.rest.is_empty(), paged.is_paged && is_long);
            }
        }
    }
}
