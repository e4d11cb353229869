//! The work that each group's candidates may take in one block.
//!
//! The block's start positions are cut into patches, each with an account for each group. So a flat
//! corner of a text costs a linear search of that corner alone.

use twod_core::{GroupId, GroupShape};
use twod_grid::Region;

/// The fewest start positions across and down a patch, which keeps the fallbacks of `mixed-blind` to
/// the flat parts of the desktop. A patch is also twice as large as any pattern, which bounds what
/// the searches of neighbouring patches read twice.
const MIN_PATCH: (usize, usize) = (256, 64);

/// A group that overran a patch or a block is likely to overrun the next one, as on `flat`, so its
/// allowance there is divided by this.
const AFTER_OVERRUN: i64 = 8;

/// The least that Case IIa spends on an occurrence beyond its scan, in its duels and its check of the
/// rows. On `diagonal-32` it spends three times this.
const DUELLED_MATCH_WORK: usize = 48;

#[derive(Debug, Default)]
pub(crate) struct Budget {
    /// The work that is left, by group and then by patch in reading order. Below zero, the patch is overrun:
    /// the group's linear engine will search it.
    left: Vec<i64>,
    /// The number of overrun patches of each group.
    overrun: Vec<usize>,
    /// With this many overrun patches a group gives up all, so that probing can stop. It is just over
    /// half, or one row of them if the group gave up the last block too, as on `dots-5000`.
    give_up_at: Vec<usize>,
    /// What each group may spend in a patch.
    allowances: Vec<i64>,
    /// The groups whose engine duels, in order.
    pub(crate) duelling: Vec<GroupId>,
    /// The block's start positions across and down.
    starts: (usize, usize),
    /// The base-2 logarithms of a patch's start positions across and down.
    shift: (u32, u32),
    /// The patches in a row, and in the block.
    across: usize,
    patches: usize,
}

impl Budget {
    /// Starts a block of `size` for patterns no larger than `extent`. A group gets `rate` units of
    /// work for each cell that its own engine would read, so that larger patterns do not raise it.
    pub(crate) fn renew(
        &mut self,
        groups: impl Iterator<Item = Option<GroupShape>>,
        size: (usize, usize),
        starts: (usize, usize),
        extent: (usize, usize),
        rate: f32,
    ) {
        let shift = |least: usize, side: usize| least.max(2 * side).next_power_of_two().ilog2();
        self.shift = (shift(MIN_PATCH.0, extent.0), shift(MIN_PATCH.1, extent.1));
        let patch = (
            starts.0.min(1 << self.shift.0),
            starts.1.min(1 << self.shift.1),
        );
        self.allowances.clear();
        self.allowances.extend(groups.map(|shape| {
            let (width, height) = shape.map_or((1, 1), |shape| (shape.width, shape.max_height));
            let cells =
                size.0.min(patch.0 + width - 1) as f32 * size.1.min(patch.1 + height - 1) as f32;
            (rate * cells) as i64
        }));
        self.starts = starts;
        self.across = starts.0.div_ceil(1 << self.shift.0);
        let patches = self.across * starts.1.div_ceil(1 << self.shift.1);

        self.left.clear();
        self.give_up_at.clear();
        self.overrun.resize(self.allowances.len(), 0);
        for (overrun, allowance) in self.overrun.iter_mut().zip(&self.allowances) {
            let was_whole = std::mem::take(overrun) >= self.patches.max(1);
            let left = allowance / if was_whole { AFTER_OVERRUN } else { 1 };
            self.left.resize(self.left.len() + patches, left);
            let most = if was_whole { self.across } else { patches };
            self.give_up_at.push(most.min(patches / 2 + 1));
        }
        self.patches = patches;
    }

    /// Charges a group for a candidate that starts at `x`, `y`, and says whether it can afford that.
    #[inline]
    pub(crate) fn spend(&mut self, group: GroupId, x: u32, y: u32, work: usize) -> bool {
        self.charge(group, self.patch_of(x as usize, y as usize), work)
    }

    /// The part of a match's `work` that is charged: what its group's engine would not have spent too.
    #[inline]
    pub(crate) fn excess_of_match(&self, group: GroupId, work: usize) -> usize {
        match self.duelling.binary_search(&group) {
            Ok(_) => work.saturating_sub(DUELLED_MATCH_WORK),
            Err(_) => work,
        }
    }

    /// Charges every patch where a candidate may start that lies up to `reach` to the left of and
    /// above `gram`, and says whether any can afford that.
    #[inline]
    pub(crate) fn spend_around(
        &mut self,
        group: GroupId,
        gram: (usize, usize),
        reach: (usize, usize),
        work: usize,
    ) -> bool {
        let span = |gram: usize, reach: usize, starts: usize, shift: u32| {
            gram.saturating_sub(reach) >> shift..(gram.min(starts - 1) >> shift) + 1
        };
        let mut any_affords = false;
        for row in span(gram.1, reach.1, self.starts.1, self.shift.1) {
            for column in span(gram.0, reach.0, self.starts.0, self.shift.0) {
                any_affords |= self.charge(group, row * self.across + column, work);
            }
        }
        any_affords
    }

    #[inline]
    pub(crate) fn is_overrun(&self, group: GroupId, x: u32, y: u32) -> bool {
        self.left[group.index() * self.patches + self.patch_of(x as usize, y as usize)] < 0
    }

    #[inline]
    pub(crate) fn is_wholly_overrun(&self, group: GroupId) -> bool {
        self.overrun[group.index()] == self.patches
    }

