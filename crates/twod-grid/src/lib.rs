#![doc = include_str!("../README.md")]

mod error;
mod found;
mod grid;
#[cfg(any(feature = "image", feature = "ndarray"))]
mod interop;
mod limits;
mod lz78;
mod region;
mod rows;
mod runs;
mod symbol;
mod transform;
mod view;

pub use error::ShapeError;
pub use found::{Match, PatternId};
pub use grid::Grid;
pub use limits::{GridError, MAX_HEIGHT, MAX_WIDTH};
pub use lz78::{Lz78Cursor, Lz78Encoder, Lz78Grid, Lz78Rows, Phrase};
pub use region::Region;
pub use rows::RowSource;
pub use runs::{RunGrid, RunGridBuilder, RunRows};
#[doc(hidden)]
pub use runs::{RunRow, gallop};
pub use symbol::Symbol;
pub use transform::Transform;
pub use view::GridView;
