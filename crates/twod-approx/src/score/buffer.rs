//! Working memory for vector loops.

use std::ops::{Deref, DerefMut};

/// The places, or the samples, that one step of a vector loop takes.
pub(super) const LANES: usize = 16;

const CACHE_LINE: usize = 64;

/// A slice that starts on a cache line.
#[derive(Debug, Default)]
pub(super) struct Buffer<T> {
    items: Vec<T>,
    start: usize,
}

impl<T: Copy + Default> Buffer<T> {
    /// Makes room for at least `len` items, whose values are unspecified. Pages that are never written
    /// take no memory.
    pub(super) fn make_room(&mut self, len: usize) {
        if self.len() < len {
            self.items = Vec::new();
            self.items = vec![T::default(); len + CACHE_LINE];
            self.start = self.items.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
        }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[self.start..]
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[self.start..]
    }
}

/// The positions of the bits that are set, lowest first.
#[inline(always)]
pub(super) fn set_lanes(mut lanes: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

/// A bit for each of the first `count` lanes.
#[inline(always)]
pub(super) fn first_lanes(count: usize) -> u16 {
    ((1u32 << count.min(LANES)) - 1) as u16
}
