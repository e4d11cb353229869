#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod ancestry;
mod error;
mod names;
mod nodes;
mod tree;

#[doc(hidden)]
pub use ancestry::{Ancestry, Edge, ForkId};
pub use error::Error;
pub use names::{Name, Named, Strings, Witness};
pub use tree::WitnessTree;
