//! Searching a run-length grid for many patterns in one pass.

mod anchor;
mod anchor_index;
mod counters;
mod dictionary;
mod matches;
mod seams;
mod stripes;

pub use counters::Counters;
pub use dictionary::RunDictionary;
pub use matches::RunFindIter;
