//! Locking a file that gets replaced.

use std::fs::File;
use std::io;
use std::path::Path;

use same_file::Handle;

/// Waits for the exclusive lock on the file at `path`, which lasts as long as the handle.
///
/// A lock belongs to a file, not to its name. Whoever held it may have renamed a new file into place
/// meanwhile, so the wait starts again until the locked file is the one that the path names.
pub(super) fn lock(path: &Path) -> io::Result<Handle> {
    loop {
        // Some network file systems lock only what is open for writing.
        let file = File::options().read(true).write(true).open(path)?;
        if !file.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        file.lock()?;
        let locked = Handle::from_file(file)?;
        if locked == Handle::from_path(path)? {
            return Ok(locked);
        }
    }
}
