//! The program on ordinary inputs with masks or mismatches, where a filter can fall to brute force.

use std::ffi::OsString;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;
use tempfile::TempDir;
use twod_benches::compressed::{inked_crops, read_runs};
use twod_benches::workloads::{
    AnyWorkload, Name, Source, Workload, web_page, white_corners, white_dot,
};
use twod_grid::{Grid, Symbol};
use twod_image::{ImageDictionary, Tiling};
use twod_io::Kind;

use super::Args;
use super::pictures::load_colour;
use super::program::{program_to_time, write_png};
use crate::check::{Basis, Bound, Check};
use crate::measure::median_time;
use crate::show::{self, Table};

/// The speed that is asked over the baseline, and the most that mismatches may cost over an exact search.
const TARGET_RATIO: f64 = 10.0;

/// No run of a program takes longer, unless `--limit` allows it.
const LONGEST_RUN: Duration = Duration::from_secs(60);

/// Brute force checks this many patterns, evenly spaced, and the one with the most matches.
const CHECKED_PATTERNS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cliff {
    Fax,
    WebPage,
    Screen,
    WhiteCorners,
    WhiteDot,
    Glyphs,
}

impl Cliff {
    pub(super) const ALL: [Self; 6] = [
        Self::Fax,
        Self::WebPage,
        Self::Screen,
        Self::WhiteCorners,
        Self::WhiteDot,
        Self::Glyphs,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Fax => "fax-k5",
            Self::WebPage => "gui-k40",
            Self::Screen => "screen-k20",
            Self::WhiteCorners => "white-corners",
            Self::WhiteDot => "white-dot",
            Self::Glyphs => "glyphs-k1",
        }
    }

    pub(super) fn needs_data(self) -> bool {
        !matches!(self, Self::WhiteCorners | Self::WhiteDot)
    }

    pub(super) fn run(self, source: &Source, args: &Args) -> Result<Vec<Check>> {
        let (files, mismatches, expected) = match self {
            Self::Fax => {
                let pages = read_runs(&source.data_folder()?.join("fax"))?;
                let (_, page) = pages.first().context("there is no fax page")?;
                let crops = inked_crops(&mut Rng::with_seed(source.seed), page, &[(20, 24)], 100);
                checked(&Workload::exact(crops, page.to_grid()), Kind::Grey8, 5)?
            }
            Self::WebPage => checked(&web_page(source.data_folder()?)?.0, Kind::Rgba8, 40)?,
            Self::Screen => checked(&load_colour(source, Name::Screen)?, Kind::Rgba8, 20)?,
            Self::WhiteCorners => {
                let Workload { patterns, text, .. } = &white_corners();
                let every_place = (text.width() - patterns[0].width() + 1)
                    * (text.height() - patterns[0].height() + 1);
                (
                    Files::write(patterns, text, Kind::Rgba8)?,
                    0,
                    every_place as u64,
                )
            }
            Self::WhiteDot => {
                // The dot's four pixels differ at every place.
                let Workload { patterns, text, .. } = &white_dot();
                (Files::write(patterns, text, Kind::Rgba8)?, 2, 0)
            }
            Self::Glyphs => match source.load(Name::Glyphs)? {
                AnyWorkload::Bytes(workload) => checked(&workload, Kind::Grey8, 1)?,
                AnyWorkload::Colour(_) => bail!("glyphs is in colour"),
            },
        };
        self.time(&files, mismatches, expected, args)
    }

    fn time(
        self,
        files: &Files,
        mismatches: u32,
        expected: u64,
        args: &Args,
    ) -> Result<Vec<Check>> {
        let program = program_to_time(args)?;
        let time = |mismatches: u32| {
            median_time(args.rounds, || {
                files
                    .count(&program, mismatches, LONGEST_RUN.max(args.limit))?
                    .context("twod was cut off")
            })
        };
        let mut table = Table::new(["Program", "Time", "Matches"]);
        let mut checks = Vec::new();
        let mut check = |what: &str, figure: f64, bound: Bound| {
            checks.push(Check::new(
                Basis::Timed,
                format!("{}: {what}", self.name()),
                figure,
                bound,
            ));
        };
        let (count, seconds) = time(mismatches)?;
        ensure!(
            count == expected,
            "twod find counts {count} matches, not {expected}"
        );
        table.push([
            format!("twod find -k {mismatches}"),
            show::seconds(seconds),
            show::number(count as f64),
        ]);

        if self == Self::Glyphs {
            let (exact_count, exact_seconds) = time(0)?;
            table.push([
                "twod find".to_owned(),
                show::seconds(exact_seconds),
                show::number(exact_count as f64),
            ]);
            check(
                "time over the exact search",
                seconds / exact_seconds,
                Bound::AtMost(TARGET_RATIO),
            );
        } else if let Some(baseline) = &args.baseline {
            let limit = Duration::from_secs_f64(2.0 * TARGET_RATIO * seconds)
                .min(LONGEST_RUN)
                .max(args.limit);
            let (count, baseline_seconds) =
                median_time(1, || files.count(baseline, mismatches, limit))?;
            ensure!(
                count.is_none_or(|count| count == expected),
                "the baseline does not count {expected} matches"
            );
            let shown = count.map_or("cut off".to_owned(), |count| show::number(count as f64));
            table.push([
                "the baseline".to_owned(),
                show::seconds(baseline_seconds),
                shown,
            ]);
            let what = if count.is_some() {
                "speed over the baseline"
            } else {
                "speed over the baseline, at least"
            };
            check(
                what,
                baseline_seconds / seconds,
                Bound::AtLeast(TARGET_RATIO),
            );
        } else {
            println!(
                "The target is {TARGET_RATIO} times the speed of an older twod, which --baseline names.\n"
            );
        }
        println!("{table}");
        Ok(checks)
    }
}

