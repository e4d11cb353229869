//! Which row names are in use, and how often.

use twod_core::RowId;

use crate::tables::{put, reserve, vec_bytes};

/// A row belongs to its name, not to the pattern that brought it, so it outlives that pattern for as
/// long as another shares it.
#[derive(Clone, Debug, Default)]
pub(super) struct Uses {
    /// By name; 0 for a free one.
    counts: Vec<u32>,
    free: Vec<RowId>,
}

impl Uses {
    pub(super) fn live(&self) -> usize {
        self.counts.len() - self.free.len()
    }

    /// The name that the next new row must take.
    pub(super) fn fresh(&self) -> RowId {
        self.free
            .last()
            .copied()
            .unwrap_or(RowId::new(self.counts.len() as u32))
    }

    /// Counts a use of `name`, which is in use or is the fresh one.
    pub(super) fn acquire(&mut self, name: RowId) {
        if name == self.fresh() {
            self.free.pop();
            put(&mut self.counts, name.index(), 1);
        } else {
            self.counts[name.index()] += 1;
        }
    }

    /// Ends a use of `name`, and tells whether that was the last.
    pub(super) fn release(&mut self, name: RowId) -> bool {
        self.counts[name.index()] -= 1;
        let is_unused = self.counts[name.index()] == 0;
        if is_unused {
            reserve(&mut self.free, 1);
            self.free.push(name);
        }
        is_unused
    }

    /// In rising order.
    pub(super) fn live_names(&self) -> Vec<RowId> {
        let names = (0..).map(RowId::new).zip(&self.counts);
        names
            .filter(|&(_, &count)| count > 0)
            .map(|(name, _)| name)
            .collect()
    }

    /// Renames the live names from 0 in their order, and returns the new name for each old one.
    pub(super) fn compact(&mut self) -> Vec<RowId> {
        let rename = |next: &mut u32, &count: &u32| {
            let name = RowId::new(*next);
            *next += u32::from(count > 0);
            Some(name)
        };
        let renamed = self.counts.iter().scan(0, rename).collect();
        self.counts.retain(|&count| count > 0);
        self.counts.shrink_to_fit();
        self.free = Vec::new();
        renamed
    }

    pub(super) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.counts) + vec_bytes(&self.free)
    }
}
