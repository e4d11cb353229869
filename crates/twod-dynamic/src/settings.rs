//! What a matcher passes on to each of its widths.

use twod_core::{Overrides, Profile};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) profile: Profile,
    pub(crate) overrides: Overrides,
    /// Replaces the number of rows that fill a segment, in tests and experiments.
    pub(crate) segment_rows: Option<usize>,
}
