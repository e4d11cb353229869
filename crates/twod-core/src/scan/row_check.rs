//! The horizontal half of Case IIa: checking the rows that candidates expect along one text row.

use lyndon::common_prefix;
use twod_grid::{GridView, Symbol};

use super::rows::{Naming, RowStore};
use crate::counters::Counters;
use crate::ids::RowId;

/// An overlap of this many cells is compared again instead of being decided by a duel.
const SHORT_OVERLAP: usize = 2;

/// Checks windows of a text against stored rows, each text row from left to right. A cell that has
/// compared equal is not compared again, except in short overlaps.
pub(super) struct RowCheck<'a, T, R> {
    store: &'a R,
    text: GridView<'a, T>,
    width: usize,
    naming: &'a mut Naming,
    /// The cells `start..end` of the text's buffer are known to be the beginning of this row.
    name: RowId,
    start: usize,
    end: usize,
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
            name: RowId::NONE,
            start: 0,
            end: 0,
            origin: 0,
        }
    }

    /// Goes to row `y` of the text, with columns counted from `x`.
    pub(super) fn begin_row(&mut self, x: usize, y: usize) {
        (self.origin, self.end) = (y * self.text.stride() + x, 0);
    }

    /// Whether the window at column `x` is the row `name`. Where it overlaps cells that are already
    /// verified, the two rows are compared with each other (a horizontal duel), not with the text.
    #[inline]
    pub(super) fn confirm(&mut self, name: RowId, x: usize, counters: &mut Counters) -> bool {
        counters.verifications += 1;
        let start = self.origin + x;
        let mut known = self.end.saturating_sub(start);
        if known <= SHORT_OVERLAP {
            known = 0;
        } else {
            counters.duels += 1;
            let overlaps = &mut self.naming.overlaps;
            if overlaps.get(self.store, self.name, start - self.start, name, counters) < known {
                return false;
            }
        }
        let agreed = self.agreement(name, start, known, counters);
        counters.cells_read += (agreed + 1).min(self.width - known) as u64;
        (self.name, self.start, self.end) = (name, start, start + known + agreed);
        known + agreed == self.width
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
