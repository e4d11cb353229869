//! A hash table of plain rows, by fingerprint.

use hashbrown::HashTable;
use twod_grid::Symbol;

use super::fingerprint::RollingHash;
use super::plain_naming::{PlainRowSet, name_by_fingerprints};
use super::rows::{Naming, RowNamer, RowSlab, RowStore};
use crate::counters::Counters;
use crate::ids::RowId;

/// A set of distinct rows of one width, by fingerprint. It holds names alone: each call is given
/// the rows' cells.
#[derive(Clone, Debug)]
pub struct RowTable {
    width: usize,
    hash: RollingHash,
    names: HashTable<RowId>,
    filter: BitFilter,
    /// How many more rows the filter takes before it is built again. Removal leaves its bits set.
    filter_room: usize,
}

impl RowTable {
    /// An empty table for rows of `width`, with room for `capacity` of them. Fingerprints are cut to
    /// `bits`: 64, unless a test wants collisions.
    pub fn new(width: usize, capacity: usize, bits: u32) -> Self {
        let filter = BitFilter::new(capacity);
        Self {
            width,
            hash: RollingHash::new(width, bits),
            names: HashTable::with_capacity(capacity),
            filter_room: filter.capacity(),
            filter,
        }
    }

    /// The name of `row`. If it is new, it is entered as `fresh`, and the caller must store it
    /// under that name before the next call. O(m), expected and amortised.
    pub fn insert<'a, T: Symbol>(
        &mut self,
        row: &[T],
        fresh: RowId,
        cells_of: impl Fn(RowId) -> &'a [T],
    ) -> RowId {
        let hash = self.hash;
        let fingerprint = hash.fingerprint(RollingHash::sum(row));
        if let Some(&name) = self.names.find(fingerprint, |&name| cells_of(name) == row) {
            return name;
        }
        // Left to itself, a table that removals have filled with tombstones may double.
        let roomier = self.names.len() + self.names.len() / 8 + 1;
        if self.names.len() == self.names.capacity() {
            self.rebuild(roomier, &cells_of);
        } else if self.filter_room == 0 {
            self.refill_filter(roomier, &cells_of, |_, _| ());
        }
        self.filter_room -= 1;
        self.filter.insert(fingerprint);
        let rehash = |&name: &RowId| hash.fingerprint(RollingHash::sum(cells_of(name)));
        self.names.insert_unique(fingerprint, fresh, rehash);
        fresh
    }

    /// Takes out the row `name`, whose cells are `row`. O(m), expected.
    pub fn remove<T: Symbol>(&mut self, name: RowId, row: &[T]) {
        let fingerprint = self.hash.fingerprint(RollingHash::sum(row));
        if let Ok(entry) = self.names.find_entry(fingerprint, |&known| known == name) {
            entry.remove();
        }
    }

    /// Gives back the room that the rows do not need, if that is half or more. O(m) a row if so.
    pub fn shrink_to_fit<'a, T: Symbol>(&mut self, cells_of: impl Fn(RowId) -> &'a [T]) {
        if 2 * self.names.len() <= self.names.capacity() {
            self.rebuild(self.names.len(), cells_of);
        }
    }

    fn fingerprint<T: Symbol>(&self, row: &[T]) -> u64 {
        self.hash.fingerprint(RollingHash::sum(row))
    }

    fn rebuild<'a, T: Symbol>(&mut self, capacity: usize, cells_of: impl Fn(RowId) -> &'a [T]) {
        let hash = self.hash;
        let rehash = |&name: &RowId| hash.fingerprint(RollingHash::sum(cells_of(name)));
        let mut names = HashTable::with_capacity(capacity);
        self.refill_filter(capacity, &cells_of, |name, fingerprint| {
            names.insert_unique(fingerprint, name, rehash);
        });
        self.names = names;
    }

    /// Builds the filter again, and shows each row's fingerprint to `visit`. The rows are read in the
    /// order of their names, which is that of their cells in memory.
    fn refill_filter<'a, T: Symbol>(
        &mut self,
        capacity: usize,
        cells_of: impl Fn(RowId) -> &'a [T],
        mut visit: impl FnMut(RowId, u64),
    ) {
        let bound = self.names.iter().map(|name| name.index() / 64 + 1).max();
        let mut live = vec![0u64; bound.unwrap_or(0)];
        for name in self.names.iter().map(|name| name.index()) {
            live[name / 64] |= 1 << (name % 64);
        }
        self.filter = BitFilter::new(capacity);
        // Allow 50% extra for the bits of removed rows, so that the filter is seldom rebuilt.
        self.filter_room = self.filter.capacity() / 2 * 3 - self.names.len();
        let mut batch = Vec::with_capacity(64);
        for (first, bits) in (0..).step_by(64).zip(live) {
            let names = (0..64)
                .filter(|bit| bits >> bit & 1 == 1)
                .map(|bit| RowId::new(first + bit));
            batch.extend(names.map(|name| (name, self.fingerprint(cells_of(name)))));
            for (name, fingerprint) in batch.drain(..) {
                self.filter.insert(fingerprint);
                visit(name, fingerprint);
            }
        }
    }

    /// The bytes of heap that the table keeps.
    pub fn heap_bytes(&self) -> usize {
        self.names.allocation_size() + size_of_val(&*self.filter.words)
    }

    /// The table with its rows' cells, ready to name text.
    pub fn namer<'a, T: Symbol>(&'a self, cells: &'a [T]) -> impl RowNamer<T> + 'a {
        TableNamer {
            table: self,
            rows: RowSlab::new(cells, self.width),
        }
    }
}

