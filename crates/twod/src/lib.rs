#![doc = include_str!("../README.md")]

mod bands;
mod build_memory;
mod builder;
mod calls;
mod cell_rules;
mod compressed;
mod dictionary;
mod distinct;
mod dynamic;
mod error;
mod expand;
mod forms;
mod held;
mod index;
mod overlap;
mod pattern;
pub mod saved;
mod scanner;
mod search;
mod stream;
mod symmetries;

pub use builder::{Builder, Engine};
pub use compressed::CompressedIter;
pub use dictionary::Dictionary;
pub use dynamic::DynamicDictionary;
pub use error::{BuildError, RowError};
#[doc(hidden)]
pub use overlap::Claims;
pub use pattern::Pattern;
pub use scanner::{Ready, Rest, Scanner};
pub use search::{FindIter, Search};
#[doc(hidden)]
pub use stream::Stream;
pub use symmetries::Symmetries;
pub use twod_compressed::{
    GridError, Lz78Cursor, Lz78Encoder, Lz78Grid, Lz78Rows, Phrase, RunGrid, RunGridBuilder,
    RunRows,
};
pub use twod_core::{Case, MemoryUsage, Profile};
pub use twod_grid::{
    Grid, GridView, Match, PatternId, Region, RowSource, ShapeError, Symbol, Transform,
};
