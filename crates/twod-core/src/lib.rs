#![doc = include_str!("../README.md")]

mod build;
mod counters;
mod group;
mod ids;
mod index;
#[doc(hidden)]
pub mod interrupt;
mod limits;
mod matcher;
mod memory;
mod names;
mod options;
#[doc(hidden)]
pub mod scan;
mod slot_table;
mod static_matcher;
mod static_store;

pub use counters::Counters;
pub use ids::{GroupId, RowId, Slot};
pub use limits::{BuildError, MAX_CELLS, MAX_SIDES, PastLimit, Totals};
pub use matcher::{GroupShape, Matcher, PlainRows, Sealed};
pub use memory::MemoryUsage;
pub use options::{Case, Overrides, Pattern, Profile};
#[doc(inline)]
pub use scan::Scratch;
pub use static_matcher::StaticMatcher;
