#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
// The formats share helpers, so a build with only some of them leaves a few unused.
#![cfg_attr(not(feature = "all-formats"), allow(unused))]

mod alpha;
#[cfg(feature = "compressed")]
mod compressed;
mod convert;
mod error;
mod format;
mod input;
mod kind;
mod masking;
mod options;
mod orientation;
mod page;
mod profile;
mod raster;
mod read;
mod reader;
mod rows;
mod stored;
mod text_readings;
mod warning;
mod wildcard;
mod write;

pub use alpha::Alpha;
#[cfg(feature = "compressed")]
pub use compressed::{Codec, CompressedWriter};
pub use error::{Error, ErrorKind};
pub use format::Format;
pub use kind::Kind;
pub use options::{
    DEFAULT_MEMORY_LIMIT, DecimalMark, Labels, MAX_PAGE_CELLS, MAX_ROW_CELLS, Options, TextFormat,
};
pub use page::{Page, Storage};
pub use profile::ColourProfile;
pub use raster::Raster;
pub use reader::Reader;
pub use rows::Rows;
pub use twod_grid::{Grid, GridView, Lz78Grid, Region, RowSource, RunGrid, Symbol};
pub use warning::ReadWarning;
pub use wildcard::Wildcard;
pub use write::OutputFormat;
