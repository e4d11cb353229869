//! `cargo xtask bench`: twod beside its peers, and the project's targets.

mod cliffs;
mod compressed;
mod contender;
mod dynamic;
mod footprint;
mod opencv;
mod pictures;
mod program;
mod python;
mod race;
mod runs;
mod scores;
mod sheet;
mod targets;
mod threads;
mod updates;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use clap::builder::PossibleValue;
use twod::{Profile, Symbol};
use twod_benches::workloads::{AnyWorkload, Name, Source, Workload};

use crate::check::{self, Basis, Check};
use crate::measure;
use cliffs::Cliff;
use contender::Contender;
use footprint::Footprint;
use opencv::OpenCv;
use race::{Race, Rules};
use scores::Scores;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// What to run [default: all that can]: a workload, `threads`, `find` and `sheet` for the whole program, `updates`,
    /// `churn` and `cycles` for dynamic dictionaries, `life`, `fax` and `short-runs` for runs,
    /// `compressed` for their heap and updates, `rgb` for pictures as bytes,
    /// `python`, `tolerance`, `similar` and the `score` rows, or a case with masks or mismatches.
    #[arg(value_name = "NAME")]
    benchmarks: Vec<Benchmark>,
    /// The folder of public data. Without it, only generated workloads run.
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Chooses another draw of each workload.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Who takes part, with commas between [default: all].
    #[arg(long, short, value_delimiter = ',', value_name = "CONTENDERS")]
    only: Vec<Contender>,
    /// The most scans by each contender. The median is shown.
    #[arg(long, short, default_value_t = 9, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// When a scan is cut off. A contender that has spent half of this sits out the other rounds.
    #[arg(long, short, value_name = "SECONDS", default_value = "4", value_parser = parse_seconds)]
    limit: Duration,
    /// A Python that has OpenCV [default: one that is installed in the target folder].
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    /// The twod to time where the whole program is timed [default: a release build of the checkout].
    #[arg(long, value_name = "PROGRAM")]
    program: Option<PathBuf>,
    /// The wheel to time in `python` [default: a release build of the checkout].
    #[arg(long, value_name = "FILE")]
    wheel: Option<PathBuf>,
    /// An older twod, to time on the cases with masks or mismatches. It is cut off at 20 times the
    /// new one's time, or at --limit if that is later.
    #[arg(long, value_name = "PROGRAM")]
    baseline: Option<PathBuf>,
}

impl Args {
    fn includes(&self, contender: Contender) -> bool {
        self.only.is_empty() || self.only.contains(&contender)
    }

    fn profiles(&self) -> Vec<Profile> {
        let both = [
            (Contender::Fast, Profile::Fast),
            (Contender::Small, Profile::Small),
        ];
        let chosen = both
            .into_iter()
            .filter(|&(contender, _)| self.includes(contender));
        chosen.map(|(_, profile)| profile).collect()
    }
}

fn parse_seconds(typed: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(typed.parse()?)?)
}

#[derive(Clone, Copy, Debug)]
enum Benchmark {
    Scan(Name),
    Threads,
    /// The whole program on screen.
    Find,
    /// The program's memory with 250,000 tiles.
    Sheet,
    Updates,
    Churn,
    Cycles,
    Life,
    Fax,
    ShortRuns,
    /// What searches of runs and of LZ78 phrases add to a dictionary.
    Compressed,
    Rgb,
    Python,
    Score,
    ScoreGrey,
    ScoreOne,
    ScorePhotos,
    Tolerance,
    Similar,
    Cliff(Cliff),
}

