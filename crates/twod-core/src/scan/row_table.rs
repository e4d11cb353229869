//! Naming rows that are stored plainly: a fingerprint finds a candidate, and a comparison verifies it.

use std::hint::black_box;

use hashbrown::HashTable;
use lyndon::common_prefix;
use twod_grid::Symbol;

use super::fingerprint::RollingHash;
use super::rows::{Naming, RowCells, RowNamer, RowSlab};
use crate::counters::Counters;
use crate::ids::RowId;

/// An overlap of up to this many cells is compared again instead of being looked up.
const SHORT_OVERLAP: usize = 16;
/// A table of fewer rows takes about a megabyte at most.
const CACHED_ROWS: usize = 100_000;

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

    /// Loads what [`insert`](Self::insert) or [`remove`](Self::remove) will read for `rows`, so that
    /// their cache misses overlap. It does nothing while the table is small enough to stay cached.
    pub fn prefetch<'a, T: Symbol>(&self, rows: impl Iterator<Item = &'a [T]>) {
        if self.names.len() < CACHED_ROWS {
            return;
        }
        let fingerprints: Vec<u64> = rows.map(|row| self.fingerprint(row)).collect();
        for fingerprint in fingerprints {
            black_box(self.filter.words[self.filter.place(fingerprint).0]);
            black_box(self.names.find(fingerprint, |_| true).copied());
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

impl<T: Symbol> TableNamer<'_, T> {
    /// Whether `window` is the row `name`. `behind` is the last named window and its distance back:
    /// where the two overlap, the rows' remembered overlap stands in for the comparison.
    #[inline]
    fn confirm(
        &self,
        name: RowId,
        window: &[T],
        behind: Option<(RowId, usize)>,
        naming: &mut Naming,
        counters: &mut Counters,
    ) -> bool {
        let width = window.len();
        let mut known = 0;
        if let Some((left, shift)) = behind
            && 4 * shift < width
            && width - shift > SHORT_OVERLAP
        {
            known = width - shift;
            if naming.overlaps.get(&self.rows, left, shift, name, counters) < known {
                return false;
            }
        }
        counters.store_queries += 1;
        counters.cells_read += (width - known) as u64;
        self.rows.row(name)[known..] == window[known..]
    }

    /// The first window from `x` on that passes the filter, and its sum. `sum` is that of window `x`.
    #[inline]
    fn next_proposal(&self, text: &[T], mut x: usize, mut sum: u64) -> Option<(usize, u64)> {
        let RowTable {
            width,
            hash,
            ref filter,
            ..
        } = *self.table;
        let mut changes = text[x..].iter().zip(&text[x + width..]);
        while !filter.may_contain(hash.fingerprint(sum)) {
            let (&leaving, &entering) = changes.next()?;
            sum = hash.roll(sum, leaving, entering);
            x += 1;
        }
        Some((x, sum))
    }

    /// Records that window `x` is the row `name`, and goes on while each next window is the known
    /// successor of the last, which takes one cell to tell. Returns the last window, its name and sum.
    #[inline]
    fn follow(
        &self,
        text: &[T],
        mut x: usize,
        mut name: RowId,
        mut sum: u64,
        naming: &mut Naming,
    ) -> (usize, RowId, u64) {
        let RowTable { width, hash, .. } = *self.table;
        loop {
            let start = x;
            let next = naming.successors.get(name);
            // A row that follows itself is flat, and lasts as long as its colour does.
            if next == Some(name) {
                x += common_prefix(&text[x + width - 1..], &text[x + width..]);
            }
            naming.push(start..x + 1, name);
            match (next, text.get(x + width)) {
                (Some(next), Some(&cell)) if self.rows.cell(next, width - 1) == cell => {
                    (x, name, sum) = (x + 1, next, hash.roll(sum, text[x], cell));
                }
                _ => return (x, name, sum),
            }
        }
    }
}

impl<T: Symbol> RowNamer<T> for TableNamer<'_, T> {
    fn name_windows(&self, text: &[T], naming: &mut Naming, counters: &mut Counters) {
        let RowTable {
            width,
            hash,
            ref names,
            ..
        } = *self.table;
        counters.cells_read += text.len() as u64;
        let (mut x, mut sum) = (0, RollingHash::sum(&text[..width]));
        let mut last_named: Option<(RowId, usize)> = None;
        while let Some(proposal) = self.next_proposal(text, x, sum) {
            (x, sum) = proposal;
            let window = &text[x..x + width];
            let behind = last_named.map(|(name, start)| (name, x - start));
            let is_window = |&name: &RowId| self.confirm(name, window, behind, naming, counters);
            if let Some(&(mut name)) = names.find(hash.fingerprint(sum), is_window) {
                if let Some((left, 1)) = behind {
                    naming.successors.set(left, name);
                }
                let first = x;
                (x, name, sum) = self.follow(text, x, name, sum, naming);
                counters.cells_read += (x - first) as u64;
                last_named = Some((name, x));
            }
            let Some(&entering) = text.get(x + width) else {
                return;
            };
            (x, sum) = (x + 1, hash.roll(sum, text[x], entering));
        }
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
