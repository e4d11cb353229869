#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod automaton;
mod dynamic;
mod error;
mod find;
mod ids;
mod links;
mod marks;
mod paged;
mod patterns;
mod root;
mod trie;

pub use automaton::Automaton;
pub use dynamic::DynamicAutomaton;
pub use error::Error;
pub use find::Match;
pub use ids::{PatternId, State, Symbol};
#[doc(hidden)]
pub use marks::Marks;
#[doc(hidden)]
pub use paged::PagedVec;

/// The heap that a vector holds, by capacity.
fn vec_bytes<T>(vector: &alloc::vec::Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

/// Makes room for `len` items, growing by an eighth where a vector would double.
fn reserve_gently<T>(vector: &mut alloc::vec::Vec<T>, len: usize) {
    if len > vector.capacity() {
        vector.reserve_exact(len - vector.len() + vector.len() / 8);
    }
}
