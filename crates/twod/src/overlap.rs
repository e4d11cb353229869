//! The greedy choice of matches that do not overlap.

use std::collections::BTreeMap;

use twod_grid::Region;

/// The rectangles kept so far that may still reach the current row, by left column. Their columns
/// are disjoint.
#[derive(Debug, Default)]
pub(crate) struct Claims(BTreeMap<usize, Region>);

impl Claims {
    /// Keeps `region` unless it overlaps one kept before. Regions must come top row first.
    /// Amortised O(log kept).
    pub(crate) fn claim(&mut self, region: Region) -> bool {
        while let Some((&left, &kept)) = self.0.range(..region.right()).next_back() {
            if kept.right() <= region.x() {
                break;
            }
            if kept.bottom() > region.y() {
                return false;
            }
            self.0.remove(&left);
        }
        self.0.insert(region.x(), region);
        true
    }
}
