//! Grids kept as the LZ78 phrases of their rows, laid end to end.

mod cursor;
mod encoder;
mod grid;
mod trie;

pub use cursor::{Lz78Cursor, Lz78Rows};
pub use encoder::Lz78Encoder;
pub use grid::Lz78Grid;
pub use trie::Phrase;
