//! The parts of the scan experiment in which Case IIa must ask the store, because what a scan
//! remembers is of no help.

use anyhow::Result;
use fastrand::Rng;
use twod_benches::workloads::{Workload, random_bytes};
use twod_core::{Case, Counters, Matcher, Profile, Slot, StaticMatcher};
use twod_grid::Grid;

use super::Scale;
use super::engines::{Problem, STORES};
use super::families::{Family, Size};
use super::figure::{Findings, Panel};
use crate::check::{Basis, Bound, Check};

const RANDOM: Family = Family {
    case: Case::IIa,
    is_worst: false,
};
/// From this many pattern rows on, the memo's 1,024 places should have lost a row before it recurs.
const ROWS_PAST_THE_MEMO: f64 = 4000.0;
const QUERIES: &str = "store queries a verified row";

fn queries_per_row(counters: Counters) -> f64 {
    counters.store_queries as f64 / counters.verifications as f64
}

/// m - 1 crops of a torus of 2m by 8m cells, whose rows are one random string, turned by random
/// amounts. About every sixteenth window of the text lies in a match. The store has only 2m rows,
/// which bounds the memo, but they meet at so many distances that few overlaps are asked for twice.
fn fresh_overlaps(m: usize, scale: Scale) -> Problem {
    let rng = &mut Rng::with_seed(0);
    let string = random_bytes(rng, 2 * m, 1);
    let turns: Vec<usize> = (0..8 * m).map(|_| rng.usize(..2 * m)).collect();
    let cell = |x: usize, y: usize| string.row(0)[(x + turns[y % turns.len()]) % (2 * m)];
    let mut corners: Vec<usize> = (0..2 * m * turns.len()).collect();
    rng.shuffle(&mut corners);
    let crop = |corner: &usize| {
        let (left, top) = (corner % (2 * m), corner / (2 * m));
        Grid::from_fn(m, m, |x, y| cell(left + x, top + y))
    };
    let text = (3 * m, scale.pick(5, 16) * m);
    Problem {
        family: RANDOM,
        size: Size {
            text,
            ..Size::square(m - 1, m, 0)
        },
        workload: Workload::exact(
            corners[..m - 1].iter().map(crop).collect(),
            Grid::from_fn(text.0, text.1, cell),
        ),
    }
}

/// Horizontal duels that the store must decide. The self-index has an LCP structure, and plain rows
/// are compared cell by cell.
pub(super) fn add_fresh_overlaps(findings: &mut Findings, scale: Scale) -> Result<()> {
    let panel = |basis, y_label| Panel::new(basis, "Fresh overlaps", "pattern side, m", y_label);
    let mut asked = panel(Basis::Counted, QUERIES);
    let mut operations = panel(Basis::Counted, "operations a text cell");
    let mut times = panel(Basis::Timed, "ns a text cell");
    for &m in scale.pick(&[64, 128, 256][..], &[64, 128, 256, 512]) {
        let problem = fresh_overlaps(m, scale);
        let expected = problem.peer_count()?;
        for (profile, store) in STORES {
            let (cost, counters) = problem.scan_cost(&problem.build(profile)?, expected, scale)?;
            asked.add(store, m as f64, queries_per_row(counters));
            operations.add(store, m as f64, cost.operations);
            times.add(store, m as f64, cost.nanoseconds);
        }
    }
    let [(_, plain), (_, self_index)] = STORES;
    let least = asked.line(self_index).values().fold(f64::NAN, f64::min);
    let what = format!("{}: fewest {QUERIES}", asked.title);
    findings.checks.extend([
        Check::new(Basis::Counted, what, least, Bound::AtLeast(0.5)),
        operations.only(self_index).check_flat(),
        (operations.only(plain).check_flat())
            .departing("plain rows compare up to m cells for each overlap that is not remembered"),
        times.check_flat(),
    ]);
    findings.panels.extend([asked, operations, times]);
    Ok(())
}

