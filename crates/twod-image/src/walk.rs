//! From a path to the files that it stands for.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::error::{Error, ErrorKind, Result};
use crate::name::Name;
use crate::warning::{Warning, WarningKind};

/// A file to read.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Its path, as given or walked.
    pub path: PathBuf,
    /// Whether it was found in a folder, and so is skipped if it turns out to be of no use.
    pub is_in_folder: bool,
}

impl Entry {
    /// A file that was asked for itself.
    pub fn named(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            is_in_folder: false,
        }
    }
}

/// The path itself, or for a folder its regular files at any depth in name order, links followed.
/// What cannot be listed is an error in its place.
pub fn walk(path: &Path, warnings: &mut Vec<Warning>) -> Vec<Result<Entry>> {
    if !path.is_dir() {
        return vec![Ok(Entry::named(path))];
    }
    let mut entries = Vec::new();
    // Siblings differ only in their names, and whole paths compare without being parsed.
    let by_name = |a: &DirEntry, b: &DirEntry| a.path().as_os_str().cmp(b.path().as_os_str());
    for found in WalkDir::new(path).follow_links(true).sort_by(by_name) {
        match found {
            Ok(found) if found.file_type().is_file() => entries.push(Ok(Entry {
                path: found.into_path(),
                is_in_folder: true,
            })),
            Ok(found) if found.file_type().is_dir() => {}
            // Opening a pipe or a device could wait for ever.
            Ok(found) => warnings.push(Warning::new(WarningKind::UnknownFormat, found.path())),
            Err(error) => {
                let name = Name::from(error.path().unwrap_or(path));
                match error.io_error() {
                    Some(cause) => {
                        let error = Error::new(ErrorKind::Io(cause.kind()), cause);
                        let error = error.with_file(Some(name.to_string_lossy()));
                        entries.push(Err(error.about(name)));
                    }
                    None => warnings.push(Warning::new(WarningKind::LinkLoop, name)),
                }
            }
        }
    }
    entries
}
