//! The slots of each pattern of a dynamic dictionary, by its id.

use hashbrown::HashMap;
use smallvec::SmallVec;
use twod_core::Slot;
use twod_grid::PatternId;

/// A table shrinks once it has room for this many times its patterns, so removals pay for that.
const MAX_ROOM: usize = 3;

#[derive(Debug, Default)]
pub(super) struct IdTable {
    /// The slot of each pattern as it was given.
    given: HashMap<PatternId, Slot>,
    /// The slots of its other forms. Without symmetries this stays empty.
    transformed: HashMap<PatternId, SmallVec<[Slot; 3]>>,
}

impl IdTable {
    pub(super) fn len(&self) -> usize {
        self.given.len()
    }

    /// In any order.
    pub(super) fn ids(&self) -> impl Iterator<Item = PatternId> {
        self.given.keys().copied()
    }

    /// The slot of the pattern as it was given.
    pub(super) fn get(&self, id: PatternId) -> Option<Slot> {
        self.given.get(&id).copied()
    }

    /// Adds the slot of a pattern's next form. The first must be the pattern as it was given.
    pub(super) fn push(&mut self, id: PatternId, slot: Slot) {
        if *self.given.entry(id).or_insert(slot) != slot {
            self.transformed.entry(id).or_default().push(slot);
        }
    }

    /// Follows one of a pattern's forms to another slot.
    pub(super) fn replace(&mut self, id: PatternId, from: Slot, to: Slot) {
        let transformed = self.transformed.get_mut(&id).into_iter().flatten();
        let mut slots = self.given.get_mut(&id).into_iter().chain(transformed);
        *slots
            .find(|slot| **slot == from)
            .expect("the pattern has a form there") = to;
    }

    /// Takes a pattern out, and returns its slots: that of the pattern as given first.
    pub(super) fn remove(&mut self, id: PatternId) -> Option<SmallVec<[Slot; 3]>> {
        let given = self.given.remove(&id)?;
        let mut slots = self.transformed.remove(&id).unwrap_or_default();
        slots.insert(0, given);
        if self.given.capacity() > MAX_ROOM * (self.given.len() + 1) {
            self.given.shrink_to_fit();
            self.transformed.shrink_to_fit();
        }
        Some(slots)
    }

    /// O(patterns with several forms).
    pub(super) fn heap_bytes(&self) -> usize {
        let spilled = self.transformed.values().filter(|slots| slots.spilled());
        let slots: usize = spilled.map(SmallVec::capacity).sum();
        self.given.allocation_size()
            + self.transformed.allocation_size()
            + slots * size_of::<Slot>()
    }
}
