//! The entries of hashes that are too common to stay among a page's packed ones.

use std::ops::Range;

use twod_approx::vec_bytes;

use super::Entry;
use crate::piece::{Pieces, Role};

/// A longer list is continued in another, so that no update copies or purges more than this at once.
const MAX_LIST_LEN: usize = 1 << 16;

/// Entries of one group under one hash. Groups are kept apart so that a search can skip, in O(1), a
/// group that has run out of budget.
#[derive(Clone, Debug)]
pub(crate) struct EntryList<G> {
    hash: u32,
    pub(crate) group: G,
    pub(crate) entries: Vec<Entry>,
}

/// The lists of one page, sorted by hash. A hash's newest list is its last, and none is empty.
#[derive(Clone, Debug)]
pub(super) struct Lists<G>(Vec<EntryList<G>>);

impl<G> Default for Lists<G> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<G: Copy + Eq> Lists<G> {
    #[inline]
    fn places_of(&self, hash: u32) -> Range<usize> {
        let start = self.0.partition_point(|list| list.hash < hash);
        let len = self.0[start..].partition_point(|list| list.hash == hash);
        start..start + len
    }

    #[inline]
    pub(super) fn of(&self, hash: u32) -> &[EntryList<G>] {
        &self.0[self.places_of(hash)]
    }

    /// The distinct hashes, in order.
    pub(super) fn hashes(&self) -> impl Iterator<Item = u32> {
        let by_hash = self.0.chunk_by(|a, b| a.hash == b.hash);
        by_hash.map(|lists| lists[0].hash)
    }

    /// Amortised O(lists of the hash).
    pub(super) fn push(&mut self, hash: u32, group: G, entry: Entry) {
        let places = self.places_of(hash);
        let has_room =
            |list: &&mut EntryList<G>| list.group == group && list.entries.len() < MAX_LIST_LEN;
        match self.0[places.clone()].iter_mut().rfind(has_room) {
            Some(list) => list.entries.push(entry),
            None => self.0.insert(
                places.end,
                EntryList {
                    hash,
                    group,
                    entries: vec![entry],
                },
            ),
        }
    }

    /// Purges the first list at or after `cursor`, which is a hash and a place among that hash's
    /// lists, and moves the cursor past it. Returns the entries that it read, or `None` at the end.
    pub(super) fn purge_next(
        &mut self,
        cursor: &mut (u32, usize),
        pieces: &Pieces<impl Role>,
    ) -> Option<usize> {
        let places = self.places_of(cursor.0);
        let at = places.end.min(places.start + cursor.1);
        let list = self.0.get_mut(at)?;
        if list.hash != cursor.0 {
            *cursor = (list.hash, 0);
        }
        let read = list.entries.len();
        list.entries.retain(|entry| pieces.is_live(entry.piece));
        list.entries.shrink_to_fit();
        if list.entries.is_empty() {
            self.0.remove(at);
        } else {
            cursor.1 += 1;
        }
        Some(read)
    }

    /// Takes away the lists of `hash` and above.
    pub(super) fn split_off(&mut self, hash: u32) -> Self {
        Self(self.0.split_off(self.places_of(hash).start))
    }

    /// Takes all the lists of `later`, whose hashes must be above its own.
    pub(super) fn append(&mut self, later: &mut Self) {
        self.0.append(&mut later.0);
    }

    /// Gives back the room within the lists.
    pub(super) fn shrink_entries(&mut self) {
        (self.0.iter_mut()).for_each(|list| list.entries.shrink_to_fit());
    }

    /// Gives back the room for more lists, but not that within them.
    pub(super) fn shrink_to_fit(&mut self) {
        self.0.shrink_to_fit();
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let entries = self.0.iter().map(|list| vec_bytes(&list.entries));
        vec_bytes(&self.0) + entries.sum::<usize>()
    }
}
