//! The similar search, on generated pictures.

mod exact;
mod likeness;
mod picture;
mod streaming;
