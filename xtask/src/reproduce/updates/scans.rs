//! Scans by a matcher that was filled one pattern at a time, so that its rows lie in several shards.

use anyhow::{Result, ensure};
use fastrand::Rng;
use twod_benches::workloads::{Workload, random_bytes};
use twod_core::{Case, Profile};
use twod_dynamic::DynamicMatcher;
use twod_grid::{Grid, Region};

use super::{Figures, Sweep, insert};
use crate::check::Basis;
use crate::reproduce::Scale;
use crate::reproduce::engines::{Problem, STORES};
use crate::reproduce::families::{Family, Size};
use crate::reproduce::figure::Panel;

/// The segments that the patterns fill. The cost of a cell may follow this number, so it is fixed.
const SEGMENTS: usize = 4;
const LABELS: [&str; 2] = ["operations a text cell", "ns a text cell"];

pub(super) fn run(scale: Scale) -> Result<Vec<Panel>> {
    let mut tall = Sweep::new("Scan, 16 wide", "pattern height", LABELS);
    for family in Family::all() {
        for &height in scale.pick(&[16, 128, 1024][..], &[16, 128, 1024, 4096]) {
            let d = if family.case == Case::IIb { 16 } else { 8 };
            let text = (96, scale.pick(4096, 16384));
            let problem = Problem::new(
                family,
                Size {
                    d,
                    m: 16,
                    height,
                    text,
                },
            );
            let expected = problem.peer_count()?;
            for (store, &(profile, _)) in STORES.iter().enumerate() {
                tall.add(
                    store,
                    &family.name(),
                    height,
                    scan_cost(&problem, profile, expected, scale)?,
                );
            }
        }
    }
    let [mut counted, mut timed] =
        [(Basis::Counted, LABELS[0]), (Basis::Timed, LABELS[1])].map(|(basis, label)| {
            Panel::new(basis, "Overlaps across shards", "pattern width, m", label)
        });
    for &m in scale.pick(&[64, 128, 256][..], &[64, 128, 256, 512, 1024]) {
        let problem = overlapping_windows(m);
        let Figures(count, time) =
            scan_cost(&problem, Profile::Small, problem.peer_count()?, scale)?;
        counted.add("Case IIa", m as f64, count);
        timed.add("Case IIa", m as f64, time);
    }
    Ok([counted, timed]
        .into_iter()
        .chain(tall.into_panels())
        .collect())
}

/// The patterns are m/2 neighbouring windows of a random text, in random order. So each candidate
/// overlaps the last in all but one column, most often in another shard, and no overlap repeats.
fn overlapping_windows(m: usize) -> Problem {
    const HEIGHT: usize = 8;
    let (rng, d) = (&mut Rng::with_seed(0), m / 2);
    let text = random_bytes(rng, m + d - 1, HEIGHT);
    let window = |x| text.view().crop(Region::new(x, 0, m, HEIGHT)).to_grid();
    let mut patterns: Vec<Grid<u8>> = (0..d).map(window).collect();
    rng.shuffle(&mut patterns);
    Problem {
        family: Family {
            case: Case::IIa,
            is_worst: false,
        },
        size: Size {
            d,
            m,
            height: HEIGHT,
            text: (text.width(), HEIGHT),
        },
        workload: Workload::exact(patterns, text),
    }
}

/// The cost of a scan, with the cells that are compared for overlaps. It must find `expected` matches.
fn scan_cost(problem: &Problem, profile: Profile, expected: u64, scale: Scale) -> Result<Figures> {
    let Problem {
        family,
        size,
        workload,
    } = problem;
    let segment_rows = size.d * size.height / SEGMENTS;
    let mut matcher = DynamicMatcher::new(profile).with_segment_rows(segment_rows);
    for pattern in &workload.patterns {
        insert(&mut matcher, pattern)?;
    }
    let name = family.name();
    ensure!(
        matcher.patterns_in(family.case) == size.d,
        "{name} is not reached at {size:?}"
    );
    let ((matches, counters), nanoseconds) = scale.time(|| problem.counted_scan(&matcher));
    ensure!(
        matches == expected && matches > 0,
        "{name} in {profile:?} at {size:?} finds {matches} matches, and a peer {expected}"
    );
    let (operations, cells) = (counters.total() + counters.overlap_cells, size.text_cells());
    Ok(Figures(operations as f64 / cells, nanoseconds / cells))
}
