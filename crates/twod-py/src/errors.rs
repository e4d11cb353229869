//! Failures and warnings on their way to Python.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::Path;

use pyo3::prelude::*;
use twod_image::{ErrorKind, Name, Warning};

/// The files or patterns that a warning names before it only counts them.
const LISTED: usize = 3;

/// Why work without the interpreter failed.
#[derive(Debug)]
pub(crate) enum Failure {
    Library(twod_image::Error),
    /// The matches take more than this memory limit.
    TooManyMatches(u64),
}

impl From<twod_image::Error> for Failure {
    fn from(error: twod_image::Error) -> Self {
        Self::Library(error)
    }
}

impl Failure {
    /// The exception. If it is about one of `paths`, it gets that path's own bytes as its file.
    pub(crate) fn into_exception(self, py: Python<'_>, paths: &[&Path]) -> PyErr {
        let (kind, message, file) = match &self {
            Self::Library(error) => {
                let kind = match error.kind() {
                    ErrorKind::Io(_) => "Io",
                    ErrorKind::MemoryLimit => "MemoryLimit",
                    _ => "Other",
                };
                let file = error.file().map(|file| {
                    let given = paths.iter().find(|path| path.to_string_lossy() == file);
                    given.map_or(OsStr::new(file), |path| path.as_os_str())
                });
                (kind, error.to_string(), file)
            }
            Self::TooManyMatches(limit) => {
                let remedy = "so use count(), `max_count`, `overlap=False` or a `region`";
                let message = format!("the matches pass the memory limit of {limit}, {remedy}");
                ("MemoryLimit", message, None)
            }
        };
        (py.import("twod_search._errors"))
            .and_then(|module| module.call_method1("exception", (kind, message, file)))
            .map_or_else(|error| error, PyErr::from_value)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        Python::attach(|py| failure.into_exception(py, &[]))
    }
}

/// One message for each kind of warning, however many files or patterns it is about.
pub(crate) fn messages(warnings: &[Warning]) -> Vec<String> {
    let mut subjects = BTreeMap::<_, Vec<&Name>>::new();
    for warning in warnings {
        (subjects.entry(warning.kind()).or_default()).push(warning.subject());
    }
    let messages = subjects.into_iter().map(|(kind, names)| {
        let listed: Vec<_> = names.iter().take(LISTED).map(ToString::to_string).collect();
        match names.len() - listed.len() {
            0 => format!("{}: {kind}", listed.join(", ")),
            more => format!("{} and {more} more: {kind}", listed.join(", ")),
        }
    });
    messages.collect()
}
