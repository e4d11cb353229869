#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod class;
mod lines;
mod shift;
mod witness;

pub use class::{Class, Periodicity};
pub use shift::{Quadrant, Shift};
pub use twod_grid::{Grid, GridView};
pub use witness::WitnessTable;
