#![doc = include_str!("../README.md")]

mod budget;
mod compare;
mod filter;
mod flatness;
mod focus;
mod gram;
mod kernels;
mod lane;
mod loose;
mod member;
mod placement;
mod probe;
mod scan;
mod shape;
mod sieve;
mod survey;
mod table;
mod verify;
mod words;

pub use filter::{Filter, Options, Sampling};
pub use kernels::Kernels;
pub use scan::{Counters, Found, Scratch};

/// The heap behind a vector.
fn vec_bytes<E>(vec: &Vec<E>) -> usize {
    vec.capacity() * size_of::<E>()
}
