//! Gathering patterns from files, folders, sheets, saved dictionaries and memory.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use twod::saved::{Fields, Loader, SavedDictionary};
use twod_io::{Kind, Options};

use super::file::{Contents, PatternReader};
use super::{Pattern, Tiling};
use crate::error::{Error, ErrorKind, Result};
use crate::input::{Content, Input};
use crate::limits::{Charge, Held, MemoryLimit};
use crate::name::Name;
use crate::rules::Rules;
use crate::stored;
use crate::walk::{Entry, walk};
use crate::warning::{Warning, WarningKind};

/// A path that gives patterns.
#[derive(Clone, Debug)]
pub enum Source {
    /// A file or a folder.
    Path(PathBuf),
    /// A saved dictionary.
    Dictionary(PathBuf),
    /// An image of tiles.
    Sheet(PathBuf, Tiling),
}

/// Follows the decoding of patterns' files.
pub trait LoadProgress: Sync {
    /// This many files are about to be decoded.
    fn start(&self, _files: usize) {}

    /// One of them is done, on any thread.
    fn file_done(&self) {}
}

impl LoadProgress for () {}

/// How files are read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    pub(crate) options: Options,
    pub(crate) limit: MemoryLimit,
}

impl Reading {
    pub(crate) fn options(&self) -> Options {
        self.options.memory_limit(self.limit.0)
    }

    pub(crate) fn loader(&self) -> Loader {
        Loader::new().memory_limit(self.limit.0)
    }
}

/// Patterns as they were read, in the order of their sources.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loaded {
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) held: Held,
    pub(crate) warnings: Vec<Warning>,
    /// The rules that each saved dictionary stores.
    pub(crate) stored: Vec<(Name, Rules)>,
    /// The first saved dictionary's fields that twod does not read.
    pub(crate) fields: Fields,
    /// The files that [`read_sources`](Self::read_sources) has read.
    pub(crate) files: Vec<PathBuf>,
}

impl Loaded {
    /// Decodes the files in parallel, and fails with the first that is unusable.
    pub(crate) fn read_sources(
        &mut self,
        sources: &[Source],
        reading: &Reading,
        progress: &dyn LoadProgress,
    ) -> Result<()> {
        let mut entries: Vec<Vec<Entry>> = Vec::new();
        for source in sources {
            entries.push(match source {
                Source::Path(path) => {
                    (walk(path, &mut self.warnings).into_iter()).collect::<Result<_>>()?
                }
                Source::Sheet(path, _) => vec![Entry::named(path)],
                Source::Dictionary(_) => Vec::new(),
            });
        }
        progress.start(entries.iter().map(Vec::len).sum());
        let decode = |(source, entries): (&Source, &Vec<Entry>)| {
            let reader = self.reader(reading, matches!(source, Source::Sheet(..)));
            let decode_one = |entry: &Entry| {
                let contents = reader.read(entry.clone().into());
                progress.file_done();
                contents
            };
            entries.par_iter().map(decode_one).collect()
        };
        let contents: Vec<Vec<_>> = sources.par_iter().zip(&entries).map(decode).collect();

        for ((source, entries), contents) in sources.iter().zip(entries).zip(contents) {
            let before = self.patterns.len();
            let has_images = contents.iter().flatten().any(Contents::is_image);
            for (entry, contents) in entries.into_iter().zip(contents) {
                self.push(contents?, has_images)?;
                self.files.push(entry.path);
            }
            match source {
                Source::Path(path) if self.patterns.len() == before => {
                    let cause = "the folder has no file of a known format to use as a pattern";
                    let error = Error::new(ErrorKind::UnusablePattern, cause);
                    return Err(error.about(Name::from(path)));
                }
                Source::Path(_) => {}
                Source::Sheet(_, tiling) => self.cut_last(*tiling, reading)?,
                Source::Dictionary(path) => self.read_dictionary(path, reading)?,
            }
        }
        Ok(())
    }

