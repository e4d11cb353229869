//! The searches for patterns that a [`Matcher`] stores, which make no copy of them.
//!
//! This module serves twod's front door, and may change in any release.

use twod_core::{Matcher, Scratch};

pub use crate::lz78_search::Lz78Matches;
pub use crate::run_search::{RunIndex, RunMatches, RunOptions};

/// A static or a dynamic matcher.
pub type AnyMatcher<'a, T> = dyn Matcher<T, Scratch = Scratch> + 'a;
