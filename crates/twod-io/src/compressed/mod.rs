//! twod's own run-length and LZ78 files. `docs/formats.md` gives the layout, and files of every
//! version ever written must stay readable.

mod body;
mod read;
mod write;

pub(crate) use read::open;
pub use write::CompressedWriter;

const VERSION: u16 = 1;

const LOSSY: u8 = 1;
const TRANSPARENT: u8 = 2;

/// How a [`CompressedWriter`] compresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Codec {
    /// Runs of equal cells in each row.
    Rle,
    /// LZ78 phrases of the rows laid end to end.
    Lz78,
}
