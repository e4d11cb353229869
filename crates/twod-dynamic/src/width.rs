//! All that belongs to the patterns of one width: a store and up to two groups.

use twod_core::scan::anchor_row;
use twod_core::{Case, Counters, MemoryUsage, Pattern, Slot};
use twod_grid::{GridView, Symbol};

use crate::group::{Context, Group};
use crate::patterns::{Kind, Patterns, Stored, WidthId};
use crate::settings::Settings;
use crate::store::DynamicStore;
use crate::tables::{reserve, trim, vec_bytes};

#[derive(Clone, Debug)]
pub(crate) struct Width<T: Symbol> {
    pub(crate) store: DynamicStore<T>,
    /// By [`Kind`]. None is empty.
    groups: [Option<Group<T>>; 2],
    /// The patterns that are not searched for, each at its `Stored::place`.
    unsearched: Vec<Slot>,
    forced: Option<Case>,
}

impl<T: Symbol> Width<T> {
    pub(crate) fn new(width: usize, settings: Settings) -> Self {
        Self {
            store: DynamicStore::new(width, settings),
            groups: [None, None],
            unsearched: Vec::new(),
            forced: settings.overrides.case,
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
        let names = self.store.acquire(new.iter().map(Pattern::cells), counters);
        let add = |(pattern, names): (&Pattern<'_, T>, _)| {
            let cells = pattern.cells();
            let kind = pattern.is_searched().then(|| kind_of(cells, counters));
            let place = kind.map_or(self.unsearched.len(), |kind| {
                self.group(kind).map_or(0, Group::len)
            });
            let slot = Slot::new(patterns.insert(Stored::new(names, id, kind, place as u32)));
            self.store.add_resident(slot, patterns);
            if let Some(kind) = kind {
                let group =
                    self.groups[kind as usize].get_or_insert_with(|| Group::new(kind, self.forced));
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
        new.iter().zip(names).map(add).collect()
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
        self.store.release(slot, patterns, counters);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.unsearched.is_empty() && self.groups().next().is_none()
    }

    pub(crate) fn group(&self, kind: Kind) -> Option<&Group<T>> {
        self.groups[kind as usize].as_ref()
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = &Group<T>> {
        self.groups.iter().flatten()
    }

    pub(crate) fn memory_usage(&self) -> impl Iterator<Item = MemoryUsage> {
        let tables = MemoryUsage::leaf("tables", vec_bytes(&self.unsearched));
        [self.store.memory_usage()]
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
