//! The library as its users see it, against brute force.

mod compressed;
mod compressed_memory;
mod duplicates;
mod dynamic;
mod exact;
mod inexact;
mod judge;
mod memory;
mod overlap;
mod refusals;
#[cfg(target_os = "linux")]
mod replace;
mod saved;
mod stored_meaning;
mod stream;
