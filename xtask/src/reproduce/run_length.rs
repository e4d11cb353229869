//! The run-length search's cost follows the runs and not the area, in each class of periodicity.

use anyhow::{Result, ensure};
use twod_benches::peers::{Deadline, Peer};
use twod_benches::workloads::Workload;
use twod_compressed::{RunDictionary, RunGrid};
use twod_grid::Grid;
use twod_periodicity::{Class, Periodicity};

use super::Scale;
use super::figure::{Findings, Panel};
use crate::check::Basis;

const CLASSES: [(Class, &str); 4] = [
    (Class::NonPeriodic, "non-periodic"),
    (Class::Lattice, "lattice"),
    (Class::Line, "line"),
    (Class::Radiant, "radiant"),
];

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let panels = |basis, y_label| {
        [
            Panel::new(basis, "The same runs, stretched", "text cells", y_label),
            Panel::new(basis, "More runs", "text runs", y_label),
            Panel::new(basis, "A larger pattern", "pattern cells", y_label),
        ]
    };
    let mut operations = panels(Basis::Counted, "operations a run");
    let mut times = panels(Basis::Timed, "ns a run");
    for (class, name) in CLASSES {
        let mut add = |column: usize, m, n, stretch| -> Result<()> {
            let (dictionary, text, expected) = prepare(class, m, n, stretch)?;
            let ((matches, work), nanoseconds) = scale.time(|| dictionary.count_with_work(&text));
            ensure!(
                matches == expected && matches > 0,
                "{name} finds {matches} matches, and a peer {expected}, at m = {m}, n = {n}, stretched {stretch}×"
            );
            let runs = text.run_count() as f64;
            let x = [(text.width() * text.height()) as f64, runs, (m * m) as f64][column];
            operations[column].add(name, x, work.total() as f64 / runs);
            times[column].add(name, x, nanoseconds / runs);
            Ok(())
        };
        for stretch in [1, 10, 100, 1000] {
            add(0, 25, 512, stretch)?;
        }
        for &n in scale.pick(&[256, 512, 1024][..], &[256, 512, 1024, 2560]) {
            add(1, 25, n, 1)?;
        }
        for &m in scale.pick(&[25, 60, 150][..], &[25, 60, 150, 400]) {
            add(2, m, scale.pick(1024, 2560), 1)?;
        }
    }
    Ok(Findings::all_flat(
        operations.into_iter().chain(times).collect(),
        3,
    ))
}

/// The paper's search for a pattern of `class`, a text, and the number of matches by Bird-Baker.
/// Each cell of both is repeated `stretch` times across, which changes neither runs nor matches.
fn prepare(
    class: Class,
    m: usize,
    n: usize,
    stretch: u64,
) -> Result<(RunDictionary<u8>, RunGrid<u8>, u64)> {
    let workload = near_misses(class, m, n);
    let expected = Peer::BirdBaker
        .build(&workload)?
        .count(&workload.text, Deadline::NEVER)?;
    let pattern = stretched(&workload.patterns[0], stretch)?;
    let found = Periodicity::new(pattern.to_grid().view()).class();
    ensure!(
        found == class,
        "the pattern meant as {class:?} is {found:?}"
    );
    let dictionary = RunDictionary::new([pattern])?.into_linear();
    Ok((dictionary, stretched(&workload.text, stretch)?, expected))
}

/// A lattice of runs of two and three cells. The pattern is a piece of it with the flaws that give
/// its class: none, the centre, a line or a corner. The text has those flaws once in every 2m×2m
/// cells, and a stray one, so a fifth of all positions are candidates that overlap and nearly match.
fn near_misses(class: Class, m: usize, n: usize) -> Workload<u8> {
    let flaw = if class == Class::Radiant {
        (m - 1, 0)
    } else {
        (m / 2, m / 2)
    };
    let is_flaw = |x: usize, y: usize| match class {
        Class::Lattice => false,
        Class::Line => x + 3 * flaw.1 == flaw.0 + 3 * y,
        Class::NonPeriodic | Class::Radiant => (x, y) == flaw,
    };
    // A flaw splits a run of three, so the seams around it look no rarer than the others.
    let offset = 8 - (flaw.0 + 2 * flaw.1) % 5;
    let ground = |x: usize, y: usize| (x + 2 * y + offset) % 5 < 2;
    let pattern = Grid::from_fn(m, m, |x, y| u8::from(ground(x, y) || is_flaw(x, y)));
    debug_assert!(m.is_multiple_of(5), "each copy is in step with the ground");
    let text = Grid::from_fn(n, n, |x, y| match (x % (2 * m), y % (2 * m)) {
        (x, y) if x < m && y < m => pattern.row(y)[x],
        place => u8::from(ground(x, y) != (place == (m + 2, m + 2))),
    });
    Workload::exact(vec![pattern], text)
}

fn stretched(grid: &Grid<u8>, stretch: u64) -> Result<RunGrid<u8>> {
    let mut runs = RunGrid::builder(grid.width() * stretch as usize)?;
    for row in grid.view().rows() {
        for run in row.chunk_by(|a, b| a == b) {
            runs.push(run[0], run.len() as u64 * stretch)?;
        }
        runs.end_row()?;
    }
    Ok(runs.finish()?)
}
