#![doc = include_str!("../README.md")]

mod budget;
mod compare;
mod enrol;
mod filter;
mod flatness;
mod focus;
mod gram;
mod kernels;
mod lane;
mod loose;
mod member;
mod options;
mod placement;
mod probe;
mod scan;
mod shape;
mod sieve;
mod survey;
mod table;
mod verify;
mod words;

pub use filter::Filter;
pub use kernels::Kernels;
pub use options::{Options, Sampling};
pub use scan::{Counters, Found, Scratch};

/// The heap behind a vector.
fn vec_bytes<E>(vec: &Vec<E>) -> usize {
    vec.capacity() * size_of::<E>()
}
