//! Replacing a file atomically.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::error::{FileError, about};
use super::retry::{READER_PATIENCE, WRITER_PATIENCE, while_in_use};

#[cfg(unix)]
mod access;
mod links;

pub use links::is_stream;
use links::{Destination, folder, follow_links, open_stream};

/// The Unix mode of a new file, before the umask.
const NEW_MODE: u32 = 0o666;
/// The mode of a replacement until it has that of the old file, so that no one else opens it first.
const PRIVATE_MODE: u32 = 0o600;

/// Lets `write` fill a new file, which takes the place of `path` only if all goes well. Dictionaries
/// are saved this way, and any other output can be. The writer is not buffered, and no lock is taken.
///
/// Whenever the process or the machine stops, the path has the old contents or the new. A symbolic link
/// is written through. On Unix the permissions and extended attributes are kept, and on Linux the ACL.
///
/// A device or a pipe is written directly. So is an open stream, such as `/dev/stdout` or `/dev/fd/3`:
/// the bytes follow what it already has, and the file behind it is never replaced.
///
/// ```
/// use std::error::Error;
/// use twod::saved::replace_file;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("matches.txt");
/// replace_file(&path, |out| Ok::<_, Box<dyn Error>>(out.write_all(b"old")?))?;
/// let failed = replace_file(&path, |out| -> Result<(), Box<dyn Error>> {
///     out.write_all(b"half of the new")?;
///     Err("the input broke off".into())
/// });
/// assert!(failed.is_err());
/// assert_eq!(std::fs::read(&path)?, b"old");
/// # Ok::<(), Box<dyn Error>>(())
/// ```
///
/// # Errors
/// Those of `write`, or if the file cannot be made or put in place. Nothing has changed then.
pub fn replace_file<R, E: From<FileError>>(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> Result<R, E>,
) -> Result<R, E> {
    let path = path.as_ref();
    let mut replacement = about(path, || Ok(Replacement::new(path)?))?;
    let result = write(&mut replacement.file)?;
    about(path, || Ok(replacement.commit()?))?;
    Ok(result)
}

/// New contents for a path, which take its place only on [`commit`](Self::commit), and leave nothing
/// behind otherwise.
struct Replacement {
    file: File,
    /// `None` for a device, a pipe or a stream, which is written directly.
    target: Option<PathBuf>,
    /// `None` while the file has no name, so that even a killed process leaves no litter.
    name: Option<TempPath>,
}

impl Replacement {
    /// Starts empty contents, which those who could open the old file can open, and no one else.
    fn new(path: &Path) -> io::Result<Self> {
        let target = match follow_links(path)? {
            Destination::File(target) => target,
            Destination::Stream { path, own } => return open_stream(&path, own).map(Self::direct),
        };
        // A rename would also replace a file that is write-protected, so it is opened first.
        let old = match while_in_use(READER_PATIENCE, || File::options().write(true).open(path)) {
            Ok(old) if old.metadata()?.is_file() => Some(old),
            Ok(device) => return Ok(Self::direct(device)),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let mode = if old.is_some() {
            PRIVATE_MODE
        } else {
            NEW_MODE
        };
        let (file, name) = match unnamed::create(folder(&target), mode) {
            Some(file) => (file, None),
            None => {
                let mut options = File::options();
                options.write(true).create_new(true);
                #[cfg(unix)]
                std::os::unix::fs::OpenOptionsExt::mode(&mut options, mode);
                let (file, name) = beside(&target, |name| options.open(name))?;
                (file, Some(name))
            }
        };
        #[cfg(unix)]
        if let Some(old) = &old {
            access::inherit(&file, old)?;
        }
        let target = Some(target);
        Ok(Self { file, target, name })
    }

    fn direct(file: File) -> Self {
        Self {
            file,
            target: None,
            name: None,
        }
    }

    /// Flushes the contents to the disk and renames them into place.
    fn commit(self) -> io::Result<()> {
        let Some(target) = self.target else {
            return Ok(());
        };
        self.file.sync_all()?;
        let mut name = match self.name {
            Some(name) => name,
            None => beside(&target, |name| unnamed::link(&self.file, name))?.1,
        };
        drop(self.file);
        while_in_use(WRITER_PATIENCE, || fs::rename(&name, &target))?;
        name.disable_cleanup(true);
        // The file has been replaced, so it is no failure that some systems cannot sync a folder.
        let _ = File::open(folder(&target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Calls `create` with a fresh hidden name in the folder of `target`.
fn beside<R>(
    target: &Path,
    create: impl FnMut(&Path) -> io::Result<R>,
) -> io::Result<(R, TempPath)> {
    Ok(tempfile::Builder::new()
        .prefix(".twod-")
        .make_in(folder(target), create)?
        .into_parts())
}

/// Files that get a name only once they are complete.
#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    /// `None` if the file system has no such files, or they could not be linked later.
    pub(super) fn create(folder: &Path, mode: u32) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from_raw_mode(mode)).ok()?);
        descriptor_path(&file).exists().then_some(file)
    }

    pub(super) fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(
            CWD,
            descriptor_path(file),
            CWD,
            name,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    }

    fn descriptor_path(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub(super) fn create(_folder: &Path, _mode: u32) -> Option<File> {
        None
    }

    pub(super) fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
