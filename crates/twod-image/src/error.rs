//! Why patterns could not be read, or an input could not be searched.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use twod::saved::FileError;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A failure, whose message names the file or pattern and the cause.
///
/// ```
/// use twod_image::{ErrorKind, ImageDictionary};
///
/// let error = ImageDictionary::builder().file("missing.png").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Io(std::io::ErrorKind::NotFound));
/// assert!(error.to_string().starts_with("missing.png: "));
/// ```
#[derive(Clone)]
pub struct Error(Arc<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    /// The message with options spelt as the program's flags.
    with_flags: String,
    /// The file that the operating system refused, if it did.
    file: Option<String>,
}

/// What went wrong, for callers that treat failures differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused to open, read or write.
    Io(io::ErrorKind),
    /// A file is empty or of a format that twod does not read, or is not the dictionary that it should be.
    UnknownFormat,
    /// A file is of a known format, but truncated or damaged.
    Malformed,
    /// A file is sound, but needs something that this release lacks.
    Unsupported,
    /// A size or a count is past a fixed limit.
    TooLarge,
    /// The work would pass the [memory limit](crate::Builder::memory_limit).
    MemoryLimit,
    /// The cells of a pattern cannot be compared with those of the input, or not in the chosen way.
    UnlikeKinds,
    /// An option is out of range, or has no meaning beside another or for this input.
    InvalidOption,
    /// Memory does not have the shape, or the values, of a picture.
    InvalidImage,
    /// A pattern cannot be searched for, or a source gives none.
    UnusablePattern,
    /// A pattern's name is already taken.
    DuplicateName,
    /// No pattern has the name.
    UnknownName,
}

/// Spells the name of an option for one sort of reader.
pub(crate) type Spell<'a> = &'a dyn Fn(&str) -> String;

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message with options spelt as the flags of the `twod` program.
    #[doc(hidden)]
    pub fn with_flags(&self) -> &str {
        &self.0.with_flags
    }

    /// The file of an error of the kind [`Io`](ErrorKind::Io), if it has one.
    #[doc(hidden)]
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// Fails if the current thread has been asked to stop, and so may have left work undone.
    pub(crate) fn check_interrupt() -> Result<()> {
        match twod_core::interrupt::is_requested() {
            true => Err(Self::new(
                ErrorKind::Io(io::ErrorKind::Interrupted),
                "interrupted",
            )),
            false => Ok(()),
        }
    }

    /// Records the file that the message already names.
    #[cold]
    pub(crate) fn with_file(mut self, file: Option<impl fmt::Display>) -> Self {
        let details = Arc::get_mut(&mut self.0).expect("only a new error is given a file");
        if let ErrorKind::Io(_) = details.kind {
            details.file = file.map(|file| file.to_string());
        }
        self
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self::naming_options(kind, |_| message.to_string())
    }

    /// An error whose message names options, which the library and the program spell differently.
    #[cold]
    pub(crate) fn naming_options(kind: ErrorKind, message: impl Fn(Spell<'_>) -> String) -> Self {
        Self(Arc::new(Details {
            kind,
            message: message(&|option| format!("`{option}`")),
            with_flags: message(&|option| format!("--{option}")),
            file: None,
        }))
    }

    /// Puts the name of a file or pattern before the message.
    #[cold]
    pub(crate) fn about(&self, subject: impl fmt::Display) -> Self {
        Self(Arc::new(Details {
            kind: self.0.kind,
            message: format!("{subject}: {}", self.0.message),
            with_flags: format!("{subject}: {}", self.0.with_flags),
            file: self.0.file.clone(),
        }))
    }
}

impl From<twod_io::Error> for Error {
    fn from(error: twod_io::Error) -> Self {
        use twod_io::ErrorKind as Source;
        let kind = match error.kind() {
            _ if error.is_foreign_format() => ErrorKind::UnknownFormat,
            Source::Io(kind) => ErrorKind::Io(kind),
            Source::Unsupported => ErrorKind::Unsupported,
            Source::TooLarge => ErrorKind::TooLarge,
            Source::MemoryLimit => ErrorKind::MemoryLimit,
            Source::UnlikeKinds => ErrorKind::UnlikeKinds,
            _ => ErrorKind::Malformed,
        };
        Self::new(kind, &error).with_file(error.file())
    }
}

impl From<FileError> for Error {
    fn from(error: FileError) -> Self {
        use twod::saved::ErrorKind as Source;
        let kind = match error.kind() {
            Source::Io(kind) => ErrorKind::Io(kind),
            Source::UnknownFormat => ErrorKind::UnknownFormat,
            Source::Unsupported => ErrorKind::Unsupported,
            Source::MemoryLimit => ErrorKind::MemoryLimit,
            Source::Unusable => ErrorKind::UnusablePattern,
            _ => ErrorKind::Malformed,
        };
        Self::new(kind, &error).with_file(error.path().map(Path::display))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_tuple("Error"))
            .field(&self.0.kind)
            .field(&self.0.message)
            .finish()
    }
}

impl std::error::Error for Error {}
