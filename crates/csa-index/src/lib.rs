#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod alphabet;
mod bits;
mod builder;
mod construct;
mod csa;
mod cursor;
mod dynamic;
mod error;
mod index;
mod layout;
mod live_rows;
mod matcher;
mod memory;
mod psi;
mod reader;
mod repeats;
mod sampled_tree;
mod samples;
mod symbol;

#[doc(hidden)]
pub use bits::{Packed, RangeMin};
pub use builder::{Builder, MAX_LEN};
pub use dynamic::{DynamicIndex, DynamicMatcher, StringId};
pub use error::Error;
pub use index::Index;
pub use matcher::Matcher;
pub use memory::MemoryUsage;
pub use reader::Symbols;
pub use symbol::Symbol;
