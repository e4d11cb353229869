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

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use clap::ArgMatches;
use twod::Case;
use twod_io::OutputFormat;

use self::dictionaries::Dictionaries;
use self::engine::Scope;
use self::input::{Finder, Message, Outcome};
use self::lines::LineFormat;
use crate::args::{FindArgs, Source};
use crate::console::{Console, Status};
use crate::files::{format_of, is_standard_stream, refuse_overwriting, write_file, write_page};
use crate::names::Name;
use crate::notes::Notes;
use crate::patterns::{Loaded, check_wildcard};
use crate::settings::Settings;
use crate::walk::walk;

pub(crate) fn run(args: &FindArgs, matches: &ArgMatches, console: &Console) -> Result<Status> {
    let sources = Source::all(matches)?;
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
    let pool = rayon::ThreadPoolBuilder::new().num_threads(args.threads.map_or(0, usize::from));
    pool.build_global().context("starting threads")?;
    let threads = rayon::current_num_threads();

    let mut notes = Notes::default();
    let mut loaded = Loaded::read(&sources, &args.reading, &console.progress, &mut notes)?;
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
        dictionaries: Dictionaries::new(&loaded.patterns, settings),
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
    if args.count && (totals.has_searched || !console.has_failed()) {
        console.print(format!("{}\n", totals.matches).as_bytes());
    }
    finder.dictionaries.note_left_out(&mut notes);
    notes.print(console);
    if args.stats {
        console.log(&totals.statistics(loaded.patterns.len(), &finder.dictionaries));
    }
    Ok(match totals.matches {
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

/// The sum of the inputs' outcomes.
#[derive(Default)]
struct Totals {
    matches: u64,
    cells: u128,
    scan_time: Duration,
    /// Whether any input was searched to its end.
    has_searched: bool,
    /// Why the first input that no pattern suits was skipped. It is an error if all were.
    first_unlike: Option<anyhow::Error>,
    canvas: Option<canvas::Canvas>,
}

impl Totals {
    fn add(&mut self, outcome: Outcome, notes: &mut Notes, console: &Console) {
        self.matches += outcome.tally.matches;
        self.cells += outcome.tally.cells;
        self.scan_time += outcome.tally.scan_time;
        outcome
            .notes
            .into_iter()
            .for_each(|note| notes.add(note, &outcome.name));
        match outcome.end {
            input::End::Searched(canvas) => (self.has_searched, self.canvas) = (true, canvas),
            input::End::Stray => {}
            input::End::Unlike(error) => drop(self.first_unlike.get_or_insert(error)),
            input::End::Failed(error) => console.error(&error),
        }
    }

    /// The line of `--stats`.
    fn statistics(&self, patterns: usize, dictionaries: &Dictionaries<'_>) -> String {
        let Self {
            matches,
            cells,
            scan_time,
            ..
        } = self;
        let built = dictionaries.built();
        let build: Duration = built.iter().map(|searcher| searcher.build_time).sum();
        let bytes: usize = built
            .iter()
            .map(|searcher| searcher.engine.heap_bytes())
            .sum();
        // Each kind's dictionary has the same patterns, so the fullest speaks for them all.
        let cases = built.iter().map(|searcher| {
            [Case::I, Case::IIa, Case::IIb].map(|case| searcher.engine.patterns_in(case))
        });
        let [i, iia, iib] = cases
            .max_by_key(|cases| cases.iter().sum::<usize>())
            .unwrap_or_default();
        format!(
            "{{\"patterns\":{patterns},\"cells\":{cells},\"matches\":{matches},\
             \"build_seconds\":{:.9},\"scan_seconds\":{:.9},\"dictionary_bytes\":{bytes},\
             \"cases\":{{\"I\":{i},\"IIa\":{iia},\"IIb\":{iib}}}}}",
            build.as_secs_f64(),
            scan_time.as_secs_f64(),
        )
    }
}
