//! `twod build`, `add`, `remove`, `info` and `extract`.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use clap::ArgMatches;
use twod::PatternId;
use twod::saved::SavedDictionary;
use twod_io::{Format, Page, Reader};

use crate::args::{AddArgs, BuildArgs, Choice, ExtractArgs, InfoArgs, RemoveArgs, Source};
use crate::console::Console;
use crate::files::{format_of, is_standard_stream, refuse_overwriting, write_file, write_page};
use crate::names::Name;
use crate::notes::{Note, Notes};
use crate::patterns::{Loaded, NamedPattern, check_wildcard, kind_of, name_of};
use crate::settings::Settings;

pub(crate) fn build(args: &BuildArgs, matches: &ArgMatches, console: &Console) -> Result<()> {
    let (output, mut notes) = (&args.output, Notes::default());
    refuse_overwriting_image(output)?;
    let loaded = Loaded::read(
        &Source::all(matches)?,
        &args.reading,
        &console.progress,
        &mut notes,
    )?;
    refuse_overwriting(output, loaded.files())?;
    check_wildcard(args.matching.wildcard, &loaded.patterns)?;
    let mut saved = Settings::combine(&args.matching, &[])?.empty_dictionary();
    console.progress.start_waiting("saving");
    insert_all(&mut saved, &Name::of(output), loaded.patterns)?;
    if is_standard_stream(output) {
        saved.write(console)?;
    } else {
        saved.save(output)?;
    }
    notes.print(console);
    Ok(())
}

/// `twod build -o icons/*.png` would otherwise destroy the first icon.
fn refuse_overwriting_image(output: &Path) -> Result<()> {
    match output
        .is_file()
        .then(|| Reader::open(output).map(|reader| reader.format()))
    {
        None | Some(Err(_)) => Ok(()),
        // Any bytes may pass for text, so the name must say so too.
        Some(Ok(Format::Text)) if Format::from_extension(output).is_none() => Ok(()),
        Some(Ok(format)) => bail!(
            "{}: a dictionary would overwrite this {format} file",
            Name::of(output)
        ),
    }
}

pub(crate) fn add(args: &AddArgs, matches: &ArgMatches, console: &Console) -> Result<()> {
    let mut notes = Notes::default();
    // The patterns are read first, so that the lock is not held while they are decoded.
    let loaded = Loaded::read(
        &Source::all(matches)?,
        &args.reading,
        &console.progress,
        &mut notes,
    )?;
    console.progress.start_waiting("saving");
    let file = Name::of(&args.dictionary);
    args.reading
        .memory
        .loader()
        .update(&args.dictionary, |saved| {
            insert_all(saved, &file, loaded.patterns)
        })?;
    notes.print(console);
    Ok(())
}

/// Stores the patterns as they were read, if each has a new name and is usable under the settings.
fn insert_all(saved: &mut SavedDictionary, file: &Name, patterns: Vec<NamedPattern>) -> Result<()> {
    let settings = Settings::stored_in(saved, file)?;
    let old: HashSet<_> = saved
        .iter()
        .map(|(id, pattern)| name_of(id, pattern))
        .collect();
    let mut new = HashSet::new();
    for mut pattern in patterns {
        ensure!(
            !old.contains(&pattern.name),
            "{file}: it already has a pattern named {}",
            pattern.name
        );
        ensure!(
            new.insert(pattern.name.clone()),
            "{file}: the pattern {} is given twice",
            pattern.name
        );
        saved.insert(pattern.to_saved()?);
        pattern.prepare(&settings)?;
    }
    Ok(())
}

pub(crate) fn remove(args: &RemoveArgs) -> Result<()> {
    args.memory.loader().update(&args.dictionary, |saved| {
        let catalogue = Catalogue::new(saved, &args.dictionary);
        for name in &args.names {
            for &id in catalogue.ids(name)? {
                saved.remove(id);
            }
        }
        Ok(())
    })
}

pub(crate) fn extract(args: &ExtractArgs, console: &Console) -> Result<()> {
    refuse_overwriting(&args.output, [args.dictionary.as_path()])?;
    let format = format_of(&args.output)?;
    let saved = args.memory.loader().load(&args.dictionary)?;
    let catalogue = Catalogue::new(&saved, &args.dictionary);
    let id = catalogue.ids(&args.name)?[0];
    let stored = saved.get(id).expect("the catalogue lists what is there");
    let pattern = NamedPattern::from_saved(id, stored, &catalogue.file)?;
    write_file(&args.output, console, |out| {
        write_page(Page::from(pattern.cells), format, out)
    })?;
    if pattern.fixed.is_some() {
        let mut notes = Notes::default();
        notes.add(Note::MaskLeftOut, &pattern.name);
        notes.print(console);
    }
    Ok(())
}

pub(crate) fn info(args: &InfoArgs, console: &Console) -> Result<()> {
    let (file, saved) = (
        Name::of(&args.dictionary),
        args.memory.loader().load(&args.dictionary)?,
    );
    let settings = Settings::stored_in(&saved, &file)?;
    let cells: usize = saved
        .iter()
        .map(|(_, pattern)| pattern.width() * pattern.height())
        .sum();
    let wildcard = settings
        .wildcard
        .map_or("none".to_owned(), |wildcard| wildcard.to_string());
    let mut text = String::new();
    writeln!(text, "patterns: {}\ncells: {cells}", saved.len())?;
    writeln!(
        text,
        "alpha: {}\nwildcard: {}",
        settings.alpha.word(),
        Name::new(wildcard)
    )?;
    writeln!(
        text,
        "mismatches: {}\nsymmetries: {}",
        settings.mismatches,
        settings.symmetries.word()
    )?;
    writeln!(
        text,
        "profile: {}\nengine: {}\n",
        settings.profile.word(),
        settings.engine.word()
    )?;
    for (id, pattern) in saved.iter() {
        let (name, kind) = (name_of(id, pattern), kind_of(pattern, &file)?);
        writeln!(
            text,
            "{name}\t{}\t{}\t{kind}",
            pattern.width(),
            pattern.height()
        )?;
    }
    console.print(text.as_bytes());
    Ok(())
}

/// A dictionary's patterns by name, both as it is and as it is printed.
struct Catalogue {
    file: Name,
    exact: HashMap<Name, Vec<PatternId>>,
    printed: HashMap<Name, Vec<PatternId>>,
}

impl Catalogue {
    fn new(saved: &SavedDictionary, path: &Path) -> Self {
        let mut catalogue = Self {
            file: Name::of(path),
            exact: HashMap::new(),
            printed: HashMap::new(),
        };
        for (id, pattern) in saved.iter() {
            let name = name_of(id, pattern);
            catalogue
                .printed
                .entry(Name::new(name.to_string()))
                .or_default()
                .push(id);
            catalogue.exact.entry(name).or_default().push(id);
        }
        catalogue
    }

    /// At least one id. Only the library can give several patterns one name.
    fn ids(&self, name: &OsStr) -> Result<&[PatternId]> {
        let name = Name::of(name);
        match self.exact.get(&name).or_else(|| self.printed.get(&name)) {
            Some(ids) => Ok(ids),
            None => bail!(
                "{}: it has no pattern named {name} (`twod info` lists them)",
                self.file
            ),
        }
    }
}
