//! How much memory it takes to build a dictionary.

use twod_core::Profile;

use crate::builder::Builder;

/// What a build takes for each cell beyond a copy of it, under the fast profile and the small one.
/// The workload is one pattern of 3000×3000 random bytes.
const FAST_BYTES_PER_CELL: u64 = 1;
const SMALL_BYTES_PER_CELL: u64 = 8;
/// What a pattern of any size adds. The workload is a million random patterns of 3×3.
const BYTES_PER_PATTERN: u64 = 512;

impl Builder {
    /// About the most heap that building a dictionary takes, for patterns of these widths and
    /// heights in cells of `cell_bytes`. Every transform is charged. O(patterns).
    #[doc(hidden)]
    pub fn build_memory(
        &self,
        sizes: impl IntoIterator<Item = (usize, usize)>,
        cell_bytes: usize,
    ) -> u64 {
        let working = match self.profile {
            Profile::Small => SMALL_BYTES_PER_CELL,
            _ => FAST_BYTES_PER_CELL,
        };
        let per_cell = working.saturating_add(cell_bytes as u64);
        let of_pattern = |(width, height): (usize, usize)| {
            let cells = (width as u64).saturating_mul(height as u64);
            cells
                .saturating_mul(per_cell)
                .saturating_add(BYTES_PER_PATTERN)
        };
        let bytes = sizes
            .into_iter()
            .map(of_pattern)
            .fold(0, u64::saturating_add);
        bytes.saturating_mul(self.symmetries.transforms().len() as u64)
    }
}