struct TableNamer<'a, T> {
    table: &'a RowTable,
    rows: RowSlab<'a, T>,
}

impl<T: Symbol> PlainRowSet<T> for TableNamer<'_, T> {
    #[inline]
    fn hash(&self) -> (RollingHash, usize) {
        (self.table.hash, self.table.width)
    }

    #[inline]
    fn store(&self) -> &impl RowStore<T> {
        &self.rows
    }

    #[inline]
    fn row(&self, name: RowId) -> &[T] {
        self.rows.row(name)
    }

    #[inline]
    fn may_contain(&self, fingerprint: u64) -> bool {
        self.table.filter.may_contain(fingerprint)
    }

    #[inline]
    fn find(&self, fingerprint: u64, mut is_it: impl FnMut(RowId) -> bool) -> Option<RowId> {
        let names = &self.table.names;
        names.find(fingerprint, |&name| is_it(name)).copied()
    }
}

impl<T: Symbol> RowNamer<T> for TableNamer<'_, T> {
    fn name_windows(&self, text: &[T], naming: &mut Naming, counters: &mut Counters) {
        name_by_fingerprints(self, text, naming, counters);
    }
}

/// Two bits of one word for each fingerprint, and 16 bits or more a row: about 1 in 60 passes.
#[derive(Clone, Debug)]
struct BitFilter {
    words: Box<[u64]>,
    /// The shift that turns a fingerprint into the index of its word.
    shift: u32,
}

impl BitFilter {
    const ROWS_PER_WORD: usize = 4;

    fn new(capacity: usize) -> Self {
        let words = capacity
            .div_ceil(Self::ROWS_PER_WORD)
            .next_power_of_two()
            .max(16);
        Self {
            words: vec![0; words].into(),
            shift: u64::BITS - words.ilog2(),
        }
    }

    fn capacity(&self) -> usize {
        self.words.len() * Self::ROWS_PER_WORD
    }

    #[inline]
    fn place(&self, fingerprint: u64) -> (usize, u64) {
        let bits = (1 << (fingerprint & 63)) | (1 << ((fingerprint >> 6) & 63));
        ((fingerprint >> self.shift) as usize, bits)
    }

    fn insert(&mut self, fingerprint: u64) {
        let (word, bits) = self.place(fingerprint);
        self.words[word] |= bits;
    }

    #[inline]
    fn may_contain(&self, fingerprint: u64) -> bool {
        let (word, bits) = self.place(fingerprint);
        self.words[word] & bits == bits
    }
}
