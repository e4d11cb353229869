//! The command line. The doc comments of the arguments are their help.

mod globs;
mod matching;
mod output;
mod reading;
mod sources;
mod usage;
mod values;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{
    ArgGroup, ArgMatches, Args, CommandFactory, FromArgMatches, Parser, Subcommand, value_parser,
};
use clap_complete::Shell;
use twod_image::{DictionaryFile, Region, Tiling};
use twod_io::{Codec, DEFAULT_MEMORY_LIMIT, Options};

pub(crate) use self::globs::expand;
use self::matching::MatchArgs;
pub(crate) use self::output::{Field, Listing, OutputArgs};
pub(crate) use self::reading::ReadArgs;
pub(crate) use self::sources::sources;
pub use self::values::{Choice, parse_bytes};

const EXAMPLES: &str = "\
Examples:
  twod find -p icons/ screenshot.png        Every icon of a folder in one image
  twod find -p icons/ --similar photo.jpg   The same, forgiving resampling and compression
  twod build -o icons.twod icons/           Keep the icons in one file
  twod find -d icons.twod --json shots/     Search a folder of images for them
  twod help find                            All the options of a command";

const FIND_EXAMPLES: &str = "\
Each match is a line of six tab-separated fields: file, pattern, x, y, width, height.
The exit status is 0 if something was found, 1 if nothing was, and 2 after any error.

Examples:
  twod find -p button.png screenshot.png
  twod find -p icons/ --similar --scale auto screenshot.png
  twod find -p logo.png --score 0.9 --no-overlap --fields score photo.jpg
  twod find -p icons/ --symmetries flips --draw boxes.png screenshot.png
  twod find --sheet tiles.png --tile 32x32 --margin 1 --spacing 1 map.png
  twod find -p glider.txt --wildcard '?' --symmetries all --count field.rle
  twod find -p stamp.png --mismatches 20 --no-overlap --json scans/";

const BUILD_EXAMPLES: &str = "\
The matching options are stored, and `twod find -d` uses them unless told otherwise.

Examples:
  twod build -o icons.twod icons/
  twod build -o tiles.twod --sheet tiles.png --tile 16x16 --symmetries flips";

const COMPRESS_EXAMPLES: &str = "\
Examples:
  twod compress --codec rle scan.png -o scan.twodrle
  twod find -p stamp.png scan.twodrle
  twod decompress scan.twodrle -o scan.png";

/// Finds many rectangular patterns in images and grids: exactly, or as a person would
#[derive(Debug, Parser)]
#[command(name = "twod", bin_name = "twod", version, after_help = EXAMPLES, args_override_self = true)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

impl Cli {
    /// The arguments, and the subcommand's raw matches, which keep their order. Exits on misuse.
    pub(crate) fn read(arguments: Vec<OsString>) -> (Self, ArgMatches) {
        let kernels = twod_filter::Kernels::detect().name();
        let version = format!("{}\nvector kernels: {kernels}", env!("CARGO_PKG_VERSION"));
        let command = Self::command().long_version(&*version.leak());
        let mut matches =
            (command.try_get_matches_from(arguments)).unwrap_or_else(|error| usage::exit(error));
        let cli = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        (
            cli,
            matches
                .remove_subcommand()
                .expect("a subcommand is required")
                .1,
        )
    }

