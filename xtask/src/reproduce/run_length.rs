//! The run-length search's cost follows the runs and not the area, in each class of periodicity.

use anyhow::{Context, Result, ensure};
use twod::{Builder, Engine};
use twod_benches::peers::{Deadline, Peer};
use twod_benches::workloads::Workload;
use twod_compressed::{Counters, RunDictionary, RunGrid};
use twod_grid::Grid;
use twod_periodicity::{Class, Periodicity};

use super::Scale;
use super::figure::{Findings, Panel};
use super::run_inputs::{Dots, near_misses, stripes};
use crate::check::{Basis, Bound, Check};

const CLASSES: [(Class, &str); 4] = [
    (Class::NonPeriodic, "non-periodic"),
    (Class::Lattice, "lattice"),
    (Class::Line, "line"),
    (Class::Radiant, "radiant"),
];

const NO_SEAM: &str = "stripes with no seam";

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let panels = |basis, y_label| {
        [
            Panel::new(basis, "The same runs, stretched", "text cells", y_label),
            Panel::new(basis, "More runs", "text runs", y_label),
            Panel::new(basis, "A larger pattern", "pattern cells", y_label),
            Panel::new(basis, "Taller stripes", "pattern rows", y_label),
        ]
    };
    let mut operations = panels(Basis::Counted, "operations a run");
    let mut times = panels(Basis::Timed, "ns a run");
    let mut duel_checks = Vec::new();
    for (class, name) in CLASSES {
        let mut fewest_duels = u64::MAX;
        let has_chains = matches!(class, Class::Line | Class::Radiant);
        let mut add = |column: usize, m, n, stretch| -> Result<()> {
            let context = || format!("{name} at m = {m}, n = {n}, stretched {stretch}×");
            let input = Input::new(&near_misses(class, m, n), stretch)?;
            let found = Periodicity::new(input.pattern.to_grid().view()).class();
            ensure!(found == class, "{} is {found:?}", context());
            if column == 0 {
                input.check_front_door().with_context(context)?;
            }
            let (work, nanoseconds) = input.search(scale).with_context(context)?;
            fewest_duels = fewest_duels.min(if has_chains {
                work.witness_free_duels
            } else {
                work.duels
            });
            let (text, runs) = (&input.text, input.text.run_count() as f64);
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
        let kind = if has_chains { "without" } else { "with" };
        duel_checks.push(Check::new(
            Basis::Counted,
            format!("Duels {kind} a witness: fewest in any search ({name})"),
            fewest_duels as f64,
            Bound::AtLeast(1.0),
        ));
    }
    let striped = [
        ("dots in a row", Dots::Comb, true),
        ("a staircase of dots", Dots::Staircase, true),
        (NO_SEAM, Dots::Staircase, false),
    ];
    for (name, dots, is_dotted) in striped {
        // A pattern with no seam has a search of its own, which is judged apart.
        let add = if is_dotted {
            Panel::add
        } else {
            Panel::add_reference
        };
        for &height in scale.pick(&[32, 128, 512][..], &[32, 128, 512, 2048]) {
            let input = Input::new(&stripes(dots, is_dotted, height), 1)?;
            let (work, nanoseconds) =
                (input.search(scale)).with_context(|| format!("{name}, {height} rows high"))?;
            let (x, runs) = (height as f64, input.text.run_count() as f64);
            add(&mut operations[3], name, x, work.total() as f64 / runs);
            add(&mut times[3], name, x, nanoseconds / runs);
        }
    }
    let no_seam = Check::new(
        Basis::Counted,
        format!("Taller stripes: exponent of operations a run ({NO_SEAM})"),
        operations[3].line(NO_SEAM).exponent(),
        operations[3].check_flat().bound,
    );
    let mut findings = Findings::all_flat(operations.into_iter().chain(times).collect(), 4);
    findings.checks.extend(duel_checks);
    let missed = "a pattern with no seam may cost its height for each run";
    findings.checks.push(no_seam.departing(missed));
    Ok(findings)
}

/// One pattern and a text, with the number of matches by Bird-Baker.
struct Input {
    pattern: RunGrid<u8>,
    text: RunGrid<u8>,
    matches: u64,
}

impl Input {
    /// Each cell is repeated `stretch` times across, which changes neither runs nor matches.
    fn new(workload: &Workload<u8>, stretch: u64) -> Result<Self> {
        let peer = Peer::BirdBaker.build(workload)?;
        let matches = peer.count(&workload.text, Deadline::NEVER)?;
        ensure!(matches > 0, "an input has no match");
        Ok(Self {
            pattern: stretched(&workload.patterns[0], stretch)?,
            text: stretched(&workload.text, stretch)?,
            matches,
        })
    }

    /// The work and the nanoseconds of the paper's search. Fails unless it agrees with the peer.
    fn search(&self, scale: Scale) -> Result<(Counters, f64)> {
        let dictionary = RunDictionary::new([self.pattern.clone()])?.into_linear();
        let ((matches, work), nanoseconds) = scale.time(|| dictionary.count_with_work(&self.text));
        self.check_matches(matches)?;
        Ok((work, nanoseconds))
    }

    /// Fails unless a dictionary with the linear engine searches the runs, and agrees with the peer.
    fn check_front_door(&self) -> Result<()> {
        let builder = Builder::new().engine(Engine::Linear);
        let dictionary = builder.build([&self.pattern.to_grid()])?;
        let found = dictionary.search().find_iter_runs(&self.text);
        ensure!(!found.decodes_rows(), "the linear engine decodes rows");
        self.check_matches(found.count() as u64)
    }

    fn check_matches(&self, found: u64) -> Result<()> {
        let expected = self.matches;
        ensure!(
            found == expected,
            "twod finds {found} matches, and a peer {expected}"
        );
        Ok(())
    }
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
