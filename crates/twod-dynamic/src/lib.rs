#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod error;
mod group;
mod matcher;
mod patterns;
mod store;
mod tables;
mod width;

pub use error::InsertError;
pub use matcher::DynamicMatcher;
