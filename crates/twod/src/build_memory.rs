//! How much memory it takes to build a dictionary.

use twod_core::Profile;

use crate::builder::Builder;

/// What a build takes for each cell beyond a copy of it, under the fast profile and the small one.
/// The workload is one pattern of 3000×3000 random bytes.
const FAST_BYTES_PER_CELL: u64 = 1;
const SMALL_BYTES_PER_CELL: u64 = 8;
/// What a pattern of any size adds. The workload is a million random patterns of 3×3.
const BYTES_PER_PATTERN: u64 = 512;
/// What a score adds for each byte of a cell, and for each pattern. The workloads are one random
/// pattern of 500×500 pixels of 16-bit RGBA, and 3,000 of 3×3.
const SCORE_BYTES_PER_CELL_BYTE: u64 = 5;
const SCORE_BYTES_PER_PATTERN: u64 = 1024;
/// A tolerance is charged this many times what an exact search is. The workloads are those above.
const TOLERANCE_FACTOR: u64 = 2;

impl Builder {
    /// An estimate of the most heap that building a dictionary takes, for patterns of these widths
    /// and heights in cells of `cell_bytes`. Every transform is charged. O(patterns).
    ///
    /// With a tolerance or a score it is above the true peak. Without, the peak for a few megabytes
    /// of random patterns is from two thirds of it to twice it. That estimate must not rise, since
    /// memory limits would then refuse dictionaries that they have accepted.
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
        let cell_bytes = cell_bytes as u64;
        let (per_cell, per_pattern) = (working + cell_bytes, BYTES_PER_PATTERN);
        let (per_cell, per_pattern) = if self.comparison.score.is_some() {
            (
                per_cell + SCORE_BYTES_PER_CELL_BYTE * cell_bytes,
                per_pattern + SCORE_BYTES_PER_PATTERN,
            )
        } else if self.comparison.tolerance.is_some() {
            (TOLERANCE_FACTOR * per_cell, TOLERANCE_FACTOR * per_pattern)
        } else {
            (per_cell, per_pattern)
        };
        let of_pattern = |(width, height): (usize, usize)| {
            let cells = (width as u64).saturating_mul(height as u64);
            cells.saturating_mul(per_cell).saturating_add(per_pattern)
        };
        let bytes = sizes
            .into_iter()
            .map(of_pattern)
            .fold(0, u64::saturating_add);
        bytes.saturating_mul(self.symmetries.transforms().len() as u64)
    }
}
