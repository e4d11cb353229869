//! `twod find`.

mod canvas;
mod dictionaries;
mod engine;
mod fit;
mod input;
mod lines;
mod ordered;
mod searcher;
mod sink;
mod totals;
mod workload;

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use clap::ArgMatches;
use twod_io::OutputFormat;

use self::dictionaries::Dictionaries;
use self::engine::Scope;
use self::input::{Finder, Message};
use self::lines::LineFormat;
use self::totals::Totals;
use crate::args::FindArgs;
use crate::console::{Console, Status};
use crate::files::{format_of, is_standard_stream, refuse_overwriting, write_file, write_page};
use crate::names::Name;
use crate::notes::{Note, Notes};
use crate::patterns::{Loaded, check_wildcard};
use crate::settings::Settings;
use crate::walk::walk;

pub(crate) fn run(args: &FindArgs, matches: &ArgMatches, console: &Console) -> Result<Status> {
    let from_stdin = args.inputs.iter().filter(|path| is_standard_stream(path));
    ensure!(
        from_stdin.count() <= 1,
        "standard input (-) can be searched only once"
    );
    let picture_format = args
        .draw
        .as_deref()
        .map(|picture| check_drawing(picture, &args.inputs))
        .transpose()?;
    let threads = crate::threads::start(&args.threads)?;

    let mut notes = Notes::default();
    let mut loaded = Loaded::read(matches, &args.reading, &console.progress, &mut notes)?;
    if let Some(picture) = &args.draw {
        refuse_overwriting(picture, loaded.files())?;
    }
    let settings = Settings::combine(&args.matching, &loaded.settings)?;
    check_wildcard(args.matching.wildcard, &loaded.patterns)?;
    loaded
        .patterns
        .iter_mut()
        .try_for_each(|pattern| pattern.prepare(&settings))?;

    let inputs: Vec<_> = args
        .inputs
        .iter()
        .flat_map(|path| walk(path, &mut notes))
        .collect();
    let shows_mismatches = args.matching.mismatches.is_some() || settings.mismatches > 0;
    let finder = Finder {
        args,
        alpha: settings.alpha,
        lines: (!args.count).then(|| {
            LineFormat::new(
                &loaded.patterns,
                args.json,
                settings.symmetries,
                shows_mismatches,
            )
        }),
        dictionaries: Dictionaries::new(&loaded.patterns, settings, args.reading.memory.limit()),
        scope: Scope {
            region: args.region,
            overlapping: !args.no_overlap,
            parallel: inputs.len() < threads,
        },
        progress: &console.progress,
    };
    console.progress.start_files("searching", inputs.len());
    let mut totals = Totals::default();
    ordered::run(
        inputs,
        threads,
        |entry, send| finder.search(entry, send),
        |message| match message {
            Message::Lines(lines) => console.print(&lines),
            Message::Done(outcome) => totals.add(*outcome, &mut notes, console),
        },
    )?;

    if let (Some(picture), Some(canvas)) = (&args.draw, totals.canvas.take()) {
        console.progress.start_waiting("drawing");
        let written = write_file(picture, console, |out| {
            write_page(canvas.into_page(), picture_format, out)
        });
        written.unwrap_or_else(|error| console.error(&error));
    }
    console.progress.finish();
    if let (false, Some(error)) = (totals.has_searched, &totals.first_unlike) {
        console.error(error);
    }
    let found = totals.tally.matches;
    if found == u64::MAX {
        console.error(&anyhow!(
            "there are {found} matches or more, too many to count"
        ));
    } else if args.count && (totals.has_searched || !console.has_failed()) {
        console.print(format!("{found}\n").as_bytes());
    }
    if found == 0 && totals.has_searched {
        for pattern in loaded
            .patterns
            .iter()
            .filter(|pattern| pattern.ends_in_spaces())
        {
            notes.add(Note::EndsInSpaces, &pattern.name);
        }
    }
    finder.dictionaries.note_left_out(&mut notes);
    notes.print(console);
    if args.stats {
        console.log(&totals.statistics(loaded.patterns.len(), &finder.dictionaries));
    }
    // The process ends next, which frees many small patterns far quicker than dropping each.
    std::mem::forget(finder);
    std::mem::forget(loaded);
    Ok(match found {
        _ if console.has_failed() => Status::Failed,
        0 => Status::NoMatch,
        _ => Status::Done,
    })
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
            Name::of(picture)
        )),
    }
}
