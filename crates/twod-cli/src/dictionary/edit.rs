//! `twod build`, `add` and `remove`, which write a dictionary.

use std::path::PathBuf;

use anyhow::Result;
use clap::ArgMatches;

use crate::args::{AddArgs, BuildArgs, RemoveArgs};
use crate::console::Console;
use crate::files::{is_standard_stream, refuse_overwriting};
use crate::notes::Notes;
use crate::{patterns, threads};

pub(crate) fn build(args: &BuildArgs, matches: &ArgMatches, console: &Console) -> Result<()> {
    threads::start(&args.threads)?;
    let output = &args.output;
    if !is_standard_stream(output) {
        args.reading.memory.file(output).check_replaceable()?;
    }
    let builder = patterns::read(matches, &args.reading, &console.progress)?;
    refuse_overwriting(output, builder.files().iter().map(PathBuf::as_path))?;
    let dictionary = builder.choices(args.matching.choices()).build()?;
    console.progress.start_waiting("saving");
    if is_standard_stream(output) {
        dictionary.write(console)?;
    } else {
        dictionary.save(output)?;
    }
    let mut notes = Notes::default();
    notes.add_warnings(dictionary.warnings());
    notes.add_warnings(dictionary.default_limit_warning(output).as_slice());
    notes.print(console);
    Ok(())
}

pub(crate) fn add(args: &AddArgs, matches: &ArgMatches, console: &Console) -> Result<()> {
    threads::start(&args.threads)?;
    // The patterns are read first, so that the lock is not held while they are decoded.
    let new = patterns::read(matches, &args.reading, &console.progress)?;
    console.progress.start_waiting("saving");
    let mut notes = Notes::default();
    notes.add_warnings(&args.reading.memory.file(&args.dictionary).add(new)?);
    notes.print(console);
    Ok(())
}

pub(crate) fn remove(args: &RemoveArgs, console: &Console) -> Result<()> {
    console.progress.start_waiting("saving");
    let names = args.names.iter().map(|name| name.as_os_str());
    Ok(args.memory.file(&args.dictionary).remove(names)?)
}
