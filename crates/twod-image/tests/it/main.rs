//! `twod-image` as its users see it.

mod judge;
mod layouts;
mod measures;
mod memory;
mod refusals;
mod saved;
mod sources;
mod support;
