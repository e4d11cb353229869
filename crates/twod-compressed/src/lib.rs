#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod abf;
mod lz78_search;
mod order;
mod run_search;
mod spans;
#[doc(hidden)]
pub mod stored;

pub use lz78_search::{Lz78Dictionary, Lz78FindIter};
pub use run_search::{Counters, RunDictionary, RunFindIter};
pub use twod_core::BuildError;
pub use twod_grid::{
    Grid, GridError, GridView, Lz78Cursor, Lz78Encoder, Lz78Grid, Lz78Rows, MAX_HEIGHT, MAX_WIDTH,
    Match, PatternId, Phrase, Region, RowSource, RunGrid, RunGridBuilder, RunRows, Symbol,
};
