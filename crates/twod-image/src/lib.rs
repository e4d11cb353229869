#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod builder;
mod canvas;
mod dictionary;
mod dictionary_file;
mod engine;
mod error;
mod found;
mod input;
mod limits;
mod memory;
mod name;
mod patterns;
mod rules;
mod scanner;
mod search;
mod snapshot;
mod stored;
mod walk;
mod warning;

pub use builder::Builder;
pub use dictionary::ImageDictionary;
pub use dictionary_file::DictionaryFile;
pub use error::{Error, ErrorKind};
pub use found::{Found, Matches};
#[cfg(feature = "image")]
pub use image;
pub use input::Input;
#[cfg(feature = "ndarray")]
pub use memory::Element;
pub use memory::{Image, Layout, Strides};
pub use name::Name;
#[cfg(feature = "ndarray")]
pub use ndarray;
pub use patterns::Tiling;
pub use scanner::Scanner;
pub use search::{Scratch, Search};
pub use twod::{Engine, PatternId, Profile, Region, Symmetries, Transform};
pub use twod_io::{
    Alpha, DecimalMark, Kind, Labels, Options as ReadOptions, ReadWarning, TextFormat, Wildcard,
};
pub use warning::{Warning, WarningKind};

/// What twod's own front ends need beyond the documented calls. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use twod_core::interrupt::Interrupt;

    pub use crate::canvas::Canvas;
    pub use crate::dictionary::Statistics;
    pub use crate::dictionary_file::{Listing, StoredPattern};
    pub use crate::found::Hit;
    pub use crate::input::each_page;
    pub use crate::memory::{ArrayFormat, Sample};
    pub use crate::name::{is_invisible, without_controls};
    pub use crate::patterns::{LoadProgress, Source};
    pub use crate::rules::{Choices, Rules, Scales};
    pub use crate::search::{Chunk, Halo, Observer, Report, Skipped, Totals, region_from_corner};
    pub use crate::walk::{Entry, walk};
}
