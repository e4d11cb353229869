//! The work that each group's candidates may take in one block.

use twod_core::GroupId;

/// A group that overran its budget in one block gets this share of it in the next, where it is
/// likely to overrun again.
const AFTER_OVERRUN: i64 = 8;

#[derive(Debug, Default)]
pub(crate) struct Budget {
    /// What each group has left. Below zero, the block is its linear engine's.
    left: Vec<i64>,
}

impl Budget {
    /// Starts a block.
    pub(crate) fn renew(&mut self, groups: usize, allowance: i64) {
        self.left.resize(groups.max(self.left.len()), 0);
        for left in &mut self.left {
            *left = if *left < 0 {
                allowance / AFTER_OVERRUN
            } else {
                allowance
            };
        }
    }

    /// Charges a group, and says whether it can afford that.
    #[inline]
    pub(crate) fn spend(&mut self, group: GroupId, work: usize) -> bool {
        // A run of removed members may name a group that the matcher no longer has.
        self.left.get_mut(group.index()).is_some_and(|left| {
            *left -= work as i64;
            *left >= 0
        })
    }

    #[inline]
    pub(crate) fn is_overrun(&self, group: GroupId) -> bool {
        self.left[group.index()] < 0
    }
}
