//! Between a file's contents and the dictionaries that search.

use std::path::Path;

use twod_grid::{PatternId, Symbol};

use super::contents::SavedDictionary;
use super::error::FileError;
use super::pattern::SavedPattern;
use crate::cell_rules::CellRules;
use crate::dictionary::Dictionary;
use crate::dynamic::DynamicDictionary;
use crate::pattern::OwnedPattern;

impl SavedDictionary {
    /// Builds a dictionary with the stored options. O(cells).
    ///
    /// Its patterns are numbered from 0 in the order of [`iter`](Self::iter), so they have their
    /// stored ids unless some were removed.
    ///
    /// A file of the `twod` program keeps its meaning: its wildcards and its treatment of alpha
    /// apply, to the pixels of texts too, and grey patterns become colour ones in `u32` cells.
    /// `docs/dictionary-file.md` has the rules.
    ///
    /// ```
    /// use twod::saved::{SavedDictionary, SavedPattern};
    /// use twod::{Builder, Grid};
    ///
    /// let (ab, cd) = (Grid::from_rows([b"ab"])?, Grid::from_rows([b"cd"])?);
    /// let mut saved = SavedDictionary::new(Builder::new());
    /// let first = saved.insert(SavedPattern::new(&ab)?);
    /// saved.insert(SavedPattern::new(&cd)?);
    /// saved.remove(first);
    /// let found = saved.to_dictionary()?.find_iter(cd.view()).next().unwrap();
    /// assert_eq!(found.pattern().index(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the patterns have no one meaning in cells of type `T`, pass a dictionary's limits, or have
    /// an option that only `twod-image` can search with.
    pub fn to_dictionary<T: Symbol>(&self) -> Result<Dictionary<T>, FileError> {
        let (patterns, rules) = self.typed_patterns()?;
        let built = self.options.build(patterns.iter().map(OwnedPattern::lend));
        let mut dictionary = built.map_err(FileError::new)?;
        dictionary.index.rules = rules;
        Ok(dictionary)
    }

    /// Builds a dynamic dictionary with the stored options. O(cells).
    ///
    /// Its patterns have their stored ids, and it never gives one that was removed before saving.
    /// A file of the `twod` program keeps its meaning as in [`to_dictionary`](Self::to_dictionary),
    /// and its wildcards and alpha also mask the patterns that are inserted later.
    ///
    /// ```
    /// use twod::saved::{SavedDictionary, SavedPattern};
    /// use twod::{Builder, Grid};
    ///
    /// let (ab, cd) = (Grid::from_rows([b"ab"])?, Grid::from_rows([b"cd"])?);
    /// let mut saved = SavedDictionary::new(Builder::new());
    /// let first = saved.insert(SavedPattern::new(&ab)?);
    /// let second = saved.insert(SavedPattern::new(&cd)?);
    /// saved.remove(first);
    /// let found = saved.to_dynamic()?.find_iter(cd.view()).next().unwrap();
    /// assert_eq!(found.pattern(), second);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`to_dictionary`](Self::to_dictionary).
    pub fn to_dynamic<T: Symbol>(&self) -> Result<DynamicDictionary<T>, FileError> {
        let (patterns, rules) = self.typed_patterns()?;
        let (ids, patterns) = (
            self.patterns.keys().copied(),
            patterns.iter().map(OwnedPattern::lend),
        );
        let mut dictionary = DynamicDictionary::with_options(&self.options);
        dictionary.next_id = self.next_id;
        dictionary
            .insert_as(ids.zip(patterns).collect())
            .map_err(FileError::new)?;
        // The rules come last, since these patterns are already masked.
        dictionary.index.rules = rules;
        Ok(dictionary)
    }

    /// Writes the fields that a loaded dictionary got its rules from.
    fn with_rules(mut self, rules: Option<&CellRules>) -> Self {
        if let Some(rules) = rules {
            self.set_masking(&rules.masking);
            for pattern in self.patterns.values_mut() {
                pattern.set_kind(rules.kind);
            }
        }
        self
    }
}

/// Copies the options, and the patterns under their ids, with empty names. O(cells).
impl<T: Symbol> From<&Dictionary<T>> for SavedDictionary {
    fn from(dictionary: &Dictionary<T>) -> Self {
        let mut saved = Self::new(dictionary.index.options.clone());
        for id in (0..dictionary.len() as u64).map(PatternId::new) {
            let cells = dictionary.pattern(id).expect("the ids count from 0");
            saved.insert(SavedPattern::of_checked(cells.view(), dictionary.mask(id)));
        }
        saved.with_rules(dictionary.index.rules.as_ref())
    }
}

impl<T: Symbol> Dictionary<T> {
    /// Saves the patterns, masks and options, as [`SavedDictionary::save`] does. O(cells).
    ///
    /// ```
    /// use twod::{Dictionary, Grid};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("letters.twod");
    /// Dictionary::new([&Grid::from_rows([b"ab"])?])?.save(&path)?;
    /// let dictionary = Dictionary::<u8>::load(&path)?;
    /// assert_eq!(dictionary.count(Grid::from_rows([b"abab"])?.view()), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be written. Nothing has changed then.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        SavedDictionary::from(self).save(path)
    }

    /// Loads a file and builds its dictionary. O(cells).
    ///
    /// # Errors
    /// Those of [`SavedDictionary::load`] and [`SavedDictionary::to_dictionary`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        SavedDictionary::load(path)?
            .to_dictionary()
            .map_err(|error| error.in_file(path))
    }
}

/// Copies the options, and the patterns under their ids, with empty names. O(cells).
impl<T: Symbol> From<&DynamicDictionary<T>> for SavedDictionary {
    fn from(dictionary: &DynamicDictionary<T>) -> Self {
        let copy = |id| {
            let cells = dictionary.pattern(id).expect("the id is a live one");
            (
                id,
                SavedPattern::of_checked(cells.view(), dictionary.mask(id)),
            )
        };
        Self {
            patterns: dictionary.ids().map(copy).collect(),
            next_id: dictionary.next_id,
            ..Self::new(dictionary.index.options.clone())
        }
        .with_rules(dictionary.index.rules.as_ref())
    }
}

impl<T: Symbol> DynamicDictionary<T> {
    /// Saves the patterns, ids, masks and options, as [`SavedDictionary::save`] does. O(cells).
    ///
    /// ```
    /// use twod::{DynamicDictionary, Grid};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("letters.twod");
    /// let mut dictionary = DynamicDictionary::new();
    /// let first = dictionary.insert(&Grid::from_rows([b"ab"])?)?;
    /// let second = dictionary.insert(&Grid::from_rows([b"cd"])?)?;
    /// dictionary.remove(first);
    /// dictionary.save(&path)?;
    /// assert!(DynamicDictionary::<u8>::load(&path)?.ids().eq([second]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be written. Nothing has changed then.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        SavedDictionary::from(self).save(path)
    }

    /// Loads a file and builds its dictionary, with the stored ids. O(cells).
    ///
    /// # Errors
    /// Those of [`SavedDictionary::load`] and [`SavedDictionary::to_dynamic`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        SavedDictionary::load(path)?
            .to_dynamic()
            .map_err(|error| error.in_file(path))
    }
}
