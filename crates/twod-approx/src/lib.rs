#![doc = include_str!("../README.md")]

mod comparison;
pub mod score;
pub mod similar;

pub use comparison::{Channels, Comparison};
