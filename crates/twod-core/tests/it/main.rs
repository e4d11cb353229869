//! Every case on every store, judged by brute force.

mod building;
mod care;
mod costs;
mod exhaustive;
mod memory;
mod paper;
mod random;
mod support;
