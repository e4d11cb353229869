//! The options that say what `find` prints.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};

#[derive(Debug, Args)]
#[command(next_help_heading = "Output", group = ArgGroup::new("listing"))]
pub(crate) struct OutputArgs {
    /// Print lines of JSON, in which a match has every field that applies
    #[arg(long)]
    pub(crate) json: bool,
    /// Print these fields after the usual six
    #[arg(
        long,
        value_name = "FIELD[,FIELD...]",
        value_delimiter = ',',
        group = "listing",
        conflicts_with = "json"
    )]
    pub(crate) fields: Vec<Field>,
    /// Print only the total number of matches
    #[arg(short, long, group = "listing")]
    count: bool,
    /// Print only each input's name and its number of matches
    #[arg(long, group = "listing")]
    count_each: bool,
    /// Print only the name of each input that has a match
    #[arg(short = 'l', long, group = "listing")]
    files_with_matches: bool,
    /// Print only the name of each pattern that was found in no input
    #[arg(long, group = "listing", conflicts_with = "max_count")]
    missing: bool,
    /// Also write the input with each match boxed, in a colour for each pattern
    #[arg(long, value_name = "OUT.png")]
    pub(crate) draw: Option<PathBuf>,
    /// End standard error with a line of JSON: sizes, times and engines
    #[arg(long)]
    pub(crate) stats: bool,
}

/// A field of a match beyond the usual six.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Field {
    Page,
    Transform,
    Mismatches,
    Difference,
    Score,
    Scale,
}

/// What the lines of standard output are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Listing {
    Matches,
    Total,
    CountOfEach,
    Files,
    MissingPatterns,
}

impl OutputArgs {
    pub(crate) fn listing(&self) -> Listing {
        let flags = [
            (self.count, Listing::Total),
            (self.count_each, Listing::CountOfEach),
            (self.files_with_matches, Listing::Files),
            (self.missing, Listing::MissingPatterns),
        ];
        let given = flags.into_iter().find(|flag| flag.0);
        given.map_or(Listing::Matches, |flag| flag.1)
    }
}
