//! Counted operations, which show the papers' bounds without a clock.

/// The work of searches, or of a build.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Cells hashed, compared, copied or searched for a period.
    pub cells_read: u64,
    /// Questions to the store of rows, each of which costs τ beyond the cells that it reads.
    pub store_queries: u64,
    /// Symbols fed to an automaton, or entered in one.
    pub automaton_steps: u64,
    /// Vertical and horizontal duels.
    pub duels: u64,
    /// Rows of candidates that were checked.
    pub verifications: u64,
    /// Cells compared within the store's queries for the overlap of two rows. The papers charge such
    /// a query τ, so [`total`](Self::total) leaves these out.
    pub overlap_cells: u64,
}

impl std::ops::Add for Counters {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            cells_read: self.cells_read + other.cells_read,
            store_queries: self.store_queries + other.store_queries,
            automaton_steps: self.automaton_steps + other.automaton_steps,
            duels: self.duels + other.duels,
            verifications: self.verifications + other.verifications,
            overlap_cells: self.overlap_cells + other.overlap_cells,
        }
    }
}

impl Counters {
    /// The sum of the counts that the papers make.
    pub fn total(&self) -> u64 {
        self.cells_read
            + self.store_queries
            + self.automaton_steps
            + self.duels
            + self.verifications
    }
}