    pub(crate) fn completions(shell: Shell) -> Vec<u8> {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Self::command(), "twod", &mut script);
        script
    }
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Search images and grids for patterns
    #[command(after_help = FIND_EXAMPLES)]
    Find(Box<FindArgs>),
    /// Save patterns as a dictionary file
    #[command(after_help = BUILD_EXAMPLES)]
    Build(BuildArgs),
    /// Add patterns to a dictionary
    Add(AddArgs),
    /// Remove patterns from a dictionary
    Remove(RemoveArgs),
    /// List a dictionary's options and patterns
    Info(InfoArgs),
    /// Write one pattern of a dictionary as it was read
    Extract(ExtractArgs),
    /// Store an image or grid in a form that is searched without being expanded
    #[command(after_help = COMPRESS_EXAMPLES)]
    Compress(CompressArgs),
    /// Expand a compressed file, a fax or a Life file
    #[command(after_help = COMPRESS_EXAMPLES)]
    Decompress(DecompressArgs),
    /// Print a shell's completion script
    Completions {
        /// The shell that will read the script
        shell: Shell,
    },
}

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("source").args(["patterns", "dictionaries", "sheet"]).required(true).multiple(true))]
pub(crate) struct FindArgs {
    /// Files or folders to search; - is standard input
    #[arg(value_name = "INPUT", required = true)]
    pub(crate) inputs: Vec<PathBuf>,

    /// A pattern's file, or a folder of them
    #[arg(
        short,
        long = "pattern",
        value_name = "PATTERN",
        help_heading = "Patterns"
    )]
    patterns: Vec<PathBuf>,
    /// A dictionary from `twod build`
    #[arg(
        short,
        long = "dictionary",
        value_name = "DICT",
        help_heading = "Patterns"
    )]
    dictionaries: Vec<PathBuf>,
    #[command(flatten)]
    sheets: SheetArgs,
    #[command(flatten)]
    pub(crate) matching: MatchArgs,
    /// Use none of the options that dictionaries store
    #[arg(long, help_heading = "Matching")]
    pub(crate) ignore_stored: bool,

    /// Keep to matches that lie wholly inside this rectangle
    #[arg(long, value_name = "X,Y,W,H", value_parser = values::region, allow_hyphen_values = true, help_heading = "Scope")]
    pub(crate) region: Option<Region>,
    /// Search only this page or frame of each input, from 0
    #[arg(long, value_name = "N", help_heading = "Scope")]
    pub(crate) page: Option<usize>,
    /// Drop each match that overlaps a better one, or an equally good one before it
    #[arg(long, help_heading = "Scope")]
    pub(crate) no_overlap: bool,
    /// Stop reading each input after N matches
    #[arg(short, long, value_name = "N", help_heading = "Scope")]
    pub(crate) max_count: Option<u64>,

    #[command(flatten)]
    pub(crate) output: OutputArgs,
    #[command(flatten, next_help_heading = None)]
    pub(crate) threads: ThreadArgs,
    #[command(flatten)]
    pub(crate) reading: ReadArgs,
}

/// Read through [`sources()`], since their order matters.
#[derive(Debug, Args)]
struct SheetArgs {
    /// An image of tiles, each a pattern named FILE#0, FILE#1 and so on, row by row
    #[arg(long, value_name = "FILE", help_heading = "Patterns")]
    sheet: Vec<PathBuf>,
    /// The size of the tiles of the sheet before it
    #[arg(long, value_name = "WxH", value_parser = values::tile, help_heading = "Patterns")]
    tile: Vec<Tiling>,
    /// The cells above and to the left of that sheet's first tile [default: 0]
    #[arg(long, value_name = "N", help_heading = "Patterns")]
    margin: Vec<usize>,
    /// The cells between that sheet's tiles [default: 0]
    #[arg(long, value_name = "N", help_heading = "Patterns")]
    spacing: Vec<usize>,
}

#[derive(Debug, Args)]
pub(crate) struct ThreadArgs {
    /// The number of threads [default: all cores]
    #[arg(short = 'j', long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
}

#[derive(Debug, Args)]
pub(crate) struct MemoryArgs {
    /// The most that one page being decoded, all the patterns, or their dictionary may take, such as 4G [default: 1G]
    #[arg(long, value_name = "BYTES", value_parser = parse_bytes)]
    memory_limit: Option<u64>,
}

impl MemoryArgs {
    pub(crate) fn limit(&self) -> u64 {
        self.memory_limit.unwrap_or(DEFAULT_MEMORY_LIMIT)
    }

