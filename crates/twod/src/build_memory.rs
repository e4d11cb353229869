//! How much memory it takes to build a dictionary.

use twod_core::Profile;

use crate::builder::Builder;

/// What a build takes for each cell beyond a copy of it, under the fast profile and the small one.
/// The workloads are random patterns of 32×32 bytes, for their grams, and of 32-bit cells, for their
/// self-index.
const FAST_BYTES_PER_CELL: u64 = 1;
const SMALL_BYTES_PER_CELL: u64 = 8;
/// What a pattern of any size adds. The workload is a million random patterns of 3×3.
const BYTES_PER_PATTERN: u64 = 512;
/// An exact pattern adds this for each cell of its longer side instead, if that is more. It covers the
/// names of the rows and the linear engines. The workloads are random patterns of 4×1000 and 500×1.
const BYTES_PER_SIDE_CELL: u64 = 32;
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
    /// It leaves out up to 4 MiB of working space, which any build may take, so that a low memory
    /// limit still admits a small dictionary. With that it is above the peak, even once every linear
    /// engine is built. For an exact search of random patterns it is under four times the peak.
    #[doc(hidden)]
    pub fn build_memory(
        &self,
        sizes: impl IntoIterator<Item = (usize, usize)>,
        cell_bytes: usize,
    ) -> u64 {
        let is_exact = self.comparison.score.is_none() && self.comparison.tolerance.is_none();
        let per_side_cell = if is_exact { BYTES_PER_SIDE_CELL } else { 0 };
        // Each transform but the identity is held as a grid until the build ends.
        let copies = self.symmetries.transforms().len() as u64 - 1;
        self.build_bytes(sizes, cell_bytes, per_side_cell, copies)
    }

    /// What a memory limit is charged for that build. It leaves out the patterns' sides and the copies
    /// of their transforms, since it must not rise: limits would refuse what they have accepted.
    #[doc(hidden)]
    pub fn build_charge(
        &self,
        sizes: impl IntoIterator<Item = (usize, usize)>,
        cell_bytes: usize,
    ) -> u64 {
        self.build_bytes(sizes, cell_bytes, 0, 0)
    }

    fn build_bytes(
        &self,
        sizes: impl IntoIterator<Item = (usize, usize)>,
        cell_bytes: usize,
        per_side_cell: u64,
        copies: u64,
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
        let forms = self.symmetries.transforms().len() as u64;
        let per_cell = forms * per_cell + copies * cell_bytes;
        let of_pattern = |(width, height): (usize, usize)| {
            let cells = (width as u64).saturating_mul(height as u64);
            let per_form = per_pattern.max(per_side_cell.saturating_mul(width.max(height) as u64));
            (cells.saturating_mul(per_cell)).saturating_add(per_form.saturating_mul(forms))
        };
        (sizes.into_iter().map(of_pattern)).fold(0, u64::saturating_add)
    }
}
