//! `twod build`, `add` and `remove`, which write a dictionary.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use clap::ArgMatches;
use twod::saved::SavedDictionary;

use super::catalogue::Catalogue;
use crate::args::{AddArgs, BuildArgs, RemoveArgs};
use crate::console::Console;
use crate::files::{is_standard_stream, refuse_overwriting, refuse_overwriting_image};
use crate::names::Name;
use crate::notes::Notes;
use crate::patterns::{Loaded, NamedPattern, check_wildcard, name_of};
use crate::settings::Settings;

pub(crate) fn build(args: &BuildArgs, matches: &ArgMatches, console: &Console) -> Result<()> {
    crate::threads::start(&args.threads)?;
    let (output, mut notes) = (&args.output, Notes::default());
    refuse_overwriting_image(output)?;
    let loaded = Loaded::read(matches, &args.reading, &console.progress, &mut notes)?;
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

pub(crate) fn add(args: &AddArgs, matches: &ArgMatches, console: &Console) -> Result<()> {
    crate::threads::start(&args.threads)?;
    let mut notes = Notes::default();
    // The patterns are read first, so that the lock is not held while they are decoded.
    let loaded = Loaded::read(matches, &args.reading, &console.progress, &mut notes)?;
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

pub(crate) fn remove(args: &RemoveArgs, console: &Console) -> Result<()> {
    console.progress.start_waiting("saving");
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