    pub(crate) fn options(&self) -> Options {
        Options::new().memory_limit(self.limit())
    }

    pub(crate) fn file(&self, dictionary: &Path) -> DictionaryFile {
        DictionaryFile::new(dictionary).memory_limit(self.limit())
    }
}

#[derive(Debug, Args)]
struct NewPatternArgs {
    /// Files of patterns, or folders of them
    #[arg(value_name = "PATTERN", required_unless_present = "sheet")]
    patterns: Vec<PathBuf>,
    #[command(flatten)]
    sheets: SheetArgs,
}

#[derive(Debug, Args)]
pub(crate) struct BuildArgs {
    /// The dictionary to write; - is standard output
    #[arg(short, long, value_name = "DICT")]
    pub(crate) output: PathBuf,
    #[command(flatten)]
    new: NewPatternArgs,
    #[command(flatten)]
    pub(crate) matching: MatchArgs,
    #[command(flatten, next_help_heading = None)]
    pub(crate) threads: ThreadArgs,
    #[command(flatten)]
    pub(crate) reading: ReadArgs,
}

#[derive(Debug, Args)]
pub(crate) struct AddArgs {
    /// The dictionary to change
    #[arg(value_name = "DICT")]
    pub(crate) dictionary: PathBuf,
    #[command(flatten)]
    new: NewPatternArgs,
    #[command(flatten, next_help_heading = None)]
    pub(crate) threads: ThreadArgs,
    #[command(flatten)]
    pub(crate) reading: ReadArgs,
}

#[derive(Debug, Args)]
pub(crate) struct RemoveArgs {
    /// The dictionary to change
    #[arg(value_name = "DICT")]
    pub(crate) dictionary: PathBuf,
    /// Names as `twod info` lists them
    #[arg(value_name = "NAME", required = true)]
    pub(crate) names: Vec<OsString>,
    #[command(flatten)]
    pub(crate) memory: MemoryArgs,
}

#[derive(Debug, Args)]
pub(crate) struct InfoArgs {
    /// The dictionary to describe
    #[arg(value_name = "DICT")]
    pub(crate) dictionary: PathBuf,
    #[command(flatten)]
    pub(crate) memory: MemoryArgs,
}

const GRID_OUTPUT: &str = "The file to write, in the format of its extension (png, pbm, pgm, ppm, pam, \
                           pnm, npy, txt, csv, tsv, rle); - is standard output";

#[derive(Debug, Args)]
pub(crate) struct ExtractArgs {
    /// The dictionary to read
    #[arg(value_name = "DICT")]
    pub(crate) dictionary: PathBuf,
    /// A name as `twod info` lists it
    pub(crate) name: OsString,
    #[arg(short, long, value_name = "FILE", help = GRID_OUTPUT)]
    pub(crate) output: PathBuf,
    #[command(flatten)]
    pub(crate) memory: MemoryArgs,
}

#[derive(Debug, Args)]
pub(crate) struct CompressArgs {
    /// How to compress
    #[arg(long, value_parser = Codec::parser())]
    pub(crate) codec: Codec,
    /// An image or grid; - is standard input
    pub(crate) input: PathBuf,
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: PathBuf,
    /// Keep only this page or frame, from 0
    #[arg(long, value_name = "N")]
    pub(crate) page: Option<usize>,
    #[command(flatten)]
    pub(crate) reading: ReadArgs,
}

#[derive(Debug, Args)]
pub(crate) struct DecompressArgs {
    /// The file to expand; - is standard input
    #[arg(value_name = "FILE")]
    pub(crate) input: PathBuf,
    #[arg(short, long, value_name = "IMAGE", help = GRID_OUTPUT)]
    pub(crate) output: PathBuf,
    /// The page to write, from 0, if there are several
    #[arg(long, value_name = "N")]
    pub(crate) page: Option<usize>,
    #[command(flatten)]
    pub(crate) memory: MemoryArgs,
}
