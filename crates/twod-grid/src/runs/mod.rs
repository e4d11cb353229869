//! Grids whose rows are runs of equal cells.

mod builder;
mod grid;
mod row;

pub use builder::RunGridBuilder;
pub use grid::{RunGrid, RunRows};
pub use row::{RunRow, gallop};
