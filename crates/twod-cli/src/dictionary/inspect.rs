//! `twod extract` and `info`, which only read a dictionary.

use std::fmt::Write;

use anyhow::Result;
use twod_io::Page;

use super::catalogue::Catalogue;
use crate::args::{Choice, ExtractArgs, InfoArgs};
use crate::console::Console;
use crate::files::{format_of, refuse_overwriting, write_file, write_page};
use crate::names::Name;
use crate::notes::{Note, Notes};
use crate::patterns::{NamedPattern, kind_of, name_of};
use crate::settings::Settings;

pub(crate) fn extract(args: &ExtractArgs, console: &Console) -> Result<()> {
    refuse_overwriting(&args.output, [args.dictionary.as_path()])?;
    let format = format_of(&args.output)?;
    let saved = args.memory.loader().load(&args.dictionary)?;
    let catalogue = Catalogue::new(&saved, &args.dictionary);
    let id = catalogue.ids(&args.name)?[0];
    let stored = saved.get(id).expect("the catalogue lists what is there");
    let pattern = NamedPattern::from_saved(id, stored, &Name::of(&args.dictionary))?;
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
    writeln!(text, "patterns: {}", saved.len())?;
    writeln!(text, "cells: {cells}")?;
    writeln!(text, "alpha: {}", settings.alpha.word())?;
    writeln!(text, "wildcard: {}", Name::new(wildcard))?;
    writeln!(text, "mismatches: {}", settings.mismatches)?;
    writeln!(text, "symmetries: {}", settings.symmetries.word())?;
    writeln!(text, "profile: {}", settings.profile.word())?;
    writeln!(text, "engine: {}\n", settings.engine.word())?;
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
