//! Searching a run-length grid for many patterns in one pass.
//!
//! A [`RunIndex`] finds the candidates. The patterns are kept apart from it: as runs in a
//! [`RunDictionary`], or in a matcher's store for [`RunMatches`].

mod anchor;
mod anchor_table;
mod counters;
mod dictionary;
mod index;
mod matches;
mod patterns;
mod plans;
mod scan;
mod seams;
mod stored;
mod stripes;

pub use counters::Counters;
pub use dictionary::RunDictionary;
pub use index::RunIndex;
pub use matches::RunFindIter;
pub use scan::RunOptions;
pub use stored::RunMatches;
