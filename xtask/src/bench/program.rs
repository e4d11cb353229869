//! The whole of `twod find` on the screen workload, against decoding its files alone.

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use twod_benches::peers::{Deadline, Peer};
use twod_benches::workloads::{Name, Source};
use twod_grid::{Grid, RowSource, Symbol};
use twod_io::{Kind, Options, OutputFormat, Page, Raster, with_cell_type};

use super::Args;
use super::pictures::load_colour;
use crate::check::{Basis, Bound, Check};
use crate::measure::{median, timed};
use crate::project::{self, output};
use crate::show::{self, Table};

pub(super) fn run(source: &Source, args: &Args) -> Result<Vec<Check>> {
    let workload = load_colour(source, Name::Screen)?;
    let expected = Peer::RabinKarp
        .build(&workload)?
        .count(&workload.text, Deadline::NEVER)?;
    let program = program_to_time(args)?;

    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let (crops, desktop) = (
        folder.path().join("crops"),
        folder.path().join("desktop.png"),
    );
    fs::create_dir(&crops)?;
    let crop_files =
        (0..workload.patterns.len()).map(|index| crops.join(format!("{index:04}.png")));
    let files: Vec<PathBuf> = crop_files.chain([desktop.clone()]).collect();
    for (path, grid) in files
        .iter()
        .zip(workload.patterns.into_iter().chain([workload.text]))
    {
        write_png(path, Kind::Rgba8, grid)?;
    }

    let find = |options: &[&str]| -> Result<()> {
        let printed = output(
            Command::new(&program)
                .arg("find")
                .args(options)
                .arg("-p")
                .arg(&crops)
                .arg(&desktop),
        )?;
        let matches = printed.lines().count() as u64;
        ensure!(
            matches == expected,
            "twod find prints {matches} matches, and a peer finds {expected}"
        );
        Ok(())
    };
    let jobs: [(&str, &dyn Fn() -> Result<()>); 4] = [
        ("decoding, with no row kept", &|| {
            files.iter().try_for_each(|path| decode(path))
        }),
        ("decoding into memory", &|| {
            files
                .iter()
                .map(|path| load(path))
                .collect::<Result<Vec<_>>>()
                .map(drop)
        }),
        ("twod find --threads 1", &|| find(&["--threads", "1"])),
        ("twod find", &|| find(&[])),
    ];
    let mut times = jobs.map(|_| Vec::new());
    for _ in 0..args.rounds {
        for ((_, job), times) in jobs.iter().zip(&mut times) {
            let (outcome, seconds) = timed(job);
            outcome?;
            times.push(seconds);
        }
    }
    let times = times.map(|times| median(&times));
    let mut table = Table::new(["Job", "Time", "Over decoding"]);
    for ((name, _), time) in jobs.iter().zip(times) {
        table.push([
            name.to_string(),
            show::seconds(time),
            show::times(time / times[0]),
        ]);
    }
    println!(
        "{} PNG files. The program's time includes its start and its output.\n\n{table}",
        files.len()
    );
    let check = |job: usize| {
        let what = format!("{}: time over decoding on one thread", jobs[job].0);
        Check::new(
            Basis::Timed,
            what,
            times[job] / times[0],
            Bound::AtMost(1.5),
        )
    };
    Ok(vec![check(2), check(3)])
}

/// The program that the options name, or else a release build of the checkout.
pub(super) fn program_to_time(args: &Args) -> Result<PathBuf> {
    if let Some(program) = &args.program {
        return Ok(program.clone());
    }
    output(project::cargo(project::root()).args([
        "build",
        "--quiet",
        "--release",
        "--package=twod-cli",
    ]))?;
    Ok(project::target_folder()?.join("release/twod"))
}

pub(super) fn write_png<T: Symbol>(path: &Path, kind: Kind, grid: Grid<T>) -> Result<()> {
    let mut png = Vec::new();
    Page::from(Raster::new(kind, grid)).write(OutputFormat::Png, &mut png)?;
    project::write(path, png)
}

fn load(path: &Path) -> Result<Raster> {
    let mut reader = Options::new().open(path)?;
    Ok(reader
        .next_page()?
        .context("it has no page")?
        .into_raster()?)
}

/// Streams the rows, as the program does, and keeps none.
fn decode(path: &Path) -> Result<()> {
    let mut reader = Options::new().open(path)?;
    while let Some(page) = reader.next_page()? {
        with_cell_type!(page.kind(), T => {
            let mut rows = page.into_rows::<T>()?;
            while black_box(rows.next_row()?).is_some() {}
        });
    }
    Ok(())
}
