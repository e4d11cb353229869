#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod automaton;
mod error;
mod find;
mod ids;
mod marks;
mod root;
mod trie;

pub use automaton::Automaton;
pub use error::Error;
pub use find::Match;
pub use ids::{PatternId, State, Symbol};

/// The heap that a vector holds, by capacity.
fn vec_bytes<T>(vector: &alloc::vec::Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}
