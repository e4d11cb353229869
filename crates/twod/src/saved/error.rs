//! Why a dictionary could not be saved or loaded.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use twod_io::Kind;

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
    #[error(
        "the dictionary has the {key} `{}`, which is wrong or needs a newer twod",
        .value.escape_debug()
    )]
    BadField { key: String, value: String },
    #[error("the dictionary has the option `{0}`, which only the crate twod-image can search with")]
    NeedsImages(&'static str),
    #[error("loading the dictionary takes {bytes} bytes or more, past the memory limit of {limit}")]
    MemoryLimit { bytes: u64, limit: u64 },
    #[error("pattern {id} has cells of {stored} bits, not {wanted}")]
    CellType {
        id: u64,
        stored: usize,
        wanted: usize,
    },
    #[error("the patterns mix {0} with {1}, which only the crate twod-image can search together")]
    MixedKinds(Kind, Kind),
    #[error("no dictionary can hold ids as high as {0}")]
    IdsSpent(u64),
    #[error(transparent)]
    Build(#[from] BuildError),
}

/// What went wrong, for callers that treat failures differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused to open, read or write.
    Io(io::ErrorKind),
    /// The file is empty, or not a dictionary.
    UnknownFormat,
    /// The dictionary is truncated or damaged.
    Malformed,
    /// The dictionary is sound, but needs a newer release.
    Unsupported,
    /// Loading would pass [`Loader::memory_limit`](super::Loader::memory_limit).
    MemoryLimit,
    /// The patterns make no dictionary of the wanted cell type, pass a limit of one, or are for a
    /// search that only `twod-image` offers.
    Unusable,
}

impl FileError {
    /// What went wrong.
    ///
    /// ```
    /// use twod::saved::{ErrorKind, SavedDictionary};
    ///
    /// let error = SavedDictionary::load("no such file.twod").unwrap_err();
    /// assert_eq!(error.kind(), ErrorKind::Io(std::io::ErrorKind::NotFound));
    /// assert_eq!(error.path(), Some("no such file.twod".as_ref()));
    /// ```
    pub fn kind(&self) -> ErrorKind {
        match &*self.cause {
            Cause::Io(error) => ErrorKind::Io(error.kind()),
            Cause::Empty | Cause::Foreign => ErrorKind::UnknownFormat,
            Cause::Truncated(_) | Cause::Checksum | Cause::Damaged(_) => ErrorKind::Malformed,
            Cause::Version(_) | Cause::Unknown(_) | Cause::BadField { .. } => {
                ErrorKind::Unsupported
            }
            Cause::MemoryLimit { .. } => ErrorKind::MemoryLimit,
            Cause::CellType { .. }
            | Cause::NeedsImages(_)
            | Cause::MixedKinds(..)
            | Cause::IdsSpent(_)
            | Cause::Build(_) => ErrorKind::Unusable,
        }
    }

    /// The file that the message names, if any.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The error for a field whose value means nothing to this release.
    #[doc(hidden)]
    pub fn bad_field(key: &str, value: &str) -> Self {
        let (key, value) = (key.to_owned(), value.to_owned());
        Self::new(Cause::BadField { key, value })
    }

    pub(super) fn new(cause: impl Into<Cause>) -> Self {
        let cause = Box::new(cause.into());
        Self { path: None, cause }
    }

    /// The same error, naming `path`.
    #[doc(hidden)]
    #[must_use]
    pub fn in_file(self, path: &Path) -> Self {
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
