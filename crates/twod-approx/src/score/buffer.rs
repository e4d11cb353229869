//! Working memory for vector loops.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

/// The places, or the samples, that one step of a vector loop takes.
pub(super) const LANES: usize = 16;

const CACHE_LINE: usize = 64;

/// A slice that starts on a cache line.
#[derive(Debug, Default)]
pub(super) struct Buffer<T> {
    items: Vec<T>,
    start: usize,
    /// Takes the place of `items` in a large buffer.
    #[cfg(target_os = "linux")]
    huge_pages: Option<memmap2::MmapMut>,
}

impl<T: Pod + Default> Buffer<T> {
    /// Makes room for at least `len` items, whose values are unspecified. Pages that are never written
    /// take no memory.
    pub(super) fn make_room(&mut self, len: usize) {
        if self.len() >= len {
            return;
        }
        *self = Self::default();
        #[cfg(target_os = "linux")]
        if let Some(pages) = map_huge_pages(len * size_of::<T>()) {
            self.huge_pages = Some(pages);
            return;
        }
        self.items = vec![T::default(); len + CACHE_LINE];
        self.start = self.items.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
    }
}

/// Maps a large buffer. With ordinary pages, faults take half the time of a search for a 500² pattern
/// in a 1080p photograph.
#[cfg(target_os = "linux")]
fn map_huge_pages(bytes: usize) -> Option<memmap2::MmapMut> {
    const HUGE_PAGE: usize = 2 << 20;
    if bytes < HUGE_PAGE {
        return None;
    }
    let pages = memmap2::MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE)).ok()?;
    pages.advise(memmap2::Advice::HugePage).ok()?;
    Some(pages)
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        #[cfg(target_os = "linux")]
        if let Some(pages) = &self.huge_pages {
            return bytemuck::cast_slice(pages);
        }
        &self.items[self.start..]
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        #[cfg(target_os = "linux")]
        if let Some(pages) = &mut self.huge_pages {
            return bytemuck::cast_slice_mut(pages);
        }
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
