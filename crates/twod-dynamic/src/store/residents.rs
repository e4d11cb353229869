//! The patterns to visit after a segment of plain rows has been compacted.
//!
//! The filter compares a pattern where it lies, by the indexes of its rows in one segment, and a
//! compaction changes those. So each pattern is a *resident* of the segment of its first row.

use twod_core::{RowId, Slot};

use super::names::SegmentId;
use crate::tables::{reserve, trim, vec_bytes};

/// A pattern's segment, and its index among the residents there. Without padding, it leaves a
/// pattern's record at 32 bytes.
#[derive(Clone, Copy, Debug, Default)]
#[repr(Rust, packed(2))]
pub(crate) struct Home {
    pub(crate) segment: SegmentId,
    pub(crate) place: u32,
}

#[derive(Clone, Debug, Default)]
struct List {
    slots: Vec<Slot>,
    /// The sum of their heights.
    rows: usize,
}

/// By segment.
#[derive(Clone, Debug, Default)]
pub(super) struct Residents(Vec<List>);

impl Residents {
    pub(super) fn of(&self, segment: SegmentId) -> &[Slot] {
        self.0.get(segment.index()).map_or(&[], |list| &list.slots)
    }

    /// The bytes of indexes that a compaction of `segment` makes stale.
    pub(super) fn weight(&self, segment: SegmentId) -> usize {
        (self.0.get(segment.index())).map_or(0, |list| list.rows * size_of::<RowId>())
    }

    pub(super) fn insert(&mut self, segment: SegmentId, slot: Slot, height: usize) -> Home {
        let list = self.list(segment);
        reserve(&mut list.slots, 1);
        list.slots.push(slot);
        list.rows += height;
        let place = list.slots.len() as u32 - 1;
        Home { segment, place }
    }

    /// Takes a pattern out, and returns the one that now has its place.
    pub(super) fn remove(&mut self, home: Home, height: usize) -> Option<Slot> {
        let list = self.list(home.segment);
        list.slots.swap_remove(home.place as usize);
        trim(&mut list.slots);
        list.rows -= height;
        list.slots.get(home.place as usize).copied()
    }

    /// Moves the residents of `from` to `into`. Their homes are then stale.
    pub(super) fn merge(&mut self, into: SegmentId, from: SegmentId) {
        if let Some(moved) = self.0.get_mut(from.index()).map(std::mem::take) {
            let list = self.list(into);
            list.slots = [&list.slots[..], &moved.slots].concat();
            list.rows += moved.rows;
        }
    }

    fn list(&mut self, segment: SegmentId) -> &mut List {
        if let Some(missing) = (segment.index() + 1).checked_sub(self.0.len()) {
            reserve(&mut self.0, missing);
            self.0.resize_with(segment.index() + 1, List::default);
        }
        &mut self.0[segment.index()]
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let slots = self.0.iter().map(|list| vec_bytes(&list.slots));
        vec_bytes(&self.0) + slots.sum::<usize>()
    }
}
