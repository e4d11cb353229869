//! What one scan remembers. Rows and candidates overlap often only in repetitive text, which asks
//! the same few questions again and again.

use std::marker::PhantomData;

use hashbrown::HashMap;
use twod_grid::Symbol;

use super::rows::RowStore;
use crate::counters::Counters;
use crate::ids::RowId;

/// The latest value of each id, until another id takes its place. It takes no heap until used.
#[derive(Debug, Default)]
pub(super) struct Latest<K, V>(Vec<(u32, V)>, PhantomData<K>);

impl<K: Into<u64>, V: Copy + Default> Latest<K, V> {
    const PLACES: usize = 1024;
    /// No table of a matcher is long enough for this id.
    const VACANT: u32 = u32::MAX;

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub(super) fn get(&self, id: K) -> Option<V> {
        let id = id.into() as u32;
        let &(owner, value) = self.0.get(id as usize % Self::PLACES)?;
        (owner == id).then_some(value)
    }

    #[inline]
    pub(super) fn set(&mut self, id: K, value: V) {
        if self.0.is_empty() {
            self.0.resize(Self::PLACES, (Self::VACANT, V::default()));
        }
        let id = id.into() as u32;
        self.0[id as usize % Self::PLACES] = (id, value);
    }
}

/// The row to the right, and how far to the right it starts.
type Neighbour = (RowId, u32);

/// Answers of [`RowStore::overlap`], in O(dm) words. The table is emptied when it has four answers
/// for each stored row, and before each scan, so one overlap may be asked of the store many times.
#[derive(Debug, Default)]
pub(super) struct Overlaps {
    latest: Latest<RowId, (Neighbour, u32)>,
    all: HashMap<(RowId, Neighbour), u32>,
}

impl Overlaps {
    pub(super) fn clear(&mut self) {
        self.latest.clear();
        self.all.clear();
    }

    /// The remembered answer, or else the store's.
    #[inline]
    pub(super) fn get<T: Symbol>(
        &mut self,
        store: &impl RowStore<T>,
        left: RowId,
        shift: usize,
        right: RowId,
        counters: &mut Counters,
    ) -> usize {
        self.recall(left, shift, right)
            .unwrap_or_else(|| self.ask(store, left, shift, right, counters))
    }

    /// The remembered answer, if there is one.
    #[inline]
    pub(super) fn recall(&mut self, left: RowId, shift: usize, right: RowId) -> Option<usize> {
        let neighbour = (right, shift as u32);
        match self.latest.get(left) {
            Some((latest, length)) if latest == neighbour => Some(length as usize),
            _ => self.look_up(left, neighbour),
        }
    }

    #[inline(never)]
    fn look_up(&mut self, left: RowId, neighbour: Neighbour) -> Option<usize> {
        let length = *self.all.get(&(left, neighbour))?;
        self.latest.set(left, (neighbour, length));
        Some(length as usize)
    }

    /// The store's answer, which is then remembered.
    #[inline(never)]
    pub(super) fn ask<T: Symbol>(
        &mut self,
        store: &impl RowStore<T>,
        left: RowId,
        shift: usize,
        right: RowId,
        counters: &mut Counters,
    ) -> usize {
        counters.store_queries += 1;
        let (length, compared) = store.counted_overlap(left, shift, right);
        counters.overlap_cells += compared as u64;
        self.remember(store.row_count(), (left, shift, right), length);
        length
    }

    /// Records an answer about a store of `rows` rows. A full table is emptied first.
    pub(super) fn remember(
        &mut self,
        rows: usize,
        (left, shift, right): (RowId, usize, RowId),
        length: usize,
    ) {
        if self.all.len() >= 4 * rows + 256 {
            self.all.clear();
        }
        let (neighbour, length) = ((right, shift as u32), length as u32);
        self.all.insert((left, neighbour), length);
        self.latest.set(left, (neighbour, length));
    }
}