/// Random patterns, which take turns to cover the text, so that a row recurs as late as it can.
fn in_turn(size: Size) -> Problem {
    let (rng, Size { d, m, text, .. }) = (&mut Rng::with_seed(0), size);
    let patterns: Vec<_> = (0..d).map(|_| random_bytes(rng, m, m)).collect();
    // The scan goes down blocks of four patterns side by side, in bands of at least four.
    let turn = |x: usize, y: usize| y / 4 * 4 * (text.0 / m) + x / 4 * 16 + y % 4 * 4 + x % 4;
    let cell = |x: usize, y: usize| patterns[turn(x / m, y / m) % d].row(y % m)[x % m];
    let text = Grid::from_fn(text.0, text.1, cell);
    Problem {
        family: RANDOM,
        size,
        workload: Workload::exact(patterns, text),
    }
}

/// τ: the nanoseconds for a cell, when some rows are read from the store one at a time.
fn nanoseconds_to_read(matcher: &StaticMatcher<u8>, size: Size, scale: Scale) -> f64 {
    let (rng, mut row) = (&mut Rng::with_seed(0), vec![0; size.m]);
    let rows = scale.pick(1, 1000);
    let ((), nanoseconds) = scale.time(|| {
        for _ in 0..rows {
            let slot = Slot::new(rng.u32(..size.d as u32));
            matcher.read_row(slot, rng.usize(..size.height), 0, &mut row);
        }
    });
    nanoseconds / (rows * size.m) as f64
}

/// Finds the dictionaries whose rows are too many to remember, and times the self-index on those.
pub(super) fn add_past_the_memo(findings: &mut Findings, scale: Scale) -> Result<()> {
    let mut asked = Panel::new(
        Basis::Counted,
        "The memo's range",
        "pattern rows, dm",
        QUERIES,
    );
    let by_d = scale.pick(&[2, 8, 32, 64][..], &[1, 4, 16, 32, 64, 128, 255]);
    let by_m = scale.pick(&[32, 128, 256][..], &[32, 128, 256, 512]);
    let (m, n) = scale.pick((128, 1024), (256, 2048));
    let sweeps: [(_, _, Vec<_>); 2] = [
        (
            "d",
            "patterns, d",
            by_d.iter().map(|&d| (d, Size::square(d, m, n))).collect(),
        ),
        (
            "m",
            "pattern side, m",
            by_m.iter()
                .map(|&m| (m, Size::square(32.min(m - 1), m, n)))
                .collect(),
        ),
    ];
    let (mut panels, mut checks, mut least) = (Vec::new(), Vec::new(), f64::NAN);
    for (name, x_label, sizes) in sweeps {
        let title = format!("Past the memo, growing {name}, self-index");
        let mut times = Panel::new(Basis::Timed, &title, x_label, "ns a text cell");
        // The papers' bound is O(τ) a cell, whatever the caches make of τ. This is judged, not drawn.
        let mut in_tau = Panel::new(Basis::Timed, title, x_label, "that time over τ");
        for (x, size) in sizes {
            let problem = in_turn(size);
            let matcher = problem.build(Profile::Small)?;
            let (cost, counters) = problem.scan_cost(&matcher, problem.peer_count()?, scale)?;
            let share = queries_per_row(counters);
            asked.add(&format!("growing {name}"), size.pattern_rows(), share);
            if size.pattern_rows() >= ROWS_PAST_THE_MEMO {
                least = least.min(share);
                let (line, tau) = (
                    "Case IIa, in turn",
                    nanoseconds_to_read(&matcher, size, scale),
                );
                times.add(line, x as f64, cost.nanoseconds);
                times.add_reference("τ", x as f64, tau);
                in_tau.add(line, x as f64, cost.nanoseconds / tau);
            }
        }
        checks.extend([times.check_flat(), in_tau.check_flat()]);
        panels.push(times);
    }
    let what = format!("From {ROWS_PAST_THE_MEMO} pattern rows on: fewest {QUERIES}");
    findings.checks.push(Check::new(
        Basis::Counted,
        what,
        least,
        Bound::AtLeast(0.95),
    ));
    findings.checks.extend(checks);
    findings.panels.extend([asked].into_iter().chain(panels));
    Ok(())
}
