//! All that belongs to the patterns of one width: a store and up to two groups.

use twod_core::scan::{RowStore, anchor_row};
use twod_core::{Case, Counters, MemoryUsage, Overrides, Pattern, Profile, Slot};
use twod_grid::{GridView, Symbol};

use crate::group::{Context, Group};
use crate::patterns::{Kind, Patterns, Stored, WidthId};
use crate::store::DynamicStore;
use crate::tables::{reserve, trim, vec_bytes};

/// Roughly what the engines keep for each row of a pattern.
const BYTES_PER_PATTERN_ROW: u64 = 20;
/// A width is compacted when the room left by removed patterns passes this fraction of what the live
/// ones need. So a compaction indexes at most this many bytes for each byte that was removed.
const WASTE_DIVISOR: u64 = 12;

#[derive(Clone, Debug)]
pub(crate) struct Width<T: Symbol> {
    pub(crate) store: DynamicStore<T>,
    /// By [`Kind`]. None is empty.
    groups: [Option<Group<T>>; 2],
    /// The patterns that are not searched for, each at its `Stored::place`.
    unsearched: Vec<Slot>,
    forced: Option<Case>,
    pattern_rows: usize,
    /// The most pattern rows since the last compaction.
    peak_rows: usize,
}

impl<T: Symbol> Width<T> {
    pub(crate) fn new(profile: Profile, width: usize, overrides: Overrides) -> Self {
        Self {
            store: DynamicStore::new(profile, width, overrides),
            groups: [None, None],
            unsearched: Vec::new(),
            forced: overrides.case,
            pattern_rows: 0,
            peak_rows: 0,
        }
    }

    /// Adds patterns of this width, and returns their slots.
    pub(crate) fn insert(
        &mut self,
        id: WidthId,
        new: &[Pattern<'_, T>],
        patterns: &mut Patterns,
        counters: &mut Counters,
    ) -> Vec<Slot> {
        let rows: Vec<&[T]> = new
            .iter()
            .flat_map(|pattern| pattern.cells().rows())
            .collect();
        let mut names = self.store.acquire(&rows, counters).into_iter();
        self.pattern_rows += rows.len();
        self.peak_rows = self.peak_rows.max(self.pattern_rows);
        let add = |pattern: &Pattern<'_, T>| {
            let cells = pattern.cells();
            let kind = pattern.is_searched().then(|| kind_of(cells, counters));
            let place = kind.map_or(self.unsearched.len(), |kind| {
                self.group(kind).map_or(0, Group::len)
            });
            let names = names.by_ref().take(cells.height()).collect();
            let slot = Slot::new(patterns.insert(Stored {
                names,
                width: id,
                kind,
                place: place as u32,
            }));
            if let Some(kind) = kind {
                let group = self.groups[kind as usize]
                    .get_or_insert_with(|| Group::new(kind, cells.width(), self.forced));
                group.insert(
                    slot,
                    cells,
                    Context {
                        store: &self.store,
                        patterns,
                    },
                    counters,
                );
            } else {
                reserve(&mut self.unsearched, 1);
                self.unsearched.push(slot);
            }
            slot
        };
        new.iter().map(add).collect()
    }

    /// Takes out the pattern in `slot`, which has this width.
    pub(crate) fn remove(&mut self, slot: Slot, patterns: &mut Patterns, counters: &mut Counters) {
        let Stored { kind, place, .. } = patterns[slot.index()];
        let moved = if let Some(kind) = kind {
            let group = &mut self.groups[kind as usize];
            let context = Context {
                store: &self.store,
                patterns,
            };
            let moved = group
                .as_mut()
                .and_then(|group| group.remove(place as usize, context, counters));
            group.take_if(|group| group.len() == 0);
            moved
        } else {
            self.unsearched.swap_remove(place as usize);
            trim(&mut self.unsearched);
            self.unsearched.get(place as usize).copied()
        };
        if let Some(moved) = moved {
            patterns[moved.index()].place = place;
        }
        if let Some(Stored { names, .. }) = patterns.remove(slot.index()) {
            self.pattern_rows -= names.len();
            self.store.release(names.into_vec(), counters);
        }
        if !self.is_empty() && self.is_wasteful() {
            self.compact(patterns, counters);
        }
    }

    fn is_wasteful(&self) -> bool {
        let bytes_per_name = self.store.bytes_per_name() as u64;
        let bytes =
            |names, rows| names as u64 * bytes_per_name + rows as u64 * BYTES_PER_PATTERN_ROW;
        let waste = bytes(self.store.idle_names(), self.peak_rows - self.pattern_rows);
        waste > bytes(self.store.row_count(), self.pattern_rows) / WASTE_DIVISOR
    }

    /// Renames the rows densely and gives back the room that the store and the engines do not need.
    fn compact(&mut self, patterns: &mut Patterns, counters: &mut Counters) {
        let renamed = self.store.compact(counters);
        let searched = self.groups().flat_map(Group::slots);
        for slot in searched.chain(self.unsearched.iter().copied()) {
            for name in &mut patterns[slot.index()].names {
                *name = renamed[name.index()];
            }
        }
        for group in self.groups.iter_mut().flatten() {
            group.reindex(
                &renamed,
                Context {
                    store: &self.store,
                    patterns,
                },
                counters,
            );
        }
        self.peak_rows = self.pattern_rows;
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pattern_rows == 0
    }

    pub(crate) fn group(&self, kind: Kind) -> Option<&Group<T>> {
        self.groups[kind as usize].as_ref()
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = &Group<T>> {
        self.groups.iter().flatten()
    }

    pub(crate) fn memory_usage(&self) -> impl Iterator<Item = MemoryUsage> {
        let names = MemoryUsage::leaf(
            "row names",
            self.pattern_rows * size_of::<twod_core::RowId>(),
        );
        let tables = MemoryUsage::leaf("tables", vec_bytes(&self.unsearched));
        [self.store.memory_usage(), names]
            .into_iter()
            .chain(self.groups().map(Group::memory_usage))
            .chain([tables])
    }
}

fn kind_of<T: Symbol>(cells: GridView<'_, T>, counters: &mut Counters) -> Kind {
    let anchor = anchor_row(cells);
    counters.cells_read += (anchor.map_or(cells.height(), |row| row + 1) * cells.width()) as u64;
    anchor.map_or(Kind::Periodic, |_| Kind::Other)
}
