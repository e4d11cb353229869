//! The library as its users see it, against brute force.

mod compressed;
mod dynamic;
mod exact;
mod judge;
mod loose;
mod memory;
mod refusals;
mod saved;
mod stream;
