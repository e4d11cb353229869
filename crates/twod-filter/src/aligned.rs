//! A buffer of hashes whose vectors each fill one cache line.

use std::ops::{Deref, DerefMut};

/// The hashes in one vector. Buffers of hashes are padded to a multiple of it.
pub(crate) const VECTOR: usize = 16;

/// Words that start on a cache line. The allocator aligns to only 16 bytes, and a vector that
/// straddles two lines costs two accesses.
#[derive(Debug, Default)]
pub(crate) struct AlignedWords {
    buffer: Vec<u32>,
    start: usize,
    len: usize,
}

impl AlignedWords {
    /// Sets the length. The words keep their values unless the buffer has to grow.
    #[inline]
    pub(crate) fn set_len(&mut self, len: usize) {
        if self.start + len > self.buffer.len() {
            self.buffer = vec![0; len + VECTOR];
            self.start = self.buffer.as_ptr().addr().wrapping_neg() / size_of::<u32>() % VECTOR;
        }
        self.len = len;
    }
}

impl Deref for AlignedWords {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.buffer[self.start..][..self.len]
    }
}

impl DerefMut for AlignedWords {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.buffer[self.start..][..self.len]
    }
}