/// Writes a workload, and counts its matches with the library. Brute force checks some patterns' counts.
fn checked<T: Symbol>(
    workload: &Workload<T>,
    kind: Kind,
    mismatches: u32,
) -> Result<(Files, u32, u64)> {
    let Workload { patterns, text, .. } = workload;
    let files = Files::write(patterns, text, kind)?;
    let builder = ImageDictionary::builder().mismatches(mismatches);
    let builder = match files.tile {
        Some((width, height)) => builder.sheet(
            "sheet",
            files.patterns().as_path(),
            Tiling::new(width, height),
        )?,
        None => builder.folder(files.patterns())?,
    };
    let mut counts = vec![0; patterns.len()];
    builder
        .build()?
        .search()
        .for_each(files.text().as_path(), |found| {
            counts[found.pattern().index()] += 1;
            ControlFlow::Continue(())
        })?;
    let commonest = (0..patterns.len()).max_by_key(|&index| counts[index]);
    for index in (0..patterns.len())
        .step_by(patterns.len().div_ceil(CHECKED_PATTERNS))
        .chain(commonest)
    {
        let (count, expected) = (
            counts[index],
            count_by_brute_force(&patterns[index], text, mismatches),
        );
        ensure!(
            count == expected,
            "pattern {index} has {count} matches, and {expected} by brute force"
        );
    }
    Ok((files, mismatches, counts.iter().sum()))
}

fn count_by_brute_force<T: Symbol>(pattern: &Grid<T>, text: &Grid<T>, mismatches: u32) -> u64 {
    let is_match = |&(x, y): &(usize, usize)| {
        let mut differing = 0;
        (0..pattern.height()).all(|dy| {
            differing += pattern
                .row(dy)
                .iter()
                .zip(&text.row(y + dy)[x..])
                .map(|(a, b)| u32::from(a != b))
                .sum::<u32>();
            differing <= mismatches
        })
    };
    let places = (0..=text.height() - pattern.height())
        .flat_map(|y| (0..=text.width() - pattern.width()).map(move |x| (x, y)));
    places.filter(is_match).count() as u64
}

/// A workload as PNG files.
struct Files {
    folder: TempDir,
    /// The size of the patterns, if they are the tiles of one sheet.
    tile: Option<(usize, usize)>,
}

impl Files {
    /// More patterns than this, all of one size, go in a sheet, so that opening files is not what is timed.
    const MOST_FILES: usize = 1000;

    fn write<T: Symbol>(patterns: &[Grid<T>], text: &Grid<T>, kind: Kind) -> Result<Self> {
        let size = |grid: &Grid<T>| (grid.width(), grid.height());
        let is_sheet = patterns.len() > Self::MOST_FILES
            && patterns
                .iter()
                .all(|pattern| size(pattern) == size(&patterns[0]));
        let files = Self {
            folder: tempfile::tempdir().context("cannot make a temporary folder")?,
            tile: is_sheet.then(|| size(&patterns[0])),
        };
        write_png(&files.text(), kind, text.clone())?;
        if is_sheet {
            let rows = patterns.iter().flat_map(|pattern| pattern.view().rows());
            write_png(&files.patterns(), kind, Grid::from_rows(rows)?)?;
        } else {
            std::fs::create_dir(files.patterns())?;
            for (index, pattern) in patterns.iter().enumerate() {
                write_png(
                    &files.patterns().join(format!("{index:05}.png")),
                    kind,
                    pattern.clone(),
                )?;
            }
        }
        Ok(files)
    }

    fn text(&self) -> PathBuf {
        self.folder.path().join("text.png")
    }

    fn patterns(&self) -> PathBuf {
        self.folder.path().join(if self.tile.is_some() {
            "sheet.png"
        } else {
            "patterns"
        })
    }

    /// What `program` counts on one thread, or `None` if it is cut off at `limit`.
    fn count(&self, program: &Path, mismatches: u32, limit: Duration) -> Result<Option<u64>> {
        let patterns: Vec<OsString> = match self.tile {
            Some((width, height)) => vec![
                "--sheet".into(),
                self.patterns().into(),
                format!("--tile={width}x{height}").into(),
            ],
            None => vec!["--pattern".into(), self.patterns().into()],
        };
        let mut command = Command::new(program);
        command
            .args([
                "find",
                "--count",
                "--threads=1",
                &format!("--mismatches={mismatches}"),
            ])
            .args(patterns)
            .arg(self.text());
        let start = Instant::now();
        let mut child = command
            .stdout(Stdio::piped())
            .spawn()
            .with_context(|| format!("cannot start {}", program.display()))?;
        while child.try_wait()?.is_none() {
            if start.elapsed() > limit {
                child.kill()?;
                child.wait()?;
                return Ok(None);
            }
            std::thread::sleep(Duration::from_micros(200));
        }
        let status = child.wait()?;
        // The status is 1 when nothing is found.
        ensure!(
            matches!(status.code(), Some(0 | 1)),
            "{command:?} failed with {status}"
        );
        let mut printed = String::new();
        child
            .stdout
            .take()
            .expect("it is piped")
            .read_to_string(&mut printed)?;
        Ok(Some(printed.trim().parse().with_context(|| {
            format!("{command:?} printed no count")
        })?))
    }
}
