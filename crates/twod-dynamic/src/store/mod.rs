//! The store of the dynamic matcher: the distinct rows of one width, with a reference count for each.
//!
//! The rows lie in *segments* of bounded size, which are compacted and compressed one at a time. So
//! the work of an update does not grow with the store. A row that falls out of use stays until its
//! segment is compacted, and gets its name back if it returns before then.

mod cells;
mod compaction;
mod compressed;
mod names;
mod naming;
mod read;
mod residents;
mod table;

use hashbrown::HashMap;
use twod_core::scan::RollingHash;
use twod_core::{Counters, MemoryUsage, Profile, RowId, Slot};
use twod_grid::{GridView, Symbol};

use self::cells::Cells;
use self::compaction::Schedule;
use self::compressed::CompressedRows;
use self::names::{Names, Place, SegmentId};
pub(crate) use self::naming::Namer;
pub(crate) use self::residents::Home;
use self::residents::Residents;
use self::table::{Fingerprint, Table};
use crate::patterns::Patterns;
use crate::settings::Settings;
use crate::tables::{put, vec_bytes};

/// How many rows are looked up together, so that their cache misses overlap. It covers a pattern of
/// the `updates` benchmark.
const BATCH_ROWS: usize = 32;

/// The rows that have been named but not yet appended, by segment.
type NewRows<'a, T> = HashMap<SegmentId, Vec<&'a [T]>>;

#[derive(Clone, Debug)]
pub(crate) struct DynamicStore<T> {
    width: usize,
    profile: Profile,
    sample_rate: Option<usize>,
    hash: RollingHash,
    names: Names,
    table: Table,
    /// By segment.
    cells: Vec<Cells<T>>,
    /// Empty in profile `small`.
    residents: Residents,
    schedule: Schedule,
}

