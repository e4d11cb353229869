//! Changing a saved dictionary without building anything.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use twod::PatternId;
use twod::saved::{self, Loader, SavedDictionary};
use twod_io::{Kind, Raster};

use crate::builder::Builder;
use crate::engine::default_limit_warning;
use crate::error::{Error, ErrorKind, Result};
use crate::name::Name;
use crate::rules::Rules;
use crate::stored;
use crate::warning::Warning;

/// A dictionary on disk, which any number of threads and processes may change at once.
///
/// Each change takes a lock and rewrites the whole file. If it fails or is killed, the old file stays.
///
/// ```
/// use twod_image::{DictionaryFile, Image, ImageDictionary, Layout};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("dots.twod");
/// let dot = |name: &str| ImageDictionary::builder().pattern(name, Image::new(&[0], 1, 1, Layout::Grey8)?);
/// dot("old")?.build()?.save(&path)?;
/// let file = DictionaryFile::new(&path);
/// file.add(dot("new")?)?;
/// file.remove(["old"])?;
/// assert!(ImageDictionary::load(&path)?.id_of("new").is_some());
/// # Ok::<(), twod_image::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct DictionaryFile {
    path: PathBuf,
    loader: Loader,
}

/// What a saved dictionary holds.
#[derive(Debug)]
pub struct Listing {
    /// Its options.
    pub rules: Rules,
    /// Each pattern's name, width, height and kind of cell.
    pub patterns: Vec<(Name, usize, usize, Kind)>,
}

/// One pattern of a saved dictionary, as it was read.
#[derive(Debug)]
pub struct StoredPattern {
    /// Its name.
    pub name: Name,
    /// Its cells.
    pub cells: Raster,
    /// Whether a mask is stored beside them.
    pub has_mask: bool,
}

impl DictionaryFile {
    /// The dictionary at `path`, which is not opened yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            loader: Loader::new(),
        }
    }

    /// Refuses a file whose patterns take more than about this many bytes. The default is 1 GiB.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.loader = self.loader.memory_limit(bytes);
        self
    }

    /// Adds all the patterns of `new`, or none, and gives the warnings about them. The file keeps its
    /// own options.
    ///
    /// # Errors
    /// If the file cannot be changed, a name is taken, or a pattern is unusable under those options.
    pub fn add(&self, new: Builder) -> Result<Vec<Warning>> {
        let mut loaded = new.loaded;
        self.loader.update(&self.path, |saved| {
            let mut add = || {
                let rules = stored::rules_of(saved)?;
                loaded.apply(&rules)?;
                stored::insert_all(saved, &loaded.patterns)?;
                let all = saved
                    .iter()
                    .map(|(_, p)| Ok(((p.width(), p.height()), p.kind()?)));
                let all = all.collect::<Result<Vec<_>>>()?;
                (loaded.warnings).extend(default_limit_warning(&all, &rules, &self.path));
                Ok(())
            };
            add().map_err(|error| self.name(&error))
        })?;
        Ok(loaded.warnings)
    }

    /// Removes all the named patterns, or none. A name may be given as it is, or as it displays.
    ///
    /// # Errors
    /// If the file cannot be changed, or no pattern has one of the names.
    pub fn remove(&self, names: impl IntoIterator<Item = impl Into<Name>>) -> Result<()> {
        self.loader.update(&self.path, |saved| {
            let index = NameIndex::new(saved);
            for name in names {
                for &id in index.ids(&name.into()).map_err(|error| self.name(&error))? {
                    saved.remove(id);
                }
            }
            Ok(())
        })
    }

    /// The options and a line about each pattern.
    #[doc(hidden)]
    pub fn list(&self) -> Result<Listing> {
        let saved = self.loader.load(&self.path)?;
        let list = || {
            let rules = stored::rules_of(&saved)?;
            let patterns = saved.iter().map(|(id, pattern)| {
                let name = stored::name_of(id, pattern);
                Ok((name, pattern.width(), pattern.height(), pattern.kind()?))
            });
            let patterns = patterns.collect::<Result<_>>()?;
            Ok(Listing { rules, patterns })
        };
        list().map_err(|error| self.name(&error))
    }

    /// The first pattern of this name.
    #[doc(hidden)]
    pub fn extract(&self, name: &Name) -> Result<StoredPattern> {
        let saved = self.loader.load(&self.path)?;
        let extract = || {
            let id = NameIndex::new(&saved).ids(name)?[0];
            let pattern = saved.get(id).expect("the index lists what is there");
            Ok(StoredPattern {
                name: stored::name_of(id, pattern),
                cells: pattern.to_raster()?,
                has_mask: pattern.mask().is_some(),
            })
        };
        extract().map_err(|error| self.name(&error))
    }

    /// Fails if the path names a file that is neither empty nor a dictionary, sound or damaged.
    #[doc(hidden)]
    pub fn check_replaceable(&self) -> Result<()> {
        if saved::is_stream(&self.path) || !has_contents(&self.path) {
            return Ok(());
        }
        // With no memory to spend, the loader stops after the header.
        match Loader::new().memory_limit(0).load(&self.path) {
            Err(error) if error.kind() == saved::ErrorKind::UnknownFormat => {
                let cause = "a dictionary would overwrite this file, which is not one";
                Err(self.name(&Error::new(ErrorKind::UnknownFormat, cause)))
            }
            Err(error) if matches!(error.kind(), saved::ErrorKind::Io(_)) => Err(error.into()),
            _ => Ok(()),
        }
    }

    /// Puts the file's name before an error.
    fn name(&self, error: &Error) -> Error {
        error.about(Name::from(&self.path))
    }
}

fn has_contents(path: &Path) -> bool {
    (path.metadata()).is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0)
}

/// A dictionary's patterns by name, both as it is and as it displays.
struct NameIndex {
    exact: HashMap<Name, Vec<PatternId>>,
    displayed: HashMap<Name, Vec<PatternId>>,
}

impl NameIndex {
    fn new(saved: &SavedDictionary) -> Self {
        let (mut exact, mut displayed) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (id, pattern) in saved.iter() {
            let name = stored::name_of(id, pattern);
            (displayed.entry(name.to_string().into()).or_default()).push(id);
            exact.entry(name).or_default().push(id);
        }
        Self { exact, displayed }
    }

    /// At least one id. Only `twod-search` can give several patterns one name.
    fn ids(&self, name: &Name) -> Result<&[PatternId]> {
        let ids = self.exact.get(name).or_else(|| self.displayed.get(name));
        ids.map(Vec::as_slice).ok_or_else(|| {
            let cause = format_args!("it has no pattern named {name}");
            Error::new(ErrorKind::UnknownName, cause)
        })
    }
}
