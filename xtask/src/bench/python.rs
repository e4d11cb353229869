//! The Python package against the Rust search, through `benches/python_calls.py`.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use twod::Dictionary;
use twod_benches::workloads::{Name, Source};

use super::Args;
use super::pictures::{Rgb, load_colour};
use crate::check::{Basis, Bound, Check};
use crate::measure::{median, timed};
use crate::project::{self, output};
use crate::python::{Environment, MATURIN, built_by};
use crate::show::{self, Table};

/// The script's jobs, with their descriptions.
const JOBS: [(&str, &str); 4] = [
    ("screen", "find_array on screen as RGB"),
    ("objects", "find on the same"),
    ("tiny", "find_array of one pattern in 8x8 bytes"),
    (
        "tiny-screen",
        "find_array of screen's patterns in 48x48 of it",
    ),
];

pub(super) fn run(source: &Source, args: &Args) -> Result<Vec<Check>> {
    let workload = load_colour(source, Name::Screen)?;
    let of_cells = Dictionary::new(&workload.patterns)?;
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let environment = install(args.wheel.as_deref(), folder.path())?;
    let (mut pixels, mut sizes) = (Vec::new(), Vec::new());
    for picture in [&workload.text]
        .into_iter()
        .chain(&workload.patterns)
        .map(Rgb::new)
    {
        pixels.extend(picture.bytes);
        sizes.push([picture.height, picture.width]);
    }
    project::write(&folder.path().join("pixels.rgb"), pixels)?;
    project::write(
        &folder.path().join("sizes.json"),
        serde_json::to_vec(&sizes)?,
    )?;

    let mut python = environment.python();
    python
        .arg(project::root().join("benches/python_calls.py"))
        .arg(folder.path());
    let mut script = python
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut requests = script.stdin.take().expect("it is piped");
    let mut answers = BufReader::new(script.stdout.take().expect("it is piped")).lines();
    let mut ask = |job: &str| -> Result<(u64, f64)> {
        writeln!(requests, "{job}")?;
        let answer = answers.next().context("the script has ended")??;
        Ok(serde_json::from_str(&answer)?)
    };

    // The two sides take turns, so that a change in the machine's load slows both.
    let (mut cell_times, mut times) = (Vec::new(), JOBS.map(|_| Vec::new()));
    let mut counts = [0; JOBS.len()];
    for _ in 0..args.rounds {
        let (expected, seconds) = timed(|| of_cells.count(workload.text.view()));
        cell_times.push(seconds);
        for (at, (job, _)) in JOBS.iter().enumerate() {
            let (count, seconds) = ask(job)?;
            counts[at] = count;
            times[at].push(seconds);
        }
        ensure!(
            counts[..2] == [expected; 2],
            "Rust finds {expected} matches, and Python {counts:?}"
        );
    }
    drop(requests);
    ensure!(script.wait()?.success(), "the script failed");

    let (cells, times) = (median(&cell_times), times.map(|times| median(&times)));
    let mut table = Table::new(["On one thread", "Time", "Matches"]);
    let rust = ("Rust's count in screen's u32 cells", cells, counts[0]);
    let python = (0..JOBS.len()).map(|at| (JOBS[at].1, times[at], counts[at]));
    for (what, seconds, count) in [rust].into_iter().chain(python) {
        table.push([
            what.to_owned(),
            show::seconds(seconds),
            show::number(count as f64),
        ]);
    }
    println!("{table}");
    let check = |what, figure, most| Check::new(Basis::Timed, what, figure, Bound::AtMost(most));
    Ok(vec![
        check(
            "python: time of find_array over ready cells",
            times[0] / cells,
            4.0,
        ),
        check("python: µs of a call on a tiny array", times[2] * 1e6, 20.0),
    ])
}

/// A new environment in `folder` that has `wheel`, or else a release build of the checkout.
fn install(wheel: Option<&Path>, folder: &Path) -> Result<Environment> {
    let environment = Environment::at(folder.join("python")).create()?;
    let wheel = match wheel {
        Some(wheel) => wheel.to_owned(),
        None => {
            output(&mut environment.pip_install(&[MATURIN]))?;
            let arguments = ["build", "--quiet", "--release"];
            let mut maturin = environment.maturin(project::root(), &arguments);
            built_by(&mut maturin, &folder.join("wheel"))?
        }
    };
    output(&mut environment.pip_install(&[wheel]))?;
    Ok(environment)
}