impl<T: Symbol> DynamicStore<T> {
    pub(crate) fn new(width: usize, settings: Settings) -> Self {
        let Settings {
            profile,
            overrides,
            segment_rows,
        } = settings;
        Self {
            width,
            profile,
            sample_rate: overrides.sample_rate,
            hash: RollingHash::new(width, overrides.fingerprint_bits.unwrap_or(u64::BITS)),
            names: Names::default(),
            table: Table::new(profile, width * size_of::<T>()),
            cells: Vec::new(),
            residents: Residents::default(),
            schedule: Schedule::new::<T>(profile, width, segment_rows),
        }
    }

    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.profile != Profile::Small
    }

    #[inline]
    fn fingerprint(&self, row: &[T]) -> Fingerprint {
        Fingerprint::new(self.hash.fingerprint(RollingHash::sum(row)))
    }

    /// Names the rows of each pattern and counts a use of them, storing those that are new. The new
    /// rows of one pattern go to one segment.
    pub(crate) fn acquire<'a>(
        &mut self,
        patterns: impl Iterator<Item = GridView<'a, T>>,
        counters: &mut Counters,
    ) -> Vec<Box<[RowId]>> {
        let mut new_rows = NewRows::new();
        let named = patterns.map(|pattern| self.name_rows(pattern, &mut new_rows, counters));
        let named = named.collect();
        for (id, rows) in new_rows {
            let is_last = self.names.open() != Some(id);
            counters.cells_read += self.cells[id.index()].append(&rows, is_last) as u64;
        }
        named
    }

    fn name_rows<'a>(
        &mut self,
        pattern: GridView<'a, T>,
        new_rows: &mut NewRows<'a, T>,
        counters: &mut Counters,
    ) -> Box<[RowId]> {
        let mut names = Vec::with_capacity(pattern.height());
        let mut batch = Vec::with_capacity(BATCH_ROWS);
        let mut rows = pattern.rows();
        while names.len() < pattern.height() {
            let next = rows.by_ref().take(BATCH_ROWS);
            batch.extend(next.map(|row| (row, self.fingerprint(row))));
            self.table.prefetch(batch.iter().map(|&(_, print)| print));
            for (row, fingerprint) in batch.drain(..) {
                let known = self.table.find(fingerprint, &self.names).find(|&(_, at)| {
                    counters.cells_read += self.width as u64;
                    self.holds(at, row, new_rows)
                });
                let (name, place) = known.unwrap_or_else(|| self.push(row, fingerprint, new_rows));
                self.names.acquire(name, place);
                names.push(name);
            }
        }
        counters.store_queries += names.len() as u64;
        counters.cells_read += (names.len() * self.width) as u64;
        if let Some(open) = self.names.open()
            && self.schedule.is_full(self.names.segment(open).len())
        {
            self.names.close();
        }
        names.into()
    }

    /// Whether the row at `place`, which may be among `new_rows`, equals `row`.
    fn holds(&self, place: Place, row: &[T], new_rows: &NewRows<'_, T>) -> bool {
        let new = new_rows.get(&place.segment).map_or(&[][..], Vec::as_slice);
        let first_new = self.names.segment(place.segment).len() - new.len();
        match place.index.checked_sub(first_new) {
            Some(at) => new[at] == row,
            None => {
                self.cells_at(place)
                    .agreement(self.width, place.index, 0, row)
                    == self.width
            }
        }
    }

    fn push<'a>(
        &mut self,
        row: &'a [T],
        fingerprint: Fingerprint,
        new_rows: &mut NewRows<'a, T>,
    ) -> (RowId, Place) {
        let (name, place) = self.names.push(fingerprint);
        self.table.insert(name, &mut self.names);
        if place.index == 0 {
            let empty = if self.is_plain() {
                Cells::default()
            } else {
                Cells::Compressed(Box::new(CompressedRows::new(self.width, self.sample_rate)))
            };
            put(&mut self.cells, place.segment.index(), empty);
        }
        let pending = new_rows.entry(place.segment);
        (pending.or_insert_with(|| Vec::with_capacity(BATCH_ROWS))).push(row);
        (name, place)
    }

    /// Lets the pattern in `slot`, whose rows have been acquired, be read where it lies if it can be.
    pub(crate) fn add_resident(&mut self, slot: Slot, patterns: &mut Patterns) {
        if self.is_plain() {
            let names = patterns[slot.index()].names();
            let segment = self.names.locate(names[0]).segment;
            let home = self.residents.insert(segment, slot, names.len());
            self.set_home(slot, home, patterns);
        }
    }

    /// Records a pattern's home, and the indexes of its rows if all of them are there.
    fn set_home(&self, slot: Slot, home: Home, patterns: &mut Patterns) {
        let stored = &mut patterns[slot.index()];
        stored.home = home;
        stored.set_indexes(|name| {
            let Place { segment, index } = self.names.locate(name);
            (segment == home.segment).then_some(RowId::new(index as u32))
        });
    }

    /// Takes the pattern in `slot` out of `patterns`, ends the uses of its rows, and compacts the
    /// segments that this pays for.
    pub(crate) fn release(&mut self, slot: Slot, patterns: &mut Patterns, counters: &mut Counters) {
        let stored = patterns.remove(slot.index()).expect("the slot is in use");
        if self.is_plain()
            && let Some(moved) = self.residents.remove(stored.home, stored.names().len())
        {
            patterns[moved.index()].home = stored.home;
        }
        counters.store_queries += stored.names().len() as u64;
        let mut unused_rows = 0;
        for &name in stored.names() {
            if let Some(segment) = self.names.release(name) {
                unused_rows += 1;
                self.note_unused(segment);
            }
        }
        if self.names.live() == 0 {
            // The owner drops an empty store.
            return;
        }
        for segment in self.compact_due(unused_rows, counters) {
            for (place, &slot) in (0..).zip(self.residents.of(segment)) {
                counters.store_queries += patterns[slot.index()].names().len() as u64;
                self.set_home(slot, Home { segment, place }, patterns);
            }
        }
    }

    pub(crate) fn memory_usage(&self) -> MemoryUsage {
        let tables = self.names.heap_bytes()
            + self.table.heap_bytes()
            + self.residents.heap_bytes()
            + vec_bytes(&self.cells);
        let cells = self.cells.iter().map(Cells::memory_usage);
        MemoryUsage::from_parts(
            "store",
            cells.chain([MemoryUsage::leaf("fingerprints", tables)]),
        )
    }
}
