//! A buffer of hashes whose vectors each fill one cache line.

use std::ops::{Deref, DerefMut};

use crate::kernels::VECTOR;

/// The allocator aligns to 16 bytes only, and a vector across two lines costs two accesses.
#[derive(Debug, Default)]
pub(crate) struct Words {
    room: Vec<u32>,
    start: usize,
    len: usize,
}

impl Words {
    /// The words keep their values unless the buffer is longer than it ever was.
    #[inline]
    pub(crate) fn set_len(&mut self, len: usize) {
        if self.start + len > self.room.len() {
            self.room = vec![0; len + VECTOR];
            self.start = self.room.as_ptr().addr().wrapping_neg() / size_of::<u32>() % VECTOR;
        }
        self.len = len;
    }
}

impl Deref for Words {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.room[self.start..][..self.len]
    }
}

impl DerefMut for Words {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.room[self.start..][..self.len]
    }
}