impl Benchmark {
    fn name(self) -> &'static str {
        match self {
            Self::Scan(name) => name.as_str(),
            Self::Threads => "threads",
            Self::Find => "find",
            Self::Sheet => "sheet",
            Self::Updates => "updates",
            Self::Churn => "churn",
            Self::Cycles => "cycles",
            Self::Life => "life",
            Self::Fax => "fax",
            Self::ShortRuns => "short-runs",
            Self::Compressed => "compressed",
            Self::Rgb => "rgb",
            Self::Python => "python",
            Self::Score => "score",
            Self::ScoreGrey => "score-grey",
            Self::ScoreOne => "score-1",
            Self::ScorePhotos => "score-photos",
            Self::Tolerance => "tolerance",
            Self::Similar => "similar",
            Self::Cliff(cliff) => cliff.name(),
        }
    }

    fn needs_data(self) -> bool {
        match self {
            Self::Scan(name) => name.needs_data(),
            Self::Cliff(cliff) => cliff.needs_data(),
            Self::Sheet
            | Self::Updates
            | Self::Churn
            | Self::Cycles
            | Self::Life
            | Self::ShortRuns
            | Self::Compressed => false,
            _ => true,
        }
    }

    fn run(self, args: &Args) -> Result<Vec<Check>> {
        let source = Source {
            data: args.data.clone(),
            seed: args.seed,
        };
        let scores = || {
            OpenCv::new(args.python.as_deref()).map(|opencv| Scores {
                source: &source,
                opencv,
                rounds: args.rounds,
            })
        };
        match self {
            Self::Scan(name) => match source.load(name)? {
                AnyWorkload::Bytes(workload) => scan(name, &workload, args),
                AnyWorkload::Colour(workload) => scan(name, &workload, args),
            },
            Self::Threads => threads::run(&source, args.rounds),
            Self::Find => program::run(&source, args),
            Self::Sheet => sheet::run(args),
            Self::Updates => updates::run(&args.profiles(), args.seed),
            Self::Churn => dynamic::churn(&args.profiles(), &source, args.rounds),
            Self::Cycles => dynamic::cycles(&args.profiles(), args.seed),
            Self::Life => runs::life(&source),
            Self::Fax => runs::fax(&source),
            Self::ShortRuns => runs::short_runs(&source),
            Self::Compressed => compressed::run(&args.profiles(), args.seed),
            Self::Rgb => pictures::rgb(&source, args.rounds),
            Self::Python => python::run(&source, args),
            Self::Score => scores()?.screen(self.name(), Name::Screen, false, 20.0),
            Self::ScoreGrey => scores()?.screen(self.name(), Name::Screen, true, 6.0),
            Self::ScoreOne => scores()?.screen(self.name(), Name::Screen1, true, 3.0),
            Self::ScorePhotos => scores()?.photos(),
            Self::Tolerance => pictures::tolerance(&source, args.rounds),
            Self::Similar => scores()?.similar(),
            Self::Cliff(cliff) => cliff.run(&source, args),
        }
    }
}

impl ValueEnum for Benchmark {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: std::sync::LazyLock<Vec<Benchmark>> = std::sync::LazyLock::new(|| {
            let scans = Name::ALL.iter().copied().map(Benchmark::Scan);
            let others = [
                Benchmark::Threads,
                Benchmark::Find,
                Benchmark::Sheet,
                Benchmark::Updates,
                Benchmark::Churn,
                Benchmark::Cycles,
                Benchmark::Life,
                Benchmark::Fax,
                Benchmark::ShortRuns,
                Benchmark::Compressed,
                Benchmark::Rgb,
                Benchmark::Python,
                Benchmark::Score,
                Benchmark::ScoreGrey,
                Benchmark::ScoreOne,
                Benchmark::ScorePhotos,
                Benchmark::Tolerance,
                Benchmark::Similar,
            ];
            scans
                .chain(others)
                .chain(Cliff::ALL.map(Benchmark::Cliff))
                .collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let runs_all = args.benchmarks.is_empty();
    let benchmarks = if runs_all {
        Benchmark::value_variants()
    } else {
        &args.benchmarks
    };
    println!("Seed {}, on {}.\n", args.seed, measure::machine());
    let mut checks = Vec::new();
    for benchmark in benchmarks {
        println!("## {}\n", benchmark.name());
        if runs_all && benchmark.needs_data() && args.data.is_none() {
            println!("Skipped: it needs --data.\n");
        } else {
            checks.extend(benchmark.run(args).context(benchmark.name())?);
        }
    }
    if !checks.is_empty() {
        let met = checks.iter().filter(|check| check.is_met()).count();
        println!(
            "## Targets\n\n{}\n{met} of {} are met.",
            check::table(&checks),
            checks.len()
        );
    }
    // Times follow the machine's load, so only a count or a heap figure fails the command.
    let is_missed = |check: &Check| check.basis == Basis::Counted && !check.is_met();
    ensure!(!checks.iter().any(is_missed), "a counted target is not met");
    Ok(())
}

fn scan<T: Symbol>(name: Name, workload: &Workload<T>, args: &Args) -> Result<Vec<Check>> {
    let is_mix = matches!(name, Name::ScreenFlat | Name::ScreenTiny);
    let mut contenders = Contender::value_variants().to_vec();
    contenders.retain(|&contender| args.includes(contender));
    contenders.retain(|contender| is_mix || !contender.is_partial());
    let rules = Rules {
        contenders,
        rounds: args.rounds,
        limit: args.limit,
    };
    let race = Race::run(workload, &rules)?;
    let (patterns, text, bits) = (workload.patterns.len(), &workload.text, 8 * size_of::<T>());
    println!(
        "d = {patterns}, in {}x{} cells of {bits} bits.\n",
        text.width(),
        text.height()
    );
    println!("{}", race.table());
    if let footprints @ [_, ..] = &race.footprints()[..] {
        println!("{}", Footprint::table(footprints.iter().copied()));
    }
    println!("{}\n", race.agreement()?);
    Ok(targets::targets(name, &race))
}
