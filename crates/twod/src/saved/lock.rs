//! The lock that writers of one dictionary file take in turn. Readers take none.

use std::fs::File;
use std::io;
use std::path::Path;

use super::replace::is_stream;

/// An exclusive lock. It ends when this is dropped, or with the process.
pub(super) struct Lock {
    _held: File,
}

/// Waits for the lock of the regular file at `path`.
pub(super) fn lock(path: &Path) -> io::Result<Lock> {
    if is_stream(path) || !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    acquire(path).map(|file| Lock { _held: file })
}

/// Locks the file itself.
///
/// A lock belongs to a file, not to its name. Whoever held it may have renamed a new file into place
/// meanwhile, so the wait starts again until the locked file is the one that the path names.
#[cfg(not(windows))]
fn acquire(path: &Path) -> io::Result<File> {
    use same_file::Handle;

    loop {
        // Some network file systems lock only what is open for writing.
        let file = File::options().read(true).write(true).open(path)?;
        file.lock()?;
        if Handle::from_file(file.try_clone()?)? == Handle::from_path(path)? {
            return Ok(file);
        }
    }
}

/// Holds `.NAME.lock` open, unshared, beside the file. The system deletes it when it is closed.
///
/// Windows cannot always rename over an open file, and its locks also shut out readers, so the
/// dictionary itself cannot be the lock.
#[cfg(windows)]
fn acquire(path: &Path) -> io::Result<File> {
    use std::ffi::OsString;
    use std::os::windows::fs::OpenOptionsExt;

    use super::retry::{PAUSE, SHARING_VIOLATION, WRITER_PATIENCE, while_in_use};

    const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;
    const FILE_ATTRIBUTE_HIDDEN: u32 = 2;

    // Every spelling of the path, and every link to it, must lead to one lock.
    let target = while_in_use(WRITER_PATIENCE, || path.canonicalize())?;
    let mut name = OsString::from(".");
    name.push(target.file_name().unwrap_or_default());
    name.push(".lock");
    let lock_path = target.with_file_name(name);
    let mut options = File::options();
    options
        .write(true)
        .create(true)
        .truncate(false)
        .share_mode(0);
    options
        .custom_flags(FILE_FLAG_DELETE_ON_CLOSE)
        .attributes(FILE_ATTRIBUTE_HIDDEN);
    // A holder is waited for without end. Access is also denied while a lock is being deleted, but
    // if that lasts, the folder is not writable.
    let try_lock = || match options.open(&lock_path) {
        Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => Ok(None),
        result => result.map(Some),
    };
    loop {
        match while_in_use(WRITER_PATIENCE, try_lock)? {
            Some(file) => return Ok(file),
            None => std::thread::sleep(PAUSE),
        }
    }
}
