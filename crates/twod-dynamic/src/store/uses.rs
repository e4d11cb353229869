//! Which row names are in use, and how often.

use hashbrown::HashMap;
use twod_core::RowId;

use crate::tables::{put, rename_keys, reserve_entry, vec_bytes};

/// A reference count for each row. A row stays until the last pattern that uses it is removed.
#[derive(Clone, Debug, Default)]
pub(super) struct Uses {
    /// By name, up to the most that a byte holds.
    counts: Vec<u8>,
    /// The uses beyond that, of the few rows that have any.
    excess: HashMap<RowId, u32>,
    live: usize,
}

impl Uses {
    pub(super) fn live(&self) -> usize {
        self.live
    }

    /// One more than the largest name that was given since the last compaction.
    pub(super) fn bound(&self) -> usize {
        self.counts.len()
    }

    /// Counts a use of `name`, which is at most the bound.
    pub(super) fn acquire(&mut self, name: RowId) {
        let count = self.counts.get(name.index()).copied().unwrap_or(0);
        self.live += usize::from(count == 0);
        if let Some(more) = count.checked_add(1) {
            put(&mut self.counts, name.index(), more);
        } else {
            reserve_entry(&mut self.excess);
            *self.excess.entry(name).or_default() += 1;
        }
    }

    /// Ends a use of `name`, and tells whether that was the last.
    pub(super) fn release(&mut self, name: RowId) -> bool {
        let count = &mut self.counts[name.index()];
        if *count == u8::MAX
            && let Some(excess) = self.excess.get_mut(&name)
        {
            *excess -= 1;
            if *excess == 0 {
                self.excess.remove(&name);
            }
            return false;
        }
        *count -= 1;
        self.live -= usize::from(*count == 0);
        *count == 0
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
        let rename = |next: &mut u32, &count: &u8| {
            let name = RowId::new(*next);
            *next += u32::from(count > 0);
            Some(name)
        };
        let renamed: Vec<RowId> = self.counts.iter().scan(0, rename).collect();
        self.counts.retain(|&count| count > 0);
        self.counts.shrink_to_fit();
        rename_keys(&mut self.excess, &renamed);
        renamed
    }

    pub(super) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.counts) + self.excess.allocation_size()
    }
}
