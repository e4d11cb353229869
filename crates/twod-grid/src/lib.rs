#![doc = include_str!("../README.md")]

mod error;
mod found;
mod grid;
#[cfg(any(feature = "image", feature = "ndarray"))]
mod interop;
mod region;
mod rows;
mod symbol;
mod transform;
mod view;

pub use error::ShapeError;
pub use found::{Match, PatternId};
pub use grid::Grid;
pub use region::Region;
pub use rows::RowSource;
pub use symbol::Symbol;
pub use transform::Transform;
pub use view::GridView;
