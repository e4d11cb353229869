//! From the paths that were typed to the files that they stand for.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use walkdir::{DirEntry, WalkDir};

use crate::files::is_standard_stream;
use crate::names::Name;
use crate::notes::{Note, Notes};

/// Whether a file or pattern was asked for itself, or came along with others and so may be skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Named,
    /// From a folder or a dictionary.
    Gathered,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) path: PathBuf,
    pub(crate) origin: Origin,
}

impl Entry {
    pub(crate) fn named(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            origin: Origin::Named,
        }
    }

    /// Whether `error` says only that this is a stray file in a folder.
    pub(crate) fn is_stray(&self, error: &twod_io::Error) -> bool {
        self.origin == Origin::Gathered && error.kind() == twod_io::ErrorKind::UnknownFormat
    }
}

/// The path itself, or for a folder its regular files at any depth in name order, links followed.
/// What cannot be listed is an error in its place.
pub(crate) fn walk(path: &Path, notes: &mut Notes) -> Vec<Result<Entry>> {
    if is_standard_stream(path) || !path.is_dir() {
        return vec![Ok(Entry::named(path))];
    }
    let mut entries = Vec::new();
    // Siblings differ only in their names, and whole paths compare without being parsed.
    let by_name = |a: &DirEntry, b: &DirEntry| a.path().as_os_str().cmp(b.path().as_os_str());
    for found in WalkDir::new(path).follow_links(true).sort_by(by_name) {
        match found {
            Ok(found) if found.file_type().is_file() => {
                entries.push(Ok(Entry {
                    path: found.into_path(),
                    origin: Origin::Gathered,
                }));
            }
            Ok(found) if found.file_type().is_dir() => {}
            // Opening a pipe or a device could wait for ever.
            Ok(found) => notes.add(Note::UnknownFormat, &Name::of(found.path())),
            Err(error) => {
                let name = Name::of(error.path().unwrap_or(path));
                match error.io_error() {
                    Some(cause) => entries.push(Err(anyhow!("{name}: {cause}"))),
                    None => notes.add(Note::LinkLoop, &name),
                }
            }
        }
    }
    entries
}
