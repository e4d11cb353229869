//! The time that the candidates of sampled patterns may take in one block.

use twod_core::Slot;

use crate::kernels::prefetch;

/// A pattern may take this many times the time of its scan. The first that falls back also pays for
/// the scan's planes, which a few costly patterns of `sprites` are not worth.
const PATTERN_SLACK: f32 = 4.0;
/// Any pattern may take this long, so that a few matches in a small block never cause a scan. It is
/// several comparisons of a crop of `screen`.
const MIN_NANOS: u64 = 2000;

/// The estimated time that candidates have taken in one block, and may take.
#[derive(Debug, Default)]
pub(super) struct Budget {
    /// By slot.
    spent: Vec<u64>,
    /// The slots that have spent any.
    spenders: Vec<Slot>,
    allowance: u64,
    total_spent: u64,
    total_allowance: u64,
}

impl Budget {
    /// Starts a block for `count` patterns in the first `slots` slots. A scan of the block would take
    /// `scan_base`, plus `scan_each` for each pattern.
    pub(super) fn renew(&mut self, slots: usize, count: usize, scan_base: f32, scan_each: f32) {
        for slot in self.spenders.drain(..) {
            self.spent[slot.index()] = 0;
        }
        self.spent.resize(slots, 0);
        self.allowance =
            ((PATTERN_SLACK * scan_each + scan_base / count as f32) as u64).max(MIN_NANOS);
        self.total_allowance = ((scan_base + count as f32 * scan_each) as u64).max(self.allowance);
        self.total_spent = 0;
    }

    #[inline]
    pub(super) fn spend(&mut self, slot: Slot, nanos: u64) {
        if self.spent[slot.index()] == 0 {
            self.spenders.push(slot);
        }
        self.spent[slot.index()] += nanos;
        self.total_spent += nanos;
    }

    #[inline]
    pub(super) fn is_overrun(&self, slot: Slot) -> bool {
        self.spent[slot.index()] > self.allowance
    }

    /// Charges work that is no pattern's own.
    #[inline]
    pub(super) fn spend_shared(&mut self, nanos: u64) {
        self.total_spent += nanos;
    }

    #[inline]
    pub(super) fn prefetch(&self, slot: Slot) {
        prefetch(&self.spent, slot.index());
    }

    pub(super) fn overrun_slots(&self) -> Vec<Slot> {
        self.spenders
            .iter()
            .copied()
            .filter(|&slot| self.is_overrun(slot))
            .collect()
    }

    pub(super) fn is_wholly_overrun(&self) -> bool {
        self.total_spent > self.total_allowance
    }
}
