//! The LZ78 search takes O(dm) words beyond the dictionary's store, whatever the text's size.

use anyhow::{Result, ensure};
use twod::{Builder, Lz78Grid, Profile};
use twod_core::Case;

use super::Scale;
use super::engines::{Problem, STORES};
use super::families::{Family, Size};
use super::figure::{Findings, Panel, Series};
use crate::check::{Basis, Bound, Check};
use crate::measure::weighed;

const DECODED: &str = "Not Case I: decoded rows";

/// A table with an entry for each pattern grows by doubling, so its room follows the order in which
/// the text meets the patterns. That moves the peak by up to 6%, in either direction.
const MAX_SPREAD: f64 = 1.1;

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let counted = |title, x_label, y_label| Panel::new(Basis::Counted, title, x_label, y_label);
    let mut space = [
        counted("A larger text", "text cells", "peak bytes"),
        counted("Larger patterns", "m", "peak bytes over m"),
        counted("More patterns", "d", "first search's peak over dm"),
    ];
    let mut times = (space.each_ref()).map(|panel| {
        let (title, x_label) = (panel.title.clone(), panel.x_label);
        Panel::new(Basis::Timed, title, x_label, "ns a text cell")
    });
    let mut most_kept = 0.0_f64;
    let sides = scale.pick(&[256, 512, 1024][..], &[256, 512, 1024, 2048, 5120]);
    // The text holds a whole band of five pattern heights at every m.
    let (widths, n) = scale.pick((&[16, 48, 144][..], 720), (&[16, 48, 144, 432], 2160));
    let counts = scale.pick(&[16, 128, 1024][..], &[16, 128, 1024, 8192]);
    let sizes = (sides.iter().map(|&n| (0, Size::square(32, 32, n))))
        .chain(widths.iter().map(|&m| (1, Size::square(4, m, n))))
        .chain(counts.iter().map(|&d| (2, Size::square(d, 32, 512))));
    for (column, size) in sizes {
        for is_worst in [false, true] {
            let case = Case::I;
            let input = Input::new(Family { case, is_worst }, size)?;
            for (profile, store) in STORES {
                let cost = input.search(profile, scale)?;
                let (x, y) = [
                    (size.text_cells(), cost.peak),
                    (size.m as f64, cost.peak / size.m as f64),
                    (size.d as f64, cost.first_peak / size.pattern_rows()),
                ][column];
                let name = format!("{}, {store}", if is_worst { "worst" } else { "random" });
                space[column].add(&name, x, y);
                times[column].add(&name, x, cost.nanoseconds / size.text_cells());
                most_kept = most_kept.max(cost.kept);
            }
        }
    }
    for &n in sides {
        let (case, is_worst, size) = (Case::IIb, false, Size::square(32, 32, n));
        let cost = Input::new(Family { case, is_worst }, size)?.search(Profile::Fast, scale)?;
        let cells = size.text_cells();
        space[0].add_reference(DECODED, cells, cost.peak);
        times[0].add_reference(DECODED, cells, cost.nanoseconds / cells);
    }
    let mut checks = vec![
        space[0].check_each("largest peak over smallest", Series::spread, MAX_SPREAD),
        space[1].check_flat(),
        space[2].check_flat(),
        Check::new(
            Basis::Counted,
            "Most bytes that searches kept, beyond the linear engines",
            most_kept,
            Bound::AtMost(0.0),
        ),
        Check::new(
            Basis::Counted,
            "Decoded rows, for contrast: exponent of peak bytes",
            space[0].line(DECODED).exponent(),
            Bound::AtLeast(0.3),
        ),
    ];
    checks.extend(times.iter().map(Panel::check_flat));
    Ok(Findings {
        panels: space.into_iter().chain(times).collect(),
        columns: 3,
        checks,
    })
}

/// A problem with its text as phrases, and the number of matches by a peer.
struct Input {
    problem: Problem,
    text: Lz78Grid<u8>,
    matches: u64,
}

/// The heap that searches take, in bytes beyond the dictionary and the text, and their time.
struct Cost {
    /// Of a new dictionary's first search, which builds its linear engines.
    first_peak: f64,
    /// Of the first search once the engines are built.
    peak: f64,
    kept: f64,
    nanoseconds: f64,
}

impl Input {
    fn new(family: Family, size: Size) -> Result<Self> {
        let problem = Problem::new(family, size);
        Ok(Self {
            text: Lz78Grid::from_view(problem.workload.text.view())?,
            matches: problem.peer_count()?,
            problem,
        })
    }

    /// Searches through the front door. Fails unless that agrees with the peer, and is in place for
    /// just the patterns of Case I.
    fn search(&self, profile: Profile, scale: Scale) -> Result<Cost> {
        let Problem { family, size, .. } = self.problem;
        let context = || format!("{} in {profile:?} at {size:?}", family.name());
        let build = || (Builder::new().profile(profile)).build(&self.problem.workload.patterns);
        let (fresh, built) = (build()?, build()?);
        built.build_engines();
        let (first_matches, first) = weighed(|| fresh.search().count_lz78(&self.text));
        let (matches, heap) = weighed(|| built.search().count_lz78(&self.text));
        ensure!(
            [first_matches, matches] == [self.matches; 2] && matches > 0,
            "{} finds {matches} matches, and a peer {}",
            context(),
            self.matches
        );
        let is_in_place = !built.search().find_iter_lz78(&self.text).decodes_rows();
        ensure!(
            is_in_place == (family.case == Case::I) && built.patterns_in(family.case) == size.d,
            "{} reaches the wrong engine",
            context()
        );
        let (_, nanoseconds) = scale.time(|| built.search().count_lz78(&self.text));
        Ok(Cost {
            first_peak: first.peak,
            peak: heap.peak,
            kept: heap.kept,
            nanoseconds,
        })
    }
}
