//! The settings of a filter.

use crate::kernels::Kernels;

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

/// The settings of a [`Filter`](crate::Filter).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How sparsely the text may be probed.
    pub sampling: Sampling,
    /// The cells in which any occurrence may differ from its pattern.
    pub mismatches: u32,
    /// The instructions to use.
    pub kernels: Kernels,
    /// The work, in about nanoseconds for each cell of a patch of text, that a group's candidates may
    /// take before its linear engine is given the patch.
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
            budget: 2.0,
            hash_mask: u32::MAX,
        }
    }
}
