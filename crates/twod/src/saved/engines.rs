//! Between a file's contents and the dictionaries that search.

use std::path::Path;

use twod_grid::{Grid, PatternId, Symbol};

use super::contents::SavedDictionary;
use super::error::{Cause, FileError};
use super::pattern::SavedPattern;
use crate::dictionary::Dictionary;
use crate::dynamic::DynamicDictionary;
use crate::pattern::Pattern;

impl SavedDictionary {
    /// Builds a dictionary with the stored options. O(cells).
    ///
    /// Its patterns are numbered from 0 in the order of [`iter`](Self::iter), so they have their
    /// stored ids unless some were removed.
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
    /// If the cells are not all of type `T`, or pass a dictionary's limits.
    pub fn to_dictionary<T: Symbol>(&self) -> Result<Dictionary<T>, FileError> {
        let cells = self.all_cells()?;
        let patterns = self.lend(&cells).map(|(_, pattern)| pattern);
        self.options.build(patterns).map_err(FileError::new)
    }

    /// Builds a dynamic dictionary with the stored options. O(cells).
    ///
    /// Its patterns have their stored ids, and it never gives one that was removed before saving.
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
    /// If the cells are not all of type `T`, or pass a dictionary's limits.
    pub fn to_dynamic<T: Symbol>(&self) -> Result<DynamicDictionary<T>, FileError> {
        let cells = self.all_cells()?;
        let mut dictionary = DynamicDictionary::with_options(&self.options);
        dictionary.next_id = self.next_id;
        dictionary
            .insert_as(self.lend(&cells).collect())
            .map_err(FileError::new)?;
        Ok(dictionary)
    }

    fn all_cells<T: Symbol>(&self) -> Result<Vec<Grid<T>>, FileError> {
        self.masking_to_apply()?;
        self.iter()
            .map(|(id, pattern)| typed_cells(id, pattern))
            .collect()
    }

    /// Joins the result of `all_cells` with the ids and masks.
    fn lend<'a, T: Symbol>(
        &'a self,
        cells: &'a [Grid<T>],
    ) -> impl Iterator<Item = (PatternId, Pattern<'a, T>)> {
        self.iter().zip(cells).map(|((id, saved), cells)| {
            let (cells, fixed) = (cells.view(), saved.mask());
            (id, Pattern { cells, fixed })
        })
    }
}

fn typed_cells<T: Symbol>(id: PatternId, pattern: &SavedPattern) -> Result<Grid<T>, FileError> {
    let (id, stored, wanted) = (id.as_u64(), 8 * pattern.cell_bytes, 8 * size_of::<T>());
    pattern
        .cells()
        .ok_or_else(|| FileError::new(Cause::CellType { id, stored, wanted }))
}

/// Copies the options, and the patterns under their ids, with empty names. O(cells).
impl<T: Symbol> From<&Dictionary<T>> for SavedDictionary {
    fn from(dictionary: &Dictionary<T>) -> Self {
        let mut saved = Self::new(dictionary.index.options.clone());
        for id in (0..dictionary.len() as u64).map(PatternId::new) {
            let cells = dictionary.pattern(id).expect("the ids count from 0");
            saved.insert(SavedPattern::of_checked(cells.view(), dictionary.mask(id)));
        }
        saved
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
