#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod error;
mod tree;
mod word;

pub use error::Error;
pub use tree::{ClassId, OffsetTree};
pub use word::{LyndonWord, Periods};
