//! What all the inputs came to, and the lines that say so.

use std::io::{self, IsTerminal};
use std::sync::atomic::Ordering;

use anyhow::anyhow;
use twod_image::ImageDictionary;
use twod_image::internal::{Canvas, Skipped, Totals};

use super::input::{Finder, Outcome};
use super::lines::name_line;
use crate::args::{Listing, OutputArgs};
use crate::console::{Console, Status};
use crate::notes::{Note, Notes};

/// The sum of the inputs' outcomes.
#[derive(Default)]
pub(super) struct Summary {
    pub(super) notes: Notes,
    pub(super) canvas: Option<Canvas>,
    totals: Totals,
    /// Whether any input was searched to its end, and whether one of those was a picture.
    has_searched: bool,
    has_picture: bool,
    /// Why the first input that no pattern suits was skipped. It is an error if all were.
    first_unlike: Option<twod_image::Error>,
}

impl Summary {
    /// Adds the next input, and prints its own line if it has one.
    pub(super) fn add(&mut self, outcome: Outcome, output: &OutputArgs, console: &Console) {
        let Outcome { name, report, .. } = outcome;
        self.totals += report.totals;
        self.notes.add_warnings(&report.warnings);
        if outcome.has_unseen_pages {
            self.notes.add(Note::UnseenPages, &name);
        }
        match (outcome.result, report.skipped) {
            (Err(error), _) => return console.error(&error),
            (_, Some(Skipped::Foreign)) => return,
            (_, Some(Skipped::Unlike(error))) => {
                self.first_unlike.get_or_insert(error);
                return;
            }
            (Ok(canvas), None) => (self.has_searched, self.canvas) = (true, canvas),
        }
        self.has_picture |= report.has_picture;
        let count = match (output.listing(), report.totals.matches) {
            (Listing::CountOfEach, count) if count < u64::MAX => Some(count),
            (Listing::Files, 1..) => None,
            _ => return,
        };
        console.print(name_line(output.json, "file", &name, count).as_bytes());
    }

    /// Prints what comes after the last input.
    pub(super) fn finish(mut self, finder: &Finder<'_>, console: &Console) -> Status {
        let (output, found) = (&finder.args.output, self.totals.matches);
        if let (false, Some(error)) = (self.has_searched, self.first_unlike) {
            console.error(&error.into());
        }
        let has_answer = self.has_searched || !console.has_failed();
        match output.listing() {
            _ if found == u64::MAX => console.error(&anyhow!(
                "there are {found} matches or more, too many to count"
            )),
            Listing::Total if has_answer => console.print(format!("{found}\n").as_bytes()),
            Listing::MissingPatterns if has_answer => console.print(missing(finder).as_bytes()),
            _ => {}
        }
        if found > 0 {
            self.notes.drop_reasons_for_no_match();
        }
        self.notes.print(console);
        if found == 0 && self.has_picture && io::stderr().is_terminal() {
            suggest(finder.dictionary, console);
        }
        if output.stats {
            console.log(&statistics(self.totals, finder.dictionary));
        }
        match found {
            _ if console.has_failed() => Status::Failed,
            0 => Status::NoMatch,
            _ => Status::Done,
        }
    }
}

fn missing(finder: &Finder<'_>) -> String {
    let names = finder.dictionary.names().zip(&finder.is_found);
    names
        .filter(|(_, is_found)| !is_found.load(Ordering::Relaxed))
        .map(|((_, name), _)| name_line(finder.args.output.json, "pattern", name, None))
        .collect()
}

/// Says what else a person could try when nothing was found in a picture.
fn suggest(dictionary: &ImageDictionary, console: &Console) {
    let rules = dictionary.rules();
    console.say(match rules.similar {
        false => {
            "nothing found: try --similar for what looks the same, or --best for the nearest place"
        }
        true => {
            "nothing found: try --scale auto, or --best without --similar for the nearest place"
        }
    });
}

/// The line of `--stats`.
fn statistics(totals: Totals, dictionary: &ImageDictionary) -> String {
    let (Totals { matches, cells, .. }, built) = (totals, dictionary.statistics());
    let [i, iia, iib] = built.cases;
    format!(
        "{{\"patterns\":{},\"cells\":{cells},\"matches\":{matches},\
         \"build_seconds\":{:.9},\"scan_seconds\":{:.9},\"dictionary_bytes\":{},\
         \"cases\":{{\"I\":{i},\"IIa\":{iia},\"IIb\":{iib}}}}}",
        dictionary.len(),
        built.build_time.as_secs_f64(),
        totals.scan_time.as_secs_f64(),
        built.index_bytes,
    )
}
