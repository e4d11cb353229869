//! Finding the patterns that are equal: the same size, cells and mask.

use std::hash::{BuildHasher, Hasher};

use bytemuck::cast_slice;
use hashbrown::{DefaultHashBuilder, HashTable};
use twod_grid::Symbol;

use crate::pattern::Pattern;

/// A hash of a pattern's size, cells and mask. It only proposes: patterns are then compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PatternHash(u32);

impl PatternHash {
    /// O(cells).
    pub(crate) fn of<T: Symbol>(pattern: Pattern<'_, T>, state: &DefaultHashBuilder) -> Self {
        let mut hasher = state.build_hasher();
        hasher.write_usize(pattern.cells.width());
        for row in pattern.cells.rows() {
            hasher.write(cast_slice(row));
        }
        for row in pattern.fixed.iter().flat_map(|fixed| fixed.rows()) {
            hasher.write(cast_slice(row));
        }
        let hash = hasher.finish();
        Self((hash ^ (hash >> 32)) as u32)
    }

    /// A table takes both the high and the low bits of 64.
    fn widened(self) -> u64 {
        u64::from(self.0) << 32 | u64::from(self.0)
    }
}

/// The places of distinct patterns, by their hashes. The patterns themselves are kept elsewhere.
#[derive(Debug, Default)]
pub(crate) struct PatternSet {
    places: HashTable<u32>,
    /// By place.
    hashes: Vec<PatternHash>,
}

impl PatternSet {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Self {
            places: HashTable::with_capacity(capacity),
            hashes: Vec::with_capacity(capacity),
        }
    }

    /// The place with this hash for which `is_equal` holds.
    pub(crate) fn find(
        &self,
        hash: PatternHash,
        is_equal: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let is_it = |&at: &u32| self.hashes[at as usize] == hash && is_equal(at as usize);
        self.places
            .find(hash.widened(), is_it)
            .map(|&at| at as usize)
    }

    /// Adds a place that is not in use.
    pub(crate) fn insert(&mut self, hash: PatternHash, place: usize) {
        if self.hashes.len() <= place {
            self.hashes.resize(place + 1, PatternHash::default());
        }
        self.hashes[place] = hash;
        let rehash = |&at: &u32| self.hashes[at as usize].widened();
        self.places
            .insert_unique(hash.widened(), place as u32, rehash);
    }

    pub(crate) fn remove(&mut self, place: usize) {
        let hash = self.hashes[place].widened();
        if let Ok(entry) = self.places.find_entry(hash, |&at| at as usize == place) {
            entry.remove();
        }
    }

    /// Gives back room, given that no place from `bound` on is in use. Amortised O(1) a removal.
    pub(crate) fn truncate(&mut self, bound: usize) {
        self.hashes.truncate(bound);
        if bound < self.hashes.capacity() / 2 {
            self.hashes.shrink_to(bound + bound / 4);
            let rehash = |&at: &u32| self.hashes[at as usize].widened();
            self.places.shrink_to_fit(rehash);
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.places.allocation_size() + self.hashes.capacity() * size_of::<PatternHash>()
    }
}

/// The distinct patterns of a batch, in the order of their first arrival.
pub(crate) struct DistinctPatterns<'a, T: Symbol> {
    pub(crate) patterns: Vec<Pattern<'a, T>>,
    set: PatternSet,
}

impl<'a, T: Symbol> DistinctPatterns<'a, T> {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        let set = PatternSet::with_capacity(capacity);
        let patterns = Vec::new();
        Self { patterns, set }
    }

    /// The place in `patterns` of the one that equals `pattern`, which is added if there is none.
    pub(crate) fn place_of(&mut self, hash: PatternHash, pattern: Pattern<'a, T>) -> usize {
        let known = self.set.find(hash, |at| self.patterns[at].equals(pattern));
        known.unwrap_or_else(|| {
            self.set.insert(hash, self.patterns.len());
            self.patterns.push(pattern);
            self.patterns.len() - 1
        })
    }

    pub(crate) fn hash_at(&self, place: usize) -> PatternHash {
        self.set.hashes[place]
    }

    /// Frees the hashes.
    pub(crate) fn into_patterns(self) -> Vec<Pattern<'a, T>> {
        self.patterns
    }
}
