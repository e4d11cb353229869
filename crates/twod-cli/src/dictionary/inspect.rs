//! `twod extract` and `info`, which only read a dictionary.

use std::fmt::Write;

use anyhow::Result;
use twod_image::Name;
use twod_image::internal::{Listing, Rules, Scales};
use twod_io::Page;

use crate::args::{Choice, ExtractArgs, InfoArgs};
use crate::console::Console;
use crate::files::{format_of, refuse_overwriting, write_file, write_page};
use crate::notes::{Note, Notes};

pub(crate) fn extract(args: &ExtractArgs, console: &Console) -> Result<()> {
    refuse_overwriting(&args.output, [args.dictionary.as_path()])?;
    let format = format_of(&args.output)?;
    let file = args.memory.file(&args.dictionary);
    let pattern = file.extract(&args.name.as_os_str().into())?;
    write_file(&args.output, console, |out| {
        write_page(Page::from(pattern.cells), format, out)
    })?;
    if pattern.has_mask {
        let mut notes = Notes::default();
        notes.add(Note::MaskLeftOut, &pattern.name);
        notes.print(console);
    }
    Ok(())
}

pub(crate) fn info(args: &InfoArgs, console: &Console) -> Result<()> {
    let Listing { rules, patterns } = args.memory.file(&args.dictionary).list()?;
    let cells: usize = (patterns.iter().map(|(_, width, height, _)| width * height)).sum();
    let mut text = format!("patterns: {}\ncells: {cells}\n", patterns.len());
    for (option, value) in options(&rules) {
        writeln!(text, "{option}: {}", Name::from(value))?;
    }
    text.push('\n');
    for (name, width, height, kind) in patterns {
        writeln!(text, "{name}\t{width}\t{height}\t{kind}")?;
    }
    console.print(text.as_bytes());
    Ok(())
}

/// The six options that every dictionary has, with a line for each wildcard, and then the others that
/// are set.
fn options(rules: &Rules) -> Vec<(&'static str, String)> {
    let mut options = vec![("alpha", rules.alpha.word().to_owned())];
    options.extend(rules.wildcards.iter().map(|w| ("wildcard", w.to_string())));
    options.extend((rules.wildcards.is_empty()).then(|| ("wildcard", "none".to_owned())));
    options.extend([
        ("mismatches", rules.mismatches.to_string()),
        ("symmetries", rules.symmetries.word().to_owned()),
        ("profile", rules.profile.word().to_owned()),
        ("engine", rules.engine.word().to_owned()),
    ]);
    let flag = |is_set: bool| is_set.then(|| "yes".to_owned());
    let scales = (rules.scales != Scales::Own).then(|| rules.scales.to_string());
    let others = [
        ("odd-alive", flag(rules.odd_alive)),
        (
            "tolerance",
            rules.tolerance.map(|levels| levels.to_string()),
        ),
        ("score", rules.score.map(|score| score.to_string())),
        ("grey", flag(rules.grey)),
        ("similar", flag(rules.similar)),
        ("scale", scales),
        ("best", flag(rules.best)),
    ];
    options.extend((others.into_iter()).filter_map(|(option, value)| Some((option, value?))));
    options
}