    /// Leaves the whole block to a group's linear engine.
    pub(crate) fn give_up(&mut self, group: GroupId) {
        self.left[group.index() * self.patches..][..self.patches].fill(-1);
        self.overrun[group.index()] = self.patches;
    }

    /// Disjoint rectangles that cover the start positions of a group's overrun patches.
    pub(crate) fn overrun_starts(&self, group: GroupId) -> Vec<Region> {
        let mut regions: Vec<Region> = Vec::new();
        if self.overrun[group.index()] == 0 {
            return regions;
        }
        let (width, height) = (1 << self.shift.0, 1 << self.shift.1);
        let left = &self.left[group.index() * self.patches..][..self.patches];
        for (y, row) in (0..).step_by(height).zip(left.chunks(self.across)) {
            let mut x = 0;
            for alike in row.chunk_by(|a, b| (*a < 0) == (*b < 0)) {
                let new = Region::new(x, y, alike.len() * width, height)
                    .clipped(self.starts.0, self.starts.1);
                x += alike.len() * width;
                if alike[0] >= 0 {
                    continue;
                }
                let is_above = |old: &&mut Region| {
                    (old.x(), old.width(), old.bottom()) == (new.x(), new.width(), y)
                };
                match regions.iter_mut().find(is_above) {
                    Some(old) => {
                        *old = Region::new(old.x(), old.y(), old.width(), new.bottom() - old.y())
                    }
                    None => regions.push(new),
                }
            }
        }
        regions
    }

    #[inline]
    fn patch_of(&self, x: usize, y: usize) -> usize {
        (y >> self.shift.1) * self.across + (x >> self.shift.0)
    }

    #[inline]
    fn charge(&mut self, group: GroupId, patch: usize, work: usize) -> bool {
        // A list of removed pieces may name a group that the matcher no longer has.
        let Some(left) = self
            .left
            .get_mut(group.index() * self.patches + patch)
            .filter(|left| **left >= 0)
        else {
            return false;
        };
        *left -= work as i64;
        let affords = *left >= 0;
        if !affords {
            self.note_overrun(group, patch);
        }
        affords
    }

    #[cold]
    fn note_overrun(&mut self, group: GroupId, patch: usize) {
        self.overrun[group.index()] += 1;
        if self.overrun[group.index()] >= self.give_up_at[group.index()] {
            self.give_up(group);
        } else if patch + self.across < self.patches {
            let below = &mut self.left[group.index() * self.patches + patch + self.across];
            *below = (*below).min(self.allowances[group.index()] / AFTER_OVERRUN);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GROUP: GroupId = GroupId::new(1);

    fn squares<const N: usize>(sides: [usize; N]) -> impl Iterator<Item = Option<GroupShape>> {
        let square = |side| {
            Some(GroupShape {
                width: side,
                max_height: side,
            })
        };
        sides.into_iter().map(square)
    }

    fn budget() -> Budget {
        let mut budget = Budget::default();
        budget.renew(squares([8, 8]), (1007, 207), (1000, 200), (8, 8), 1.0);
        budget
    }

    #[test]
    fn overrun_patches_are_joined_and_clipped() {
        let mut budget = budget();
        for (x, y) in [(0, 0), (600, 130), (999, 130), (600, 199), (999, 199)] {
            assert!(budget.spend(GROUP, x, y, 1) && !budget.spend(GROUP, x, y, 1 << 20));
        }
        let expected = [Region::new(0, 0, 256, 64), Region::new(512, 128, 488, 72)];
        assert_eq!(budget.overrun_starts(GROUP), expected);
        assert_eq!(budget.overrun_starts(GroupId::new(0)), []);
    }

    #[test]
    fn a_run_is_skipped_only_if_all_its_patches_are_overrun() {
        let mut budget = budget();
        budget.spend(GROUP, 256, 0, 1 << 20);
        assert!(budget.spend_around(GROUP, (262, 0), (7, 7), 1));
        assert!(!budget.spend_around(GROUP, (263, 0), (7, 7), 1));
    }

    #[test]
    fn patterns_larger_than_the_block_do_not_raise_its_allowance() {
        let mut budget = Budget::default();
        budget.renew(
            squares([1, 30_000]),
            (40, 30),
            (40, 30),
            (30_000, 30_000),
            1.0,
        );
        assert!(budget.spend(GROUP, 0, 0, 40 * 30) && !budget.spend(GROUP, 0, 0, 1));
    }

    #[test]
    fn a_larger_group_does_not_raise_the_allowance() {
        let mut budget = Budget::default();
        budget.renew(squares([32, 8]), (1031, 231), (1000, 200), (32, 32), 1.0);
        assert!(budget.spend(GROUP, 0, 0, 263 * 71) && !budget.spend(GROUP, 0, 0, 1));
    }

    #[test]
    fn most_of_a_block_takes_the_rest_with_it() {
        let mut budget = budget();
        for patch in 0..9 {
            assert!(!budget.is_wholly_overrun(GROUP));
            budget.spend(GROUP, patch % 4 * 256, patch / 4 * 64, 1 << 20);
        }
        assert_eq!(budget.overrun_starts(GROUP), [Region::new(0, 0, 1000, 200)]);

        budget.renew(squares([8, 8]), (1007, 207), (1000, 200), (8, 8), 1.0);
        for column in 0..4 {
            assert!(!budget.is_wholly_overrun(GROUP));
            budget.spend(GROUP, column * 256, 0, 1 << 20);
        }
        assert!(
            budget.is_wholly_overrun(GROUP),
            "the next block gives up sooner"
        );
    }
}
