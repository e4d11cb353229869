#![doc = include_str!("../README.md")]

mod block;
mod cell_test;
mod comparison;
mod extent;
mod inexact;
pub mod kernels;
mod mask;
mod metric;
mod prefilter;
mod rows;
pub mod score;
mod searcher;
pub mod similar;
mod verify;
mod with_score;

pub use block::Block;
pub use comparison::{Channels, Comparison};
pub use extent::Extent;
pub use inexact::{InexactCounters, InexactScratch, InexactSearcher};
pub use mask::Masks;
pub use prefilter::{
    Candidate, CandidateSink, CostLimit, Insertion, MAX_RELOCATED_PATTERNS, Prefilter, relocatable,
};
pub use searcher::{Found, Matching, NewPattern, Searcher, Store};
pub use with_score::{ApproxScratch, ApproxSearcher};

/// The heap behind a vector.
pub fn vec_bytes<E>(vec: &Vec<E>) -> usize {
    vec.capacity() * size_of::<E>()
}
