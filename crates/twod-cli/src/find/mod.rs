//! `twod find`.

mod input;
mod lines;
mod ordered;
mod pattern_fields;
mod summary;

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use anyhow::{Result, anyhow, ensure};
use clap::ArgMatches;
use twod_image::internal::{Choices, Entry, walk};
use twod_image::{ImageDictionary, Name};
use twod_io::OutputFormat;

use self::input::{Finder, Message};
use self::lines::LineFormat;
use self::summary::Summary;
use crate::args::{FindArgs, Listing, expand};
use crate::console::{Console, Status};
use crate::files::{format_of, is_standard_stream, refuse_overwriting, write_file, write_page};
use crate::notes::Notes;
use crate::{patterns, threads};

pub(crate) fn run(args: &FindArgs, matches: &ArgMatches, console: &Console) -> Result<Status> {
    let paths: Vec<_> = args.inputs.iter().flat_map(|path| expand(path)).collect();
    let from_stdin = paths.iter().filter(|path| is_standard_stream(path));
    ensure!(
        from_stdin.count() <= 1,
        "standard input (-) can be searched only once"
    );
    let picture = args.output.draw.as_deref();
    let picture_format = (picture.map(|picture| check_drawing(picture, &paths))).transpose()?;
    let threads = threads::start(&args.threads)?;
    let dictionary = read_dictionary(args, matches, console)?;

    let mut summary = Summary::default();
    summary.notes.add_warnings(dictionary.warnings());
    let inputs = list_inputs(&paths, &mut summary.notes);
    let listing = args.output.listing();
    let finder = Finder {
        args,
        dictionary: &dictionary,
        parallel: inputs.len() < threads,
        lines: (listing == Listing::Matches).then(|| LineFormat::new(&dictionary, args)),
        is_found: match listing {
            Listing::MissingPatterns => (0..dictionary.len())
                .map(|_| AtomicBool::default())
                .collect(),
            _ => Vec::new(),
        },
        progress: &console.progress,
    };
    console.progress.start_files("searching", inputs.len());
    ordered::run(
        inputs,
        threads,
        |entry, send| finder.search(entry, send),
        |message| match message {
            Message::Lines(lines) => console.print(&lines),
            Message::Done(outcome) => summary.add(*outcome, &args.output, console),
        },
    )?;

    if let (Some(picture), Some(canvas)) = (picture, summary.canvas.take()) {
        console.progress.start_waiting("drawing");
        let written = write_file(picture, console, |out| {
            write_page(canvas.into_page(), picture_format, out)
        });
        written.unwrap_or_else(|error| console.error(&error));
    }
    console.progress.finish();
    let status = summary.finish(&finder, console);
    // The process ends next, which frees many small patterns far quicker than dropping each.
    std::mem::forget(finder);
    std::mem::forget(dictionary);
    Ok(status)
}

fn read_dictionary(
    args: &FindArgs,
    matches: &ArgMatches,
    console: &Console,
) -> Result<ImageDictionary> {
    let builder = patterns::read(matches, &args.reading, &console.progress)?;
    if let Some(picture) = &args.output.draw {
        refuse_overwriting(picture, builder.files().iter().map(PathBuf::as_path))?;
    }
    let choices = Choices {
        ignores_stored: args.ignore_stored,
        ..args.matching.choices()
    };
    Ok(builder.choices(choices).build()?)
}

/// The files to search, in order. What cannot be listed is an error in its place.
fn list_inputs(paths: &[PathBuf], notes: &mut Notes) -> Vec<Result<Entry, twod_image::Error>> {
    let mut warnings = Vec::new();
    let entries = paths
        .iter()
        .flat_map(|path| match is_standard_stream(path) {
            true => vec![Ok(Entry::named(path))],
            false => walk(path, &mut warnings),
        });
    let entries = entries.collect();
    notes.add_warnings(&warnings);
    entries
}

/// The format of the picture, if `--draw` can be done as asked.
fn check_drawing(picture: &Path, inputs: &[PathBuf]) -> Result<OutputFormat> {
    use OutputFormat::{Pam, Png, Pnm, Ppm};
    ensure!(
        matches!(inputs, [input] if is_standard_stream(input) || !input.is_dir()),
        "--draw makes one picture, so it takes one INPUT that is not a folder"
    );
    refuse_overwriting(picture, inputs.iter().map(PathBuf::as_path))?;
    match format_of(picture) {
        Ok(Some(format @ (Png | Ppm | Pam | Pnm))) => Ok(format),
        _ => Err(anyhow!(
            "{}: the name after --draw must end in .png, .ppm, .pam or .pnm",
            Name::from(picture)
        )),
    }
}
