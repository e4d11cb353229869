//! The rows of profile `small`: each is one string of a dynamic self-index.

use csa_index::{DynamicIndex, StringId};
use hashbrown::{HashMap, HashTable};
use twod_core::scan::RollingHash;
use twod_core::{Counters, MemoryUsage, RowId};
use twod_grid::Symbol;

use super::uses::Uses;
use crate::tables::{put, vec_bytes};

const IS_STORED: &str = "a name in use has a string, and the column is within it";

/// The good half of a row's rolling hash. It only ever proposes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fingerprint(u32);

impl Fingerprint {
    #[inline]
    pub(super) fn of_sum(hash: RollingHash, sum: u64) -> Self {
        Self(hash.fingerprint(sum) as u32)
    }

    /// The table takes its tags from the top bits and its buckets from the bottom ones.
    #[inline]
    fn table_hash(self) -> u64 {
        u64::from(self.0).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }
}

#[derive(Clone, Debug)]
pub(super) struct CompressedRows {
    pub(super) width: usize,
    pub(super) hash: RollingHash,
    pub(super) index: DynamicIndex<u64>,
    /// By name, as are `fingerprints`. The entries of a free name mean nothing.
    pub(super) strings: Vec<StringId>,
    fingerprints: Vec<Fingerprint>,
    names: HashTable<RowId>,
}

impl CompressedRows {
    pub(super) fn new(width: usize, fingerprint_bits: u32, sample_rate: Option<usize>) -> Self {
        let builder = DynamicIndex::builder().stride(width);
        let builder = sample_rate.map_or(builder, |rate| builder.sample_rate(rate));
        Self {
            width,
            hash: RollingHash::new(width, fingerprint_bits),
            index: builder
                .build_dynamic()
                .expect("MAX_SIDES bounds the stride"),
            strings: Vec::new(),
            fingerprints: Vec::new(),
            names: HashTable::new(),
        }
    }

    #[inline]
    fn fingerprint<T: Symbol>(&self, row: &[T]) -> Fingerprint {
        Fingerprint::of_sum(self.hash, RollingHash::sum(row))
    }

    /// The rows that have `fingerprint`.
    #[inline]
    pub(super) fn proposed(&self, fingerprint: Fingerprint) -> impl Iterator<Item = RowId> {
        let tagged = self.names.iter_hash(fingerprint.table_hash()).copied();
        tagged.filter(move |name| self.fingerprints[name.index()] == fingerprint)
    }

    /// The new rows enter the index together, so that it merges shards once.
    pub(super) fn acquire<T: Symbol>(
        &mut self,
        rows: &[&[T]],
        uses: &mut Uses,
        counters: &mut Counters,
    ) -> Vec<RowId> {
        let mut pending: HashMap<&[T], RowId> = HashMap::new();
        let (mut new_names, mut new_cells) = (Vec::new(), Vec::new());
        let mut names = Vec::with_capacity(rows.len());
        for &row in rows {
            let fingerprint = self.fingerprint(row);
            let stored = self.proposed(fingerprint).find(|&name| {
                counters.cells_read += self.width as u64;
                self.agreement(name, 0, row) == self.width
            });
            let name = stored.unwrap_or_else(|| {
                *pending.entry(row).or_insert_with(|| {
                    new_names.push((uses.fresh(), fingerprint));
                    new_cells.extend(row.iter().map(|cell| cell.to_u64()));
                    uses.fresh()
                })
            });
            uses.acquire(name);
            names.push(name);
        }
        drop(pending);
        counters.store_queries += rows.len() as u64;
        counters.cells_read += (rows.len() * self.width + new_cells.len()) as u64;
        self.add(&new_names, &new_cells);
        names
    }

    fn add(&mut self, names: &[(RowId, Fingerprint)], cells: &[u64]) {
        let rows: Vec<&[u64]> = cells.chunks(self.width).collect();
        let strings = self
            .index
            .insert_many(&rows)
            .expect("MAX_SIDES bounds a row");
        for (&(name, fingerprint), string) in names.iter().zip(strings) {
            put(&mut self.strings, name.index(), string);
            put(&mut self.fingerprints, name.index(), fingerprint);
            self.enter(name);
        }
    }

    fn enter(&mut self, name: RowId) {
        let hash = |name: &RowId| self.fingerprints[name.index()].table_hash();
        // Left to itself, a table that removals have filled with tombstones may double.
        if self.names.len() == self.names.capacity() {
            let roomier = HashTable::with_capacity(self.names.len() + self.names.len() / 16 + 1);
            for known in std::mem::replace(&mut self.names, roomier) {
                self.names.insert_unique(hash(&known), known, hash);
            }
        }
        self.names.insert_unique(hash(&name), name, hash);
    }

    pub(super) fn remove(&mut self, name: RowId) {
        let hash = self.fingerprints[name.index()].table_hash();
        self.names
            .find_entry(hash, |&known| known == name)
            .expect(IS_STORED)
            .remove();
        self.index
            .remove(self.strings[name.index()])
            .expect(IS_STORED);
    }

    /// Keeps the rows `kept`, and names them from 0.
    pub(super) fn keep(&mut self, kept: &[RowId]) {
        self.strings = kept.iter().map(|name| self.strings[name.index()]).collect();
        self.fingerprints = kept
            .iter()
            .map(|name| self.fingerprints[name.index()])
            .collect();
        self.names = HashTable::with_capacity(kept.len());
        (0..kept.len() as u32).for_each(|name| self.enter(RowId::new(name)));
    }

    #[inline]
    pub(super) fn may_equal<T: Symbol>(&self, name: RowId, row: &[T]) -> bool {
        self.fingerprints[name.index()] == self.fingerprint(row)
    }

    /// Decodes a row from column `from`, as far as it is read.
    pub(super) fn cells<T: Symbol>(&self, name: RowId, from: usize) -> impl Iterator<Item = T> {
        let symbols = self.index.symbols(self.strings[name.index()], from..);
        symbols.expect(IS_STORED).map(T::from_low_bits)
    }

    pub(super) fn agreement<T: Symbol>(&self, name: RowId, from: usize, cells: &[T]) -> usize {
        let pairs = cells.iter().zip(self.cells::<T>(name, from));
        pairs
            .take_while(|&(&given, stored)| given == stored)
            .count()
    }

    pub(super) fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize {
        let (left, right) = (self.strings[left.index()], self.strings[right.index()]);
        self.index.lcp((left, shift), (right, 0)).expect(IS_STORED)
    }

    pub(super) fn memory_usage(&self) -> [MemoryUsage; 2] {
        let index = self
            .index
            .memory_usage()
            .parts()
            .map(|(name, bytes)| MemoryUsage::leaf(name, bytes));
        let tables =
            vec_bytes(&self.strings) + vec_bytes(&self.fingerprints) + self.names.allocation_size();
        [
            MemoryUsage::from_parts("self-index", index),
            MemoryUsage::leaf("fingerprints", tables),
        ]
    }
}
