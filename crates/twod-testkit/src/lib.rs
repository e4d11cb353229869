//! The judge of every engine, a brute-force search, and seeded inputs to try them on.

mod brute_force;
mod data;
mod generate;
mod scene;
mod shrink;
mod symmetric;

pub use brute_force::{brute_force, brute_force_near};
pub use data::{data, data_folder};
pub use fastrand::Rng;
pub use generate::{ALPHABETS, Case, Texture, alphabet, crop, mask, paste};
pub use scene::{MaskedGrid, Scene, rng_from};
pub use symmetric::symmetric_grid;