    /// Reads one pattern, or a sheet of them, under `name`.
    pub(crate) fn read_input(
        &mut self,
        name: Name,
        mut input: Input<'_>,
        tiling: Option<Tiling>,
        reading: &Reading,
    ) -> Result<()> {
        // Errors name the file where there is one, and else the pattern.
        if let Content::Memory(_) = input.content {
            input.name = name.clone();
        }
        let mut contents = self.reader(reading, tiling.is_some()).read(input)?;
        if let Contents::Pattern(pattern, _) = &mut contents {
            pattern.held.rename(name);
        }
        self.push(contents, false)?;
        tiling.map_or(Ok(()), |tiling| self.cut_last(tiling, reading))
    }

    fn read_dictionary(&mut self, path: &Path, reading: &Reading) -> Result<()> {
        self.files.push(path.to_owned());
        self.push_saved(reading.loader().load(path)?, path.into(), reading)
    }

    pub(crate) fn push_saved(
        &mut self,
        saved: SavedDictionary,
        file: Name,
        reading: &Reading,
    ) -> Result<()> {
        let sizes = saved
            .iter()
            .map(|(_, p)| p.width() * p.height() * p.cell_bytes());
        let charge = Charge {
            file: &file,
            patterns: saved.len() as u64,
            cell_bytes: sizes.sum::<usize>() as u64,
        };
        self.held.take(charge, reading.limit)?;
        let rules = stored::rules_of(&saved).map_err(|error| error.about(&file))?;
        if self.stored.is_empty() {
            self.fields = stored::foreign_fields(saved.fields());
        }
        for (id, pattern) in saved.into_patterns() {
            let pattern = stored::pattern_of(id, &pattern).map_err(|error| error.about(&file))?;
            self.patterns.push(pattern);
        }
        self.stored.push((file, rules));
        Ok(())
    }

    fn reader<'a>(&'a self, reading: &'a Reading, is_sheet: bool) -> PatternReader<'a> {
        PatternReader {
            reading,
            held: &self.held,
            is_sheet,
        }
    }

    /// Text that is no grid is skipped only `among_images`, since elsewhere it is likely a mistake.
    fn push(&mut self, contents: Contents, among_images: bool) -> Result<()> {
        match contents {
            Contents::LabelledTable(pattern, _) if among_images => {
                (self.warnings).push(Warning::new(WarningKind::NotAGrid, pattern.name()));
            }
            Contents::Pattern(pattern, kinds) | Contents::LabelledTable(pattern, kinds) => {
                let about = |kind| Warning::new(kind, pattern.name());
                self.warnings.extend(kinds.into_iter().map(about));
                self.patterns.push(pattern);
            }
            Contents::Foreign(name) => {
                (self.warnings).push(Warning::new(WarningKind::UnknownFormat, name));
            }
            Contents::NotAGrid(name, _) if among_images => {
                (self.warnings).push(Warning::new(WarningKind::NotAGrid, name));
            }
            Contents::NotAGrid(_, error) => return Err(error),
        }
        Ok(())
    }

    /// Replaces the last pattern, which is a sheet, with its tiles.
    fn cut_last(&mut self, tiling: Tiling, reading: &Reading) -> Result<()> {
        let sheet = self.patterns.pop().expect("a named input is never skipped");
        tiling.cut(sheet, &self.held, reading.limit, &mut self.patterns)
    }

    /// Drops the patterns that cannot be searched for under `rules`, and completes the warnings.
    /// Fails if the scales make the patterns too large for any index.
    pub(crate) fn apply(&mut self, rules: &Rules) -> Result<()> {
        super::keep_usable(&mut self.patterns, rules, &mut self.warnings)?;
        crate::engine::check_kinds(&self.patterns, rules)?;
        crate::engine::check_scales(&self.patterns, rules)?;
        // A grey pattern may still meet numbers, which can differ by any amount.
        let is_colour = |pattern: &Pattern| matches!(pattern.kind(), Kind::Rgba8 | Kind::Rgba16);
        if !rules.grey && self.patterns.iter().any(is_colour) {
            crate::engine::check_pixel_tolerance(rules)?;
        }
        if rules.odd_alive {
            (self.warnings).retain(|warning| warning.kind() != WarningKind::HistoryStates);
        }
        if !rules.forgives_levels(rules.best) {
            let lossy = self.patterns.iter().filter(|pattern| pattern.is_lossy);
            let warnings = lossy.map(|pattern| Warning::new(WarningKind::Lossy, pattern.name()));
            self.warnings.extend(warnings);
        }
        Ok(())
    }
}
