#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod error;
mod lz78;
mod runs;

pub use error::{GridError, MAX_HEIGHT, MAX_WIDTH};
pub use lz78::{Lz78Cursor, Lz78Encoder, Lz78Grid, Lz78Rows, Phrase};
pub use runs::{RunGrid, RunGridBuilder, RunRows};
