//! Reading a file, and changing one under a lock.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::contents::SavedDictionary;
use super::decode::decode;
use super::error::{FileError, about};
use super::lock::lock;
use super::retry::{READER_PATIENCE, while_in_use};

/// Reads dictionary files within a memory limit.
///
/// ```
/// use twod::saved::{Loader, SavedDictionary};
/// use twod::{Dictionary, Grid};
///
/// let dictionary = Dictionary::new([&Grid::from_fn(1000, 1000, |_, _| 0u8)])?;
/// let mut file = Vec::new();
/// SavedDictionary::from(&dictionary).write(&mut file)?;
/// assert_eq!(Loader::new().read(&file[..])?.len(), 1);
/// let error = Loader::new().memory_limit(100_000).read(&file[..]).unwrap_err();
/// assert_eq!(error.kind(), twod::saved::ErrorKind::MemoryLimit);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Loader {
    memory_limit: u64,
}

impl Default for Loader {
    fn default() -> Self {
        Self::new()
    }
}

impl Loader {
    /// A loader with a memory limit of 1 GiB.
    pub fn new() -> Self {
        Self {
            memory_limit: 1 << 30,
        }
    }

    /// Refuses a file that, with its decompressed patterns, takes more than about this many bytes.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self {
            memory_limit: bytes,
        }
    }

    /// Reads a file. It takes no lock, since files are only ever replaced whole. O(cells).
    ///
    /// # Errors
    /// If the file is unreadable, damaged, from a newer release or past the memory limit.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<SavedDictionary, FileError> {
        let path = path.as_ref();
        about(path, || {
            let file = while_in_use(READER_PATIENCE, || File::open(path))?;
            decode(Box::new(file), self.memory_limit)
        })
    }

    /// Reads the bytes of a file to their end. `source` needs no buffering. O(cells).
    ///
    /// # Errors
    /// As [`load`](Self::load).
    pub fn read(&self, source: impl Read) -> Result<SavedDictionary, FileError> {
        decode(Box::new(source), self.memory_limit).map_err(FileError::new)
    }

    /// Loads a file, calls `change`, and saves the result, all under an exclusive lock, so that
    /// updates by any number of threads and processes lose nothing. O(cells).
    ///
    /// `change` must not save or update the same file, which would wait for ever.
    ///
    /// ```
    /// use twod::saved::{FileError, Loader, SavedDictionary};
    /// use twod::{Dictionary, Grid, PatternId};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("letters.twod");
    /// Dictionary::new([&Grid::from_rows([b"ab"])?])?.save(&path)?;
    /// let removed = Loader::new().update(&path, |saved| Ok::<_, FileError>(saved.remove(PatternId::new(0))))?;
    /// assert_eq!(removed.unwrap().width(), 2);
    /// assert!(SavedDictionary::load(&path)?.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Those of `change`, [`load`](Self::load) and [`SavedDictionary::save`]. Nothing has changed then.
    pub fn update<R, E: From<FileError>>(
        &self,
        path: impl AsRef<Path>,
        change: impl FnOnce(&mut SavedDictionary) -> Result<R, E>,
    ) -> Result<R, E> {
        let path = path.as_ref();
        let _lock = about(path, || Ok(lock(path)?))?;
        let mut saved = self.load(path)?;
        let result = change(&mut saved)?;
        saved.save_unlocked(path)?;
        Ok(result)
    }
}
