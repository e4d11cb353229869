//! The settings of a filter.

use twod_approx::kernels::Kernels;

/// The default budget. It is about what the linear engines take on `dots-20` and `flat`.
const BUDGET_NANOS_PER_CELL: f32 = 2.0;

/// How much memory the filter may spend to skip text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// Up to about a byte for each pattern cell.
    #[default]
    Wide,
    /// About 16 grams a pattern, to go with a compressed store.
    Frugal,
    /// Exact patterns are left to the linear engines.
    Off,
}

/// The settings of a filter.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How sparsely the text may be probed.
    pub sampling: Sampling,
    /// The cells in which any occurrence may differ from its pattern. Only the deprecated `Filter`
    /// reads it.
    pub mismatches: u32,
    /// The instructions to use.
    pub kernels: Kernels,
    /// The work that a group's candidates may take in a patch of text, in estimated nanoseconds per
    /// cell. Past it, the group's linear engine searches the patch instead.
    #[doc(hidden)]
    pub budget: f32,
    /// The bits of a gram's hash that count. Tests clear most of them to force collisions.
    #[doc(hidden)]
    pub hash_mask: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sampling: Sampling::Wide,
            mismatches: 0,
            kernels: Kernels::detect(),
            budget: BUDGET_NANOS_PER_CELL,
            hash_mask: u32::MAX,
        }
    }
}
