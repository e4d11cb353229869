//! Why a dictionary could not be saved or loaded.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use super::layout::VERSION;
use crate::error::BuildError;

/// A file could not be read, written or used as a dictionary. The message names the file and the cause.
///
/// ```
/// let error = twod::saved::Loader::new().read(&b"GIF89a"[..]).unwrap_err();
/// assert_eq!(error.to_string(), "it is not a twod dictionary");
/// ```
#[derive(Debug)]
pub struct FileError {
    path: Option<PathBuf>,
    cause: Box<Cause>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is empty, not a twod dictionary")]
    Empty,
    #[error("it is not a twod dictionary")]
    Foreign,
    #[error("the dictionary is truncated: it ends after {0} bytes")]
    Truncated(usize),
    #[error("the dictionary has been altered or damaged: its checksum does not match")]
    Checksum,
    #[error("the dictionary is damaged: {0}")]
    Damaged(&'static str),
    #[error(
        "the dictionary has version {0}, which needs a newer twod: this one reads version {VERSION}"
    )]
    Version(u32),
    #[error("the dictionary has {0}, which needs a newer twod")]
    Unknown(String),
    #[error("loading the dictionary takes {bytes} bytes or more, past the memory limit of {limit}")]
    MemoryLimit { bytes: u64, limit: u64 },
    #[error("pattern {id} has cells of {stored} bits, not {wanted}")]
    CellType {
        id: u64,
        stored: usize,
        wanted: usize,
    },
    #[error("no dictionary can hold ids as high as {0}")]
    IdsSpent(u64),
    #[error(transparent)]
    Build(#[from] BuildError),
}

impl FileError {
    /// The kind of the operating system's error, if that was the cause.
    ///
    /// ```
    /// let error = twod::saved::SavedDictionary::load("no such file.twod").unwrap_err();
    /// assert_eq!(error.io_kind(), Some(std::io::ErrorKind::NotFound));
    /// ```
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        match &*self.cause {
            Cause::Io(error) => Some(error.kind()),
            _ => None,
        }
    }

    /// Whether a higher [`Loader::memory_limit`](super::Loader::memory_limit) would help.
    pub fn is_memory_limit(&self) -> bool {
        matches!(*self.cause, Cause::MemoryLimit { .. })
    }

    pub(super) fn new(cause: impl Into<Cause>) -> Self {
        let cause = Box::new(cause.into());
        Self { path: None, cause }
    }

    pub(super) fn in_file(self, path: &Path) -> Self {
        let path = Some(path.to_owned());
        Self { path, ..self }
    }
}

/// Runs `action`, and names `path` in its error.
pub(super) fn about<R>(
    path: &Path,
    action: impl FnOnce() -> Result<R, Cause>,
) -> Result<R, FileError> {
    action().map_err(|cause| FileError::new(cause).in_file(path))
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        self.cause.fmt(f)
    }
}

impl std::error::Error for FileError {}
