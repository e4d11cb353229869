//! The resident memory of `twod find` with a sheet of 250,000 tiles, which it seeks in the sheet itself.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use twod_benches::workloads::random_bytes;
use twod_io::Kind;

use super::Args;
use super::program::{program_to_time, write_png};
use crate::check::{Basis, Bound, Check};
use crate::measure::timed;
use crate::show::{self, Table};

const SHEET_SIDE: usize = 4000;
const TILE_SIDE: usize = 8;
const TILES: usize = (SHEET_SIDE / TILE_SIDE).pow(2);
const MOST_MEGABYTES: f64 = 125.0;

pub(super) fn run(args: &Args) -> Result<Vec<Check>> {
    if !cfg!(target_os = "linux") {
        println!("Skipped: it reads resident memory from Linux's /proc.\n");
        return Ok(Vec::new());
    }
    let program = program_to_time(args)?;
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let sheet = folder.path().join("sheet.png");
    let cells = random_bytes(&mut Rng::with_seed(args.seed), SHEET_SIDE, SHEET_SIDE);
    write_png(&sheet, Kind::Grey8, cells)?;

    let (peak, seconds) = timed(|| peak_bytes(&program, &sheet));
    let peak = peak?;
    let mut table = Table::new(["Tiles", "Their cells", "Peak resident memory", "Time"]);
    table.push([
        show::number(TILES as f64),
        show::bytes(SHEET_SIDE.pow(2) as f64),
        show::bytes(peak),
        show::seconds(seconds),
    ]);
    println!("{table}");
    let (what, most) = ("sheet: peak resident MB", Bound::AtMost(MOST_MEGABYTES));
    Ok(vec![Check::new(
        Basis::Counted,
        what.to_owned(),
        peak / 1e6,
        most,
    )])
}

/// The program cannot end while its pipe is full, so the last reading is taken after its search.
fn peak_bytes(program: &Path, sheet: &Path) -> Result<f64> {
    let mut child = Command::new(program)
        .args([
            "find",
            "--tile",
            &format!("{TILE_SIDE}x{TILE_SIDE}"),
            "--sheet",
        ])
        .args([sheet, sheet])
        .stdout(Stdio::piped())
        .spawn()
        .with_context(|| format!("cannot run {}", program.display()))?;
    let printed = BufReader::new(child.stdout.take().context("it has no output")?);
    let (mut peak, mut matches) = (None, 0);
    for line in printed.lines() {
        line?;
        if matches % 500 == 0 {
            peak = high_water_mark(child.id()).or(peak);
        }
        matches += 1;
    }
    ensure!(child.wait()?.success(), "twod find failed");
    ensure!(
        matches == TILES,
        "twod find prints {matches} matches of {TILES} tiles"
    );
    peak.context("/proc gives no resident memory")
}

/// The most bytes that a running process has had resident.
fn high_water_mark(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let mut words = status
        .split_whitespace()
        .skip_while(|&word| word != "VmHWM:");
    Some(1024.0 * words.nth(1)?.parse::<f64>().ok()?)
}
