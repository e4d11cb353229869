//! Where a path leads: to a file, or to a stream that a process has open.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

pub(super) enum Destination {
    /// A path that is no link, whether or not a file is there yet.
    File(PathBuf),
    /// An entry of a folder of file descriptors. `own` is its number, if it is this process's.
    Stream { path: PathBuf, own: Option<i32> },
}

/// Follows the links at `path`, but not one from a file descriptor to the file behind it.
pub(super) fn follow_links(path: &Path) -> io::Result<Destination> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if let Some(stream) = as_stream(&path) {
            return Ok(stream);
        } else if !path.is_symlink() {
            return Ok(Destination::File(path));
        }
        path = folder(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether `path` names an open stream, as `/dev/stdout`, `/dev/fd/3` and `/proc/self/fd/3` do.
/// [`replace_file`](super::replace_file) writes to such a stream, and replaces nothing.
pub fn is_stream(path: &Path) -> bool {
    matches!(follow_links(path), Ok(Destination::Stream { .. }))
}

fn as_stream(path: &Path) -> Option<Destination> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = folder(path).canonicalize().ok()?;
    let is_own = if folder == Path::new("/dev/fd") {
        true
    } else if folder.starts_with("/proc") && folder.ends_with("fd") {
        fs::canonicalize("/proc/self").is_ok_and(|own| folder.starts_with(own))
    } else {
        return None;
    };
    let (path, own) = (path.to_owned(), is_own.then_some(number));
    Some(Destination::Stream { path, own })
}

/// Opens a stream to write after what it has. This process's own descriptor is duplicated, so that
/// its position moves on for whoever writes to it next.
pub(super) fn open_stream(path: &Path, own: Option<i32>) -> io::Result<File> {
    // A descriptor that is not open has no entry.
    path.symlink_metadata()?;
    match own {
        #[cfg(unix)]
        Some(number) => filedescriptor::FileDescriptor::dup(&number)
            .and_then(|descriptor| descriptor.as_file())
            .map_err(io::Error::other),
        _ => File::options().append(true).open(path),
    }
}

pub(super) fn folder(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
