//! Dictionaries on disk.
//!
//! A file keeps the patterns, compressed, with their ids, names and masks, and the dictionary's
//! options. It keeps no index, so it opens in every later release however the engines change.
//! `docs/dictionary-file.md` gives the layout.
//!
//! [`Dictionary::save`](crate::Dictionary::save) and [`Dictionary::load`](crate::Dictionary::load)
//! cover plain use. [`SavedDictionary`] is a file's contents in memory, for names, for fields of
//! your own, and for changing a file without building anything:
//!
//! ```
//! use twod::saved::{Loader, SavedDictionary, SavedPattern};
//! use twod::{Builder, Grid};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("shapes.twod");
//! let mut saved = SavedDictionary::new(Builder::new());
//! saved.insert(SavedPattern::new(&Grid::from_rows([b"--"])?)?.with_name("dash"));
//! saved.save(&path)?;
//!
//! let bar = SavedPattern::new(&Grid::from_rows([b"|", b"|"])?)?.with_name("bar");
//! Loader::new().update(&path, |saved| Ok::<_, twod::saved::FileError>(saved.insert(bar)))?;
//!
//! let saved = SavedDictionary::load(&path)?;
//! let names: Vec<_> = saved.iter().map(|(_, pattern)| pattern.name()).collect();
//! let text = Grid::from_rows([b"a|", b"b|"])?;
//! let found = saved.to_dictionary::<u8>()?.find_iter(text.view()).next().unwrap();
//! assert_eq!(names[found.pattern().index()], b"bar");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod contents;
mod decode;
mod encode;
mod engines;
mod error;
mod fields;
mod layout;
mod loader;
mod lock;
mod masking;
mod pattern;
mod replace;
mod retry;
mod typed;

pub use contents::SavedDictionary;
pub use error::{ErrorKind, FileError};
pub use fields::Fields;
pub use loader::Loader;
#[doc(hidden)]
pub use masking::Masking;
pub use pattern::SavedPattern;
#[doc(hidden)]
pub use replace::is_stream;
pub use replace::replace_file;
