//! Reading the patterns of a command: files, folders, sheets and dictionaries.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::ArgMatches;
use rayon::prelude::*;

use super::allowance::Allowance;
use super::file::Contents;
use super::{NamedPattern, sheet};
use crate::args::{ReadArgs, Source};
use crate::names::Name;
use crate::notes::{Note, Notes};
use crate::progress::Progress;
use crate::settings::Settings;
use crate::walk::{Entry, walk};

/// The patterns as they were read, in the order of their sources.
#[derive(Default)]
pub(crate) struct Loaded {
    pub(crate) patterns: Vec<NamedPattern>,
    /// What each dictionary stores.
    pub(crate) settings: Vec<(Name, Settings)>,
    /// The files that they came from.
    files: Vec<PathBuf>,
}

impl Loaded {
    /// Decodes the files in parallel, and fails with the first that is unusable.
    pub(crate) fn read(
        matches: &ArgMatches,
        reading: &ReadArgs,
        progress: &Progress,
        notes: &mut Notes,
    ) -> Result<Self> {
        let sources = Source::all(matches)?;
        let mut entries = Vec::new();
        for source in &sources {
            entries.push(match source {
                Source::Path(path) => walk(path, notes).into_iter().collect::<Result<_>>()?,
                Source::Sheet(path, _) => vec![Entry::named(path)],
                Source::Dictionary(_) => Vec::new(),
            });
        }
        let allowance = Allowance::new(reading.memory.limit());
        progress.start_files("reading patterns", entries.iter().map(Vec::len).sum());
        let decode = |(source, entries): (&Source, &Vec<Entry>)| {
            let decode_one = |entry| {
                let _done = progress.file();
                Contents::read(source, entry, reading, &allowance)
            };
            entries.par_iter().map(decode_one).collect()
        };
        let contents: Vec<Vec<_>> = sources.par_iter().zip(&entries).map(decode).collect();

        let mut loaded = Self::default();
        for ((source, entries), contents) in sources.iter().zip(entries).zip(contents) {
            let before = loaded.patterns.len();
            let has_images = contents.iter().flatten().any(Contents::is_image);
            for (entry, contents) in entries.into_iter().zip(contents) {
                match contents? {
                    Contents::Pattern(pattern) => loaded.push(entry.path, pattern),
                    Contents::FirstPage(pattern) => {
                        notes.add(Note::FirstPageOnly, &pattern.name);
                        loaded.push(entry.path, pattern);
                    }
                    Contents::Stray => notes.add(Note::UnknownFormat, &Name::of(entry.path)),
                    Contents::NoGrid(_) if has_images => {
                        notes.add(Note::NoGrid, &Name::of(entry.path))
                    }
                    Contents::NoGrid(error) => return Err(error),
                }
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

    fn push(&mut self, path: PathBuf, pattern: NamedPattern) {
        self.patterns.push(pattern);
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
