//! Searching an LZ78 grid, for patterns that are LZ78 grids too or that a matcher stores.

mod bands;
mod blocks;
mod decoded;
mod dictionary;
mod in_place;
mod matches;
mod stored;

pub use dictionary::Lz78Dictionary;
pub use matches::Lz78FindIter;
pub use stored::Lz78Matches;
