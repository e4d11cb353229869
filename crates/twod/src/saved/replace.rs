//! Replacing a file atomically.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::error::{FileError, about};

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

/// Lets `write` fill a new file, which takes the place of `path` only if all goes well. Dictionaries
/// are saved this way, and any other output can be. The writer is not buffered, and no lock is taken.
///
/// Whenever the process or the machine stops, the path has the old contents or the new. Permissions
/// are kept, and a symbolic link is written through. A device or a pipe is written directly.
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
    /// `None` for a device or a pipe, which is written directly.
    target: Option<PathBuf>,
    /// `None` while the file has no name, so that even a killed process leaves no litter.
    name: Option<TempPath>,
}

impl Replacement {
    /// Starts empty contents, with the permissions and, if allowed, the owner of the old file.
    fn new(path: &Path) -> io::Result<Self> {
        // A rename would also replace a file that is write-protected, so it is opened first.
        let old = match File::options().write(true).open(path) {
            Ok(file) => match file.metadata()? {
                old if old.is_file() => Some(old),
                _ => {
                    return Ok(Self {
                        file,
                        target: None,
                        name: None,
                    });
                }
            },
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let target = follow_links(path)?;
        let (file, name) = match unnamed::create(folder(&target)) {
            Some(file) => (file, None),
            None => {
                let (file, name) = beside(&target, |name| File::create_new(name))?;
                (file, Some(name))
            }
        };
        if let Some(old) = old {
            inherit(&file, &old)?;
        }
        Ok(Self {
            file,
            target: Some(target),
            name,
        })
    }

    /// Flushes the contents to the disk and renames them into place.
    fn commit(self) -> io::Result<()> {
        let Some(target) = self.target else {
            return Ok(());
        };
        self.file.sync_all()?;
        let name = match self.name {
            Some(name) => name,
            None => beside(&target, |name| unnamed::link(&self.file, name))?.1,
        };
        name.persist(&target)?;
        // The file has been replaced, so it is no failure that some systems cannot sync a folder.
        let _ = File::open(folder(&target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Where the links at `path` lead, whether or not a file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if !path.is_symlink() {
            return Ok(path);
        }
        path = folder(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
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

fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but any member may keep its group.
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    if file.metadata()?.permissions() == old.permissions() {
        return Ok(());
    }
    file.set_permissions(old.permissions())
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
    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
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

    pub(super) fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub(super) fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
