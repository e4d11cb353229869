//! Reading the patterns of a command: files, folders, sheets and dictionaries.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::allowance::Allowance;
use super::{NamedPattern, sheet};
use crate::args::{ReadArgs, Source};
use crate::names::Name;
use crate::notes::{Note, Notes};
use crate::progress::Progress;
use crate::settings::Settings;
use crate::walk::{Entry, Origin, walk};

/// The patterns as they were read, in the order of their sources.
#[derive(Default)]
pub(crate) struct Loaded {
    pub(crate) patterns: Vec<NamedPattern>,
    /// What each dictionary stores.
    pub(crate) settings: Vec<(Name, Settings)>,
    /// The files that they came from.
    files: Vec<PathBuf>,
}

enum Contents {
    Pattern(NamedPattern),
    FirstPage(NamedPattern),
    Stray,
}

impl Loaded {
    /// Decodes the files in parallel, and fails with the first that is unusable.
    pub(crate) fn read(
        sources: &[Source],
        reading: &ReadArgs,
        progress: &Progress,
        notes: &mut Notes,
    ) -> Result<Self> {
        let mut entries = Vec::new();
        for source in sources {
            entries.push(match source {
                Source::Path(path) => walk(path, notes).into_iter().collect::<Result<_>>()?,
                Source::Sheet(path, _) => vec![Entry {
                    path: path.clone(),
                    origin: Origin::Named,
                }],
                Source::Dictionary(_) => Vec::new(),
            });
        }
        let allowance = Allowance::new(reading.memory.limit());
        let all: Vec<_> = entries.iter().flatten().collect();
        progress.start_files("reading patterns", all.len());
        let decode = |entry: &&Entry| {
            let _done = progress.file();
            read_file(entry, reading, &allowance)
        };
        let mut contents = all.par_iter().map(decode).collect::<Vec<_>>().into_iter();

        let mut loaded = Self::default();
        for (source, entries) in sources.iter().zip(entries) {
            let before = loaded.patterns.len();
            for (entry, contents) in entries.into_iter().zip(&mut contents) {
                loaded.push(entry.path, contents?, notes);
            }
            match source {
                Source::Path(path) => ensure!(
                    loaded.patterns.len() > before,
                    "{}: the folder has no file of a known format to use as a pattern",
                    Name::of(path)
                ),
                Source::Sheet(_, tiling) => {
                    let whole = loaded
                        .patterns
                        .pop()
                        .expect("a named file is never skipped");
                    loaded
                        .patterns
                        .extend(sheet::cut(&whole, *tiling, &allowance)?);
                }
                Source::Dictionary(path) => loaded.push_dictionary(path, reading, &allowance)?,
            }
        }
        for pattern in loaded.patterns.iter().filter(|pattern| pattern.is_lossy) {
            notes.add(Note::Lossy, &pattern.name);
        }
        Ok(loaded)
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    fn push(&mut self, path: PathBuf, contents: Contents, notes: &mut Notes) {
        self.patterns.push(match contents {
            Contents::Stray => return notes.add(Note::UnknownFormat, &Name::of(path)),
            Contents::Pattern(pattern) => pattern,
            Contents::FirstPage(pattern) => {
                notes.add(Note::FirstPageOnly, &pattern.name);
                pattern
            }
        });
        self.files.push(path);
    }

    fn push_dictionary(
        &mut self,
        path: &Path,
        reading: &ReadArgs,
        allowance: &Allowance,
    ) -> Result<()> {
        let (file, saved) = (Name::of(path), reading.memory.loader().load(path)?);
        let bytes = saved
            .iter()
            .map(|(_, pattern)| pattern.width() * pattern.height() * pattern.cell_bytes());
        allowance.take(&file, saved.len() as u64, bytes.sum::<usize>() as u64)?;
        let settings = Settings::stored_in(&saved, &file)?;
        for (id, pattern) in saved.into_patterns() {
            self.patterns
                .push(NamedPattern::from_saved(id, &pattern, &file)?);
        }
        self.settings.push((file, settings));
        self.files.push(path.to_owned());
        Ok(())
    }
}

fn read_file(entry: &Entry, reading: &ReadArgs, allowance: &Allowance) -> Result<Contents> {
    let mut reader = match reading.options().open(&entry.path) {
        Err(error) if entry.is_stray(&error) => return Ok(Contents::Stray),
        reader => reader?,
    };
    let name = Name::of(&entry.path);
    let page = reader
        .next_page()?
        .expect("a file without a page is an error");
    let area = page.width() as u64 * page.height() as u64;
    allowance.take(
        &name,
        1,
        area.saturating_mul(page.kind().cell_bytes() as u64),
    )?;
    let has_more = page.is_one_of_several();
    let pattern = NamedPattern {
        name,
        origin: entry.origin,
        fixed: None,
        is_lossy: page.is_lossy(),
        profile: page.colour_profile(),
        cells: page.into_raster()?,
    };
    Ok(if has_more {
        Contents::FirstPage(pattern)
    } else {
        Contents::Pattern(pattern)
    })
}
