#![doc = include_str!("../README.md")]
//!
//! ## Searching a file
//!
//! This finds a PNG icon, whose transparent pixels match anything, in a picture of any format. The
//! picture is searched as it is decoded.
//!
//! ```
//! use twod::{Dictionary, Match, Pattern};
//! use twod_io::{Alpha, Reader, RowSource, with_cell_type};
//!
//! # use twod_io::{Grid, Kind, OutputFormat, Page, Raster};
//! # let folder = tempfile::tempdir()?;
//! # let (icon_path, picture_path) = (folder.path().join("icon.png"), folder.path().join("picture"));
//! # let icon = Raster::new(Kind::Rgba8, Grid::from_rows([[0xff07_0707_u32, 0, 0xff09_0909]])?);
//! # Page::from(icon).write(OutputFormat::Png, std::fs::File::create(&icon_path)?)?;
//! # std::fs::write(&picture_path, "P2 4 2 255  0 0 0 0  0 7 8 9")?;
//! let mut icon = Reader::open(icon_path)?.next_page()?.ok_or("no page")?.into_raster()?;
//! let fixed = icon.apply_alpha(Alpha::Mask);
//! let mut reader = Reader::open(picture_path)?;
//! let picture = reader.next_page()?.ok_or("no page")?.with_alpha(Alpha::Mask);
//!
//! // Both go to the narrowest kind of cell that holds them.
//! let icon = icon.narrowed();
//! let kind = icon.kind().join(picture.kind())?;
//! let icon = icon.convert(kind)?.ok_or("the icon cannot occur")?;
//! let mut found: Vec<Match> = Vec::new();
//! with_cell_type!(kind, T => {
//!     let dictionary = Dictionary::<T>::new([match &fixed {
//!         Some(fixed) => Pattern::masked(icon.view(), fixed.view()),
//!         None => Pattern::new(icon.view()),
//!     }])?;
//!     let mut rows = picture.convert(kind)?.into_rows::<T>()?;
//!     let mut scanner = dictionary.scanner(rows.width());
//!     while let Some(row) = rows.next_row()? {
//!         found.extend(scanner.push_row(row)?);
//!     }
//!     found.extend(scanner.finish());
//! });
//! assert_eq!((found.len(), found[0].x(), found[0].y()), (1, 1, 1));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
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
mod page;
mod profile;
mod raster;
mod read;
mod reader;
mod rows;
mod stored;
mod wildcard;
mod write;

pub use alpha::Alpha;
#[cfg(feature = "compressed")]
pub use compressed::{Codec, CompressedWriter};
pub use error::{Error, ErrorKind};
pub use format::Format;
pub use kind::Kind;
pub use options::{DEFAULT_MEMORY_LIMIT, MAX_PAGE_CELLS, MAX_ROW_CELLS, Options, TextFormat};
pub use page::{Page, Storage};
pub use profile::ColourProfile;
pub use raster::Raster;
pub use reader::Reader;
pub use rows::Rows;
pub use twod_compressed::{Lz78Grid, RunGrid};
pub use twod_grid::{Grid, GridView, Region, RowSource, Symbol};
pub use wildcard::Wildcard;
pub use write::OutputFormat;
