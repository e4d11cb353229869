//! The commands on dictionary files.

mod edit;
mod inspect;

pub(crate) use self::edit::{add, build, remove};
pub(crate) use self::inspect::{extract, info};
