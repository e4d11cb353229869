//! The dynamic automaton's table of patterns, in which equal patterns are linked both ways.

use alloc::vec::Vec;

use crate::ids::NO_PATTERN;
use crate::{State, reserve_gently, vec_bytes};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    /// `State::START` while the id is free.
    pub(crate) end: State,
    pub(crate) len: u32,
    /// The next equal pattern, or the next free id.
    pub(crate) next: u32,
    pub(crate) previous: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Patterns {
    entries: Vec<Entry>,
    first_free: u32,
    live: usize,
}

impl Patterns {
    pub(crate) fn new() -> Self {
        Self {
            entries: Vec::new(),
            first_free: NO_PATTERN,
            live: 0,
        }
    }

    pub(crate) fn live(&self) -> usize {
        self.live
    }

    /// Live and free ids together.
    pub(crate) fn slots(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> Option<Entry> {
        self.entries
            .get(id as usize)
            .copied()
            .filter(|entry| entry.end != State::START)
    }

    /// The entry of an id known to be live.
    #[inline]
    pub(crate) fn entry(&self, id: u32) -> Entry {
        self.entries[id as usize]
    }

    /// Adds a pattern in front of `next`, the head of the list of those equal to it.
    pub(crate) fn push_front(&mut self, end: State, len: u32, next: u32) -> u32 {
        let entry = Entry {
            end,
            len,
            next,
            previous: NO_PATTERN,
        };
        let mut id = self.first_free;
        if let Some(free) = self.entries.get_mut(id as usize) {
            self.first_free = core::mem::replace(free, entry).next;
        } else {
            id = self.entries.len() as u32;
            reserve_gently(&mut self.entries, id as usize + 1);
            self.entries.push(entry);
        }
        if let Some(next) = self.entries.get_mut(next as usize) {
            next.previous = id;
        }
        self.live += 1;
        id
    }

    /// Frees `id`, and returns its entry as it was.
    pub(crate) fn unlink(&mut self, id: u32) -> Option<Entry> {
        let entry = self.get(id)?;
        if let Some(next) = self.entries.get_mut(entry.next as usize) {
            next.previous = entry.previous;
        }
        if let Some(previous) = self.entries.get_mut(entry.previous as usize) {
            previous.next = entry.next;
        }
        self.entries[id as usize] = Entry {
            end: State::START,
            next: self.first_free,
            ..entry
        };
        self.first_free = id;
        self.live -= 1;
        Some(entry)
    }

    /// Renumbers the end states and reports each list's head. The lowest free ids will be given
    /// first, so that the table can shrink from its end.
    pub(crate) fn compact(
        &mut self,
        renumber: impl Fn(State) -> State,
        mut head: impl FnMut(State, u32),
    ) {
        while self
            .entries
            .pop_if(|entry| entry.end == State::START)
            .is_some()
        {}
        self.entries
            .shrink_to(self.entries.len() + self.entries.len() / 8);
        self.first_free = NO_PATTERN;
        for (id, entry) in self.entries.iter_mut().enumerate().rev() {
            if entry.end == State::START {
                entry.next = core::mem::replace(&mut self.first_free, id as u32);
                continue;
            }
            entry.end = renumber(entry.end);
            if entry.previous == NO_PATTERN {
                head(entry.end, id as u32);
            }
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.entries)
    }
}
