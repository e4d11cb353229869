//! Why a file could not be read or written.

use std::fmt;
use std::io;

/// A failure to read, convert or write a grid. The message names the file, where there is one,
/// the line, where the file is text, and the cause.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    cause: String,
    /// The file is not known to hold a grid in a format that is read.
    refused_format: bool,
}

/// What went wrong, for callers that treat failures differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused to open, read or write.
    Io(io::ErrorKind),
    /// The file is empty, or of no format that this crate knows.
    UnknownFormat,
    /// The file is of a known format, but truncated or damaged.
    Malformed,
    /// The file is sound, but uses a feature that the message names and this build lacks.
    Unsupported,
    /// The width, height or number of cells is past a fixed limit.
    TooLarge,
    /// Decoding would pass [`Options::memory_limit`](crate::Options::memory_limit).
    MemoryLimit,
    /// Cells of one kind cannot be compared with, or stored as, cells of another.
    UnlikeKinds,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file that the message names, if any.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// Whether the file is of a format that twod does not read, known by name or not. A walk
    /// through a folder skips such a file, and stops at any other error.
    #[doc(hidden)]
    pub fn is_foreign_format(&self) -> bool {
        self.0.refused_format || self.0.kind == ErrorKind::UnknownFormat
    }

    /// Names the file, unless one is named already.
    #[must_use]
    pub fn in_file(mut self, name: &str) -> Self {
        self.0.file.get_or_insert_with(|| name.to_owned());
        self
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        Self(Box::new(Details {
            kind,
            file: None,
            cause: cause.to_string(),
            refused_format: false,
        }))
    }

    pub(crate) fn malformed(cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Malformed, cause)
    }

    pub(crate) fn unsupported(feature: impl fmt::Display) -> Self {
        Self::new(
            ErrorKind::Unsupported,
            format_args!("{feature} is not supported"),
        )
    }

    /// The error for a build that lacks a format's cargo feature.
    pub(crate) fn left_out(format: impl fmt::Display) -> Self {
        Self::new(
            ErrorKind::Unsupported,
            format_args!("this build has no support for {format}"),
        )
    }

    /// Marks the error as one for a file that holds no grid in a format that twod reads.
    pub(crate) fn into_foreign_format(mut self) -> Self {
        self.0.refused_format = !matches!(self.0.kind, ErrorKind::Io(_));
        self
    }

    pub(crate) fn truncated() -> Self {
        Self::malformed("the file is truncated")
    }

    /// Puts `place`, such as a line or a page, before the cause.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.cause = format!("{place}: {}", self.0.cause);
        self
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.downcast::<Self>() {
            Ok(ours) => ours,
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Self::truncated(),
            Err(error) => Self::new(ErrorKind::Io(error.kind()), error),
        }
    }
}

impl From<twod_grid::GridError> for Error {
    fn from(error: twod_grid::GridError) -> Self {
        Self::malformed(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.0.file {
            write!(f, "{file}: ")?;
        }
        f.write_str(&self.0.cause)
    }
}

impl std::error::Error for Error {}
