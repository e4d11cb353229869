//! The contents of a file, in memory.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use twod_core::Profile;
use twod_grid::PatternId;

use super::encode::encode;
use super::error::{FileError, about};
use super::fields::Fields;
use super::loader::Loader;
use super::lock::lock;
use super::pattern::SavedPattern;
use super::replace::{is_stream, replace_file};
use crate::builder::{Builder, Engine};
use crate::symmetries::Symmetries;

/// The contents of a dictionary file: options, fields, and patterns under their ids.
///
/// ```
/// use twod::saved::SavedDictionary;
/// use twod::{Builder, Grid, PatternId};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("animals.twod");
/// let dictionary = Builder::new().mismatches(1).build([&Grid::from_rows([b"cat"])?])?;
/// let mut saved = SavedDictionary::from(&dictionary);
/// saved.get_mut(PatternId::new(0)).unwrap().set_name("pet");
/// saved.save(&path)?;
///
/// let saved = SavedDictionary::load(&path)?;
/// assert_eq!(saved.mismatches(), 1);
/// assert_eq!(saved.get(PatternId::new(0)).unwrap().name(), b"pet");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedDictionary {
    pub(super) options: Builder,
    pub(super) fields: Fields,
    pub(super) required: Fields,
    pub(super) patterns: BTreeMap<PatternId, SavedPattern>,
    /// Above every id ever given, so that a removed one never names another pattern.
    pub(super) next_id: u64,
}

impl SavedDictionary {
    /// No patterns yet, and the options that a dictionary made of them will have.
    pub fn new(options: Builder) -> Self {
        Self {
            options,
            fields: Fields::default(),
            required: Fields::default(),
            patterns: BTreeMap::new(),
            next_id: 0,
        }
    }

    /// Reads a file with the default [`Loader`]. O(cells).
    ///
    /// # Errors
    /// If the file is unreadable, damaged, from a newer release or past the memory limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        Loader::new().load(path)
    }

    /// Writes a file, or replaces one whole, once any [`Loader::update`] of it has ended. O(cells).
    ///
    /// As with [`replace_file`], the path has the old contents or the new whenever the process or the
    /// machine stops.
    ///
    /// # Errors
    /// If the file cannot be written. Nothing has changed then.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        let path = path.as_ref();
        let _lock = about(path, || {
            let is_replaced = path.is_file() && !is_stream(path);
            Ok(is_replaced.then(|| lock(path)).transpose()?)
        })?;
        self.save_unlocked(path)
    }

    pub(super) fn save_unlocked(&self, path: &Path) -> Result<(), FileError> {
        replace_file(path, |out| {
            self.write(out).map_err(|error| error.in_file(path))
        })
    }

    /// Writes the bytes of a file, for [`Loader::read`]. O(cells).
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write(&self, mut out: impl Write) -> Result<(), FileError> {
        let bytes = encode(self).map_err(FileError::new)?;
        out.write_all(&bytes).map_err(FileError::new)
    }

    /// The stored [`Builder::profile`].
    pub fn profile(&self) -> Profile {
        self.options.profile
    }

    /// The stored [`Builder::engine`].
    pub fn engine(&self) -> Engine {
        self.options.engine
    }

    /// The stored [`Builder::mismatches`].
    pub fn mismatches(&self) -> u32 {
        self.options.mismatches
    }

    /// The stored [`Builder::symmetries`].
    pub fn symmetries(&self) -> Symmetries {
        self.options.symmetries
    }

    /// The application's fields.
    pub fn fields(&self) -> &Fields {
        &self.fields
    }

    /// The application's fields, to change.
    pub fn fields_mut(&mut self) -> &mut Fields {
        &mut self.fields
    }

    /// The fields that change what matches. A reader must refuse to search unless it honours them all.
    #[doc(hidden)]
    pub fn required_fields(&self) -> &Fields {
        &self.required
    }

    /// The required fields, to change.
    #[doc(hidden)]
    pub fn required_fields_mut(&mut self) -> &mut Fields {
        &mut self.required
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.patterns.len()
    }

    /// Whether there is no pattern.
    pub fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    /// Adds a pattern under an id that none has had. O(log patterns).
    pub fn insert(&mut self, pattern: SavedPattern) -> PatternId {
        let id = PatternId::new(self.next_id);
        self.next_id += 1;
        self.patterns.insert(id, pattern);
        id
    }

    /// Takes a pattern out, if it is here. O(log patterns).
    pub fn remove(&mut self, id: PatternId) -> Option<SavedPattern> {
        self.patterns.remove(&id)
    }

    /// The pattern with this id. O(log patterns).
    pub fn get(&self, id: PatternId) -> Option<&SavedPattern> {
        self.patterns.get(&id)
    }

    /// The pattern with this id, to give it a name or fields. O(log patterns).
    pub fn get_mut(&mut self, id: PatternId) -> Option<&mut SavedPattern> {
        self.patterns.get_mut(&id)
    }

    /// The patterns, in the order of their ids.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (PatternId, &SavedPattern)> {
        self.patterns.iter().map(|(&id, pattern)| (id, pattern))
    }

    /// Gives up the patterns, in the order of their ids.
    pub fn into_patterns(self) -> impl ExactSizeIterator<Item = (PatternId, SavedPattern)> {
        self.patterns.into_iter()
    }
}
