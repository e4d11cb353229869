//! The formats that are lines of text. They read UTF-8, to which UTF-16 is converted first.

#[cfg(feature = "text")]
pub(super) mod characters;
#[cfg(feature = "csv")]
pub(super) mod csv;
pub(super) mod encoding;
pub(super) mod fields;
#[cfg(feature = "life")]
pub(super) mod life;
mod lines;
mod number;
pub(crate) mod table;
