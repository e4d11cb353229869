#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod error;
mod names;
mod nodes;
mod tree;

pub use error::Error;
pub use names::{Name, Named, Strings, Witness};
pub use tree::WitnessTree;
