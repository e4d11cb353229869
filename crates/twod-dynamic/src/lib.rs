#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod group;
mod matcher;
mod patterns;
mod settings;
mod store;
mod tables;
mod width;

pub use matcher::DynamicMatcher;
