//! How large a segment grows, and when one is compacted.
//!
//! A segment's *weight* estimates the work of compacting it. A removal that leaves rows unused earns
//! credit, and a compaction spends it, so compactions come one at a time however many are due.

use twod_core::{Counters, Profile};
use twod_grid::Symbol;

use super::DynamicStore;
use super::cells::Cells;
use super::names::SegmentId;
use crate::tables::trim;

/// The weight of a full segment of plain rows, in bytes. All the rows of `tiles` or of `screen` fit in
/// one, and a copy of it is well within the 16 MB that the `updates` benchmark allows.
const PLAIN_CAPACITY: usize = 6 << 20;
/// The weight of a full compressed segment, in cells. Indexing that many random bytes takes a seventh
/// of the 100 ms that the `updates` benchmark allows, which leaves room for wider cells.
/// Smaller segments compress less well.
const COMPRESSED_CAPACITY: usize = 1 << 17;
/// What a plain row weighs besides its cells: its entries in the tables, in bytes.
const PLAIN_ROW_OVERHEAD: usize = 13;
/// The same for a compressed row, as the cells that take as long to index.
const COMPRESSED_ROW_OVERHEAD: usize = 2;
/// A segment is due once its unused rows weigh this fraction of the rest. That keeps the heap in the
/// `churn` benchmark near that of a new dictionary.
const WASTE_DIVISOR: usize = 12;
/// The credit for each unit of weight that falls out of use. It is twice what the segment's own
/// compaction needs, which pays for merges and lets a backlog drain.
const CREDIT_PER_WEIGHT: usize = 2 * WASTE_DIVISOR;

#[derive(Clone, Debug)]
pub(super) struct Schedule {
    row_weight: usize,
    /// A segment of this weight takes no further pattern.
    capacity: usize,
    /// The work done that removals have yet to pay for.
    debt: usize,
    /// If this is false, no removal has made a segment due since the last search for one.
    may_be_due: bool,
}

impl Schedule {
    /// `segment_rows` replaces the profile's capacity, in tests and experiments.
    pub(super) fn new<T>(profile: Profile, width: usize, segment_rows: Option<usize>) -> Self {
        let (row_weight, capacity) = match profile {
            Profile::Small => (width + COMPRESSED_ROW_OVERHEAD, COMPRESSED_CAPACITY),
            _ => (width * size_of::<T>() + PLAIN_ROW_OVERHEAD, PLAIN_CAPACITY),
        };
        Self {
            row_weight,
            capacity: segment_rows.map_or(capacity, |rows| rows.saturating_mul(row_weight)),
            debt: 0,
            may_be_due: false,
        }
    }

    /// Whether a segment of that many rows takes no further pattern.
    pub(super) fn is_full(&self, rows: usize) -> bool {
        rows.saturating_mul(self.row_weight) >= self.capacity
    }
}

impl<T: Symbol> DynamicStore<T> {
    /// The weight of a segment's unused rows, and that of the rest of it.
    fn weights(&self, id: SegmentId) -> (usize, usize) {
        let (segment, row_weight) = (self.names.segment(id), self.schedule.row_weight);
        let unused = (segment.len() - segment.live()).saturating_mul(row_weight);
        let live = segment.live().saturating_mul(row_weight);
        (unused, live.saturating_add(self.residents.weight(id)))
    }

    fn is_due(&self, id: SegmentId) -> bool {
        let (unused, live) = self.weights(id);
        unused > live / WASTE_DIVISOR
    }

    /// Notes that a row of `segment` has fallen out of use.
    pub(super) fn note_unused(&mut self, segment: SegmentId) {
        self.schedule.may_be_due = self.schedule.may_be_due || self.is_due(segment);
    }

    /// Compacts the segments that `unused_rows` more unused rows pay for, and returns them. That is at
    /// most one, unless those rows weigh a good part of a segment.
    pub(super) fn compact_due(
        &mut self,
        unused_rows: usize,
        counters: &mut Counters,
    ) -> Vec<SegmentId> {
        let credit = unused_rows.saturating_mul(self.schedule.row_weight * CREDIT_PER_WEIGHT);
        let mut compacted = Vec::new();
        while self.schedule.may_be_due && self.schedule.debt < credit {
            let ids = self.names.segments().map(|(id, _)| id);
            let due = ids.filter(|&id| self.is_due(id));
            let Some(id) = due.max_by_key(|&id| self.weights(id).0) else {
                self.schedule.may_be_due = false;
                break;
            };
            let partner = self.merge_partner(id);
            let (into, from) = partner.map_or((id, None), |to| (id.min(to), Some(id.max(to))));
            compacted.retain(|&earlier| earlier != into && Some(earlier) != from);
            let survives = self.names.segment(id).live() > 0;
            self.compact(into, from, counters);
            if survives {
                self.schedule.debt += self.weights(into).1;
                compacted.push(into);
            }
        }
        self.schedule.debt = self.schedule.debt.saturating_sub(credit);
        compacted
    }

    /// The smallest segment whose rows in use fit beside those of `id`. The open one is left to fill.
    fn merge_partner(&self, id: SegmentId) -> Option<SegmentId> {
        let live = self.names.segment(id).live();
        let others = self.names.segments().filter(|&(other, segment)| {
            other != id && Some(other) != self.names.open() && segment.live() > 0
        });
        let (smallest, segment) = others.min_by_key(|(_, segment)| segment.live())?;
        (live > 0 && !self.schedule.is_full(live + segment.live())).then_some(smallest)
    }

    /// Drops the unused rows of `into` and `from`, and leaves the others in `into`, if there are any.
    fn compact(&mut self, into: SegmentId, from: Option<SegmentId>, counters: &mut Counters) {
        let names = &mut self.names;
        let merged = from.map(|id| {
            (
                std::mem::take(&mut self.cells[id.index()]),
                names.segment(id),
            )
        });
        let (cells, segment) = (&mut self.cells[into.index()], names.segment(into));
        if segment.live() == 0 {
            *cells = Cells::default();
        } else {
            counters.cells_read += cells.compact(self.width, segment, merged) as u64;
        }
        for id in [into].into_iter().chain(from) {
            counters.store_queries += names.segment(id).len() as u64;
            self.table.remove(&names.unused(id), names);
            names.drop_unused(id);
        }
        if let Some(from) = from {
            names.merge(into, from);
            self.residents.merge(into, from);
        }
        self.cells.truncate(names.segment_bound());
        trim(&mut self.cells);
    }
}
