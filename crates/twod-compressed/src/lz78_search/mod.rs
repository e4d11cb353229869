//! Searching an LZ78 grid for patterns that are compressed too.

mod band;
mod dictionary;
mod in_place;
mod matches;

pub use dictionary::Lz78Dictionary;
pub use matches::Lz78FindIter;
