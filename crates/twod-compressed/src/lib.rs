#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod abf;
mod error;
mod lz78;
mod lz78_search;
mod order;
mod run_search;
mod runs;
mod spans;

pub use error::{GridError, MAX_HEIGHT, MAX_WIDTH};
pub use lz78::{Lz78Cursor, Lz78Encoder, Lz78Grid, Lz78Rows, Phrase};
pub use lz78_search::{Lz78Dictionary, Lz78FindIter};
pub use run_search::{Counters, RunDictionary, RunFindIter};
pub use runs::{RunGrid, RunGridBuilder, RunRows};
pub use twod_core::BuildError;
pub use twod_grid::{Grid, GridView, Match, PatternId, Region, RowSource, Symbol};
