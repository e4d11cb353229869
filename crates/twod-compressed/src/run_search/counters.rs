//! Counted operations, which show the paper's bound without a clock.

/// The work of a search over runs.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Runs read in the search for seams and stripes.
    pub runs_scanned: u64,
    /// Places that a seam proposed.
    pub candidates: u64,
    /// Pattern runs in the rows that were compared with a candidate directly.
    pub direct_comparisons: u64,
    /// Sets of candidates joined because they were compatible.
    pub merges: u64,
    /// Duels that read a cell of the text.
    pub duels: u64,
    /// Duels settled by periodicity alone.
    pub witness_free_duels: u64,
    /// Runs and repeated rows tested against a block of candidates, or a stretch of columns.
    pub verifications: u64,
}

impl Counters {
    /// The sum of all the counts.
    pub fn total(&self) -> u64 {
        let duels = self.merges + self.duels + self.witness_free_duels;
        self.runs_scanned + self.candidates + self.direct_comparisons + duels + self.verifications
    }
}
