#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod period;
mod prefix;
mod runs;
mod words;

pub use period::{period, period_at_most, periods};
pub use prefix::common_prefix;
pub use runs::{Run, long_run, runs_across};
pub use words::{Root, factors, is_lyndon, least_rotation, lyndon_root};
