//! Expanding `*` and `?` in paths on Windows, whose shells leave that to the program.

use std::path::{Path, PathBuf};

/// The paths that an argument stands for, in name order. It stands for itself if nothing matches.
#[cfg(windows)]
pub(crate) fn expand(path: &Path) -> Vec<PathBuf> {
    let options = glob::MatchOptions {
        case_sensitive: false,
        ..glob::MatchOptions::new()
    };
    // No file's name can hold `*` or `?`, but brackets are ordinary.
    let pattern = path
        .to_str()
        .filter(|text| text.contains(['*', '?']) && !path.exists());
    let matches = pattern.and_then(|text| glob::glob_with(&text.replace('[', "[[]"), options).ok());
    let paths: Vec<_> = matches.into_iter().flatten().flatten().collect();
    if paths.is_empty() {
        vec![path.to_owned()]
    } else {
        paths
    }
}

/// The path itself, since the shell has expanded it.
#[cfg(not(windows))]
pub(crate) fn expand(path: &Path) -> Vec<PathBuf> {
    vec![path.to_owned()]
}
