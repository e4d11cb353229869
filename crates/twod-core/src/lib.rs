//! The stores of pattern rows, and the papers' linear-time engines over them.

mod matcher;

pub use matcher::{GroupId, GroupShape, Matcher, PlainRows, RowId, Slot};
