//! The horizontal half of Case IIa: checking the rows that candidates expect along one text row.

use hashbrown::HashMap;
use lyndon::common_prefix;
use twod_grid::{GridView, Symbol};

use super::rows::{Naming, RowStore};
use crate::counters::Counters;
use crate::ids::{RowId, ShardId};

/// An overlap of this many cells is compared again instead of being decided by a duel.
const SHORT_OVERLAP: usize = 2;

/// The cells `start..end` of the text's buffer are known to be the beginning of the row `name`.
#[derive(Clone, Copy)]
struct Verified {
    name: RowId,
    start: usize,
    end: usize,
}

/// Checks windows of a text against stored rows, each text row from left to right. A cell that has
/// compared equal is not compared again, except in short overlaps, and once for each shard of the store.
pub(super) struct RowCheck<'a, T, R> {
    store: &'a R,
    text: GridView<'a, T>,
    width: usize,
    naming: &'a mut Naming,
    last: Verified,
    /// For each shard, the last window that was checked across a border between shards.
    last_in_shard: HashMap<ShardId, Verified>,
    /// Where the current row begins in the text's buffer.
    origin: usize,
}

impl<'a, T: Symbol, R: RowStore<T>> RowCheck<'a, T, R> {
    pub(super) fn new(
        store: &'a R,
        text: GridView<'a, T>,
        width: usize,
        naming: &'a mut Naming,
    ) -> Self {
        naming.forget();
        Self {
            store,
            text,
            width,
            naming,
            last: Verified {
                name: RowId::NONE,
                start: 0,
                end: 0,
            },
            last_in_shard: HashMap::new(),
            origin: 0,
        }
    }

    /// Goes to row `y` of the text, with columns counted from `x`.
    pub(super) fn begin_row(&mut self, x: usize, y: usize) {
        (self.origin, self.last.end) = (y * self.text.stride() + x, 0);
    }

    /// Whether the window at column `x` is the row `name`. Where it overlaps cells that are already
    /// verified, the two rows are compared with each other (a horizontal duel), not with the text.
    #[inline]
    pub(super) fn confirm(&mut self, name: RowId, x: usize, counters: &mut Counters) -> bool {
        counters.verifications += 1;
        let start = self.origin + x;
        let mut known = self.last.end.saturating_sub(start);
        if known <= SHORT_OVERLAP {
            known = 0;
        } else {
            counters.duels += 1;
            let shift = start - self.last.start;
            let remembered = self.naming.overlaps.recall(self.last.name, shift, name);
            if remembered.unwrap_or_else(|| self.new_overlap(name, start, counters)) < known {
                return false;
            }
        }
        let agreed = self.agreement(name, start, known, counters);
        counters.cells_read += (agreed + 1).min(self.width - known) as u64;
        let end = start + known + agreed;
        self.last = Verified { name, start, end };
        known + agreed == self.width
    }

    /// How far the row `name` agrees with the last window from `start` on. If the two rows are in
    /// different shards, the answer stops at the end of what is verified.
    #[inline(never)]
    fn new_overlap(&mut self, name: RowId, start: usize, counters: &mut Counters) -> usize {
        let (store, last, overlaps) = (self.store, self.last, &mut self.naming.overlaps);
        let (shard, shift) = (store.shard(name), start - last.start);
        if store.shard(last.name) == shard {
            return overlaps.ask(store, last.name, shift, name, counters);
        }
        // The row duels the last window of its own shard instead, and is decoded only beyond that.
        let earlier = self.last_in_shard.get(&shard);
        let (mut agreed, mut is_refuted) = (0, false);
        if let Some(earlier) = earlier.filter(|one| (one.start..one.end).contains(&start)) {
            let shared = earlier.end.min(last.end) - start;
            let overlap = overlaps.get(store, earlier.name, start - earlier.start, name, counters);
            (agreed, is_refuted) = (overlap.min(shared), overlap < shared);
        }
        if !is_refuted {
            let rest = &self.text.buffer()[start + agreed..last.end];
            let more = store.agreement(name, agreed, rest);
            counters.store_queries += 1;
            counters.cells_read += more as u64;
            agreed += more;
            let end = start + agreed;
            self.last_in_shard
                .insert(shard, Verified { name, start, end });
        }
        // If the verified cells ran out before the last row did, the rows may agree further.
        if start + agreed < last.end || last.end - last.start == self.width {
            overlaps.remember(store.row_count(), (last.name, shift, name), agreed);
        }
        agreed
    }

    /// How many more cells of the window at `start` equal the row `name`, given that the first `known`
    /// do. A row that was found earlier is read from the text there, so that it need not be decoded.
    #[inline]
    fn agreement(
        &mut self,
        name: RowId,
        start: usize,
        known: usize,
        counters: &mut Counters,
    ) -> usize {
        let buffer = self.text.buffer();
        let rest = &buffer[start + known..start + self.width];
        if let Some(earlier) = self.naming.seen_at.get(name) {
            return match *rest {
                [cell] => usize::from(buffer[earlier + known] == cell),
                _ => common_prefix(&buffer[earlier + known..], rest),
            };
        }
        counters.store_queries += 1;
        let agreed = self.store.agreement(name, known, rest);
        if agreed == rest.len() {
            self.naming.seen_at.set(name, start);
        }
        agreed
    }
}
