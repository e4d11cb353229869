//! Names the distinct pattern rows of one width, while they are still borrowed from the caller.

use std::hash::{BuildHasher, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};
use twod_grid::Symbol;

use crate::counters::Counters;
use crate::ids::{RowId, Slot};
use crate::names::Names;
use crate::options::{Overrides, Pattern};

/// The table of names starts with room for this many, which stays in the cache and holds the rows of
/// `glyphs`. If they fill it, it grows once, to hold every row.
const FIRST_ROOM: usize = 28_000;

/// All the rows of the patterns of one width, pattern by pattern.
#[derive(Clone, Copy)]
pub(crate) struct PatternRows<'a, T> {
    pub(crate) patterns: &'a [Pattern<'a, T>],
    pub(crate) slots: &'a [Slot],
    pub(crate) width: usize,
    /// The number of rows, equal ones included.
    pub(crate) len: usize,
}

impl<T: Symbol> PatternRows<'_, T> {
    /// Names each row, in order of first appearance, and counts the distinct ones. Expected O(m) a
    /// row, and up to 20 bytes a row beside the names.
    pub(super) fn name(self, overrides: Overrides, counters: &mut Counters) -> (Vec<RowId>, usize) {
        let kept_bits = overrides.fingerprint_bits.unwrap_or(u64::BITS);
        let mask = !u64::MAX.checked_shl(kept_bits).unwrap_or(0);
        let state = DefaultHashBuilder::default();
        let hash = |row: &[T]| {
            let mut hasher = state.build_hasher();
            hasher.write(bytemuck::cast_slice(row));
            hasher.finish() & mask
        };
        let row_at = |(slot, y): (Slot, u32)| self.patterns[slot.index()].cells.row(y as usize);

        let mut names = Vec::with_capacity(self.len);
        // For each name, the pattern and the row that first had it.
        let mut firsts: Vec<(Slot, u32)> = Vec::with_capacity(self.len.min(FIRST_ROOM));
        let mut table: HashTable<RowId> = HashTable::with_capacity(firsts.capacity());
        let mut rows_read = self.len;
        for &slot in self.slots {
            for (row, y) in self.patterns[slot.index()].cells.rows().zip(0..) {
                let is_row = |name: &RowId| {
                    rows_read += 1;
                    row_at(firsts[name.index()]) == row
                };
                let fingerprint = hash(row);
                if let Some(&name) = table.find(fingerprint, is_row) {
                    names.push(name);
                    continue;
                }
                let more = if firsts.len() == FIRST_ROOM {
                    self.len - names.len()
                } else {
                    1
                };
                firsts.reserve_exact(more);
                let name = RowId::new(firsts.len() as u32);
                let rehash = |name: &RowId| hash(row_at(firsts[name.index()]));
                table.reserve(more, rehash);
                table.insert_unique(fingerprint, name, rehash);
                firsts.push((slot, y));
                names.push(name);
            }
        }
        counters.cells_read += (rows_read * self.width) as u64;
        (names, firsts.len())
    }

    /// Shows `visit` each distinct row in the order of its name, given the names of all the rows.
    pub(super) fn for_each_distinct(self, names: &Names, visit: &mut dyn FnMut(&[T])) {
        let (mut place, mut unseen) = (0, 0);
        for slot in self.slots {
            let cells = self.patterns[slot.index()].cells;
            for y in 0..cells.height() {
                if names.get(place + y) == unseen {
                    visit(cells.row(y));
                    unseen += 1;
                }
            }
            place += cells.height();
        }
    }
}
