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

/// Drops the vacant end of a table by slot or id, and its spare room once that is over a quarter.
/// Amortised O(1) for each item that was added or removed.
pub fn trim_end<E>(table: &mut Vec<E>, is_vacant: impl Fn(&E) -> bool) {
    while table.pop_if(|last| is_vacant(last)).is_some() {}
    if table.capacity() > table.len() + table.len() / 4 + 4 {
        table.shrink_to(table.len() + table.len() / 8);
    }
}
