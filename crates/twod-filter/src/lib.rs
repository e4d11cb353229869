#![doc = include_str!("../README.md")]

mod aligned;
mod alphabet;
mod bloom;
mod deprecated;
mod direct;
mod exact;
mod flatness;
mod gram;
mod inexact;
mod lattice;
mod options;
mod piece;
mod placement;
mod probe;
mod sampler;
mod select;
mod shape;
mod table;
mod window;

#[allow(deprecated)]
pub use deprecated::{Filter, Scratch};
#[doc(hidden)]
pub use exact::{Counters, ExactScratch, ExactSearcher, TextWindow};
#[doc(hidden)]
pub use inexact::PieceFilter;
pub use options::{Options, Sampling};
#[doc(hidden)]
pub use probe::ProbeScratch;
pub use twod_approx::Found;
pub use twod_approx::kernels::Kernels;
