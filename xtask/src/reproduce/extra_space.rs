//! Extra space follows dm log dm bits, beside Bird-Baker's dm².

use anyhow::{Context, Result};
use twod_benches::peers::Searcher;
use twod_core::{Case, Overrides, Profile, StaticMatcher};

use super::Scale;
use super::engines::Problem;
use super::families::{Family, Size};
use super::figure::{Findings, Panel, Series};
use crate::check::{Basis, Bound, Check};
use crate::measure::weighed;

const BIRD_BAKER: &str = "Bird-Baker";

/// The papers' extra space, in bytes.
struct Extra {
    /// What the matcher keeps beyond its store of rows.
    kept: f64,
    /// The peak of a scan.
    working: f64,
}

impl Extra {
    /// The case is forced, so that one d serves all cases and widths.
    fn of(problem: &Problem) -> Result<Self> {
        let overrides = Overrides {
            case: Some(problem.family.case),
            ..Overrides::default()
        };
        let patterns = problem.patterns();
        let (matcher, heap) =
            weighed(|| StaticMatcher::with_overrides(Profile::Small, &patterns, overrides));
        let matcher = matcher?;
        let usage = matcher.memory_usage();
        let store = usage
            .part("store")
            .context("the matcher reports no store")?;
        Ok(Self {
            kept: heap.kept - store.bytes() as f64,
            working: weighed(|| problem.scan(&matcher)).1.peak,
        })
    }
}

fn bird_baker_heap(size: Size) -> Result<f64> {
    let workload = Family {
        case: Case::IIb,
        is_worst: false,
    }
    .workload(size);
    let (peer, heap) = weighed(|| Searcher::lean_bird_baker(&workload.patterns));
    peer.map(|_| heap.kept)
}

/// A number of bytes as a multiple of dm log dm bits.
fn over_the_bound(bytes: f64, size: Size) -> f64 {
    8.0 * bytes / (size.pattern_rows() * size.pattern_rows().log2())
}

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let panel = |title, x_label, y_label| Panel::new(Basis::Counted, title, x_label, y_label);
    let mut by_m = panel(
        "Kept and working, growing m",
        "pattern side, m",
        "bits over dm log dm",
    );
    let mut by_d = panel(
        "Kept and working, growing d",
        "patterns, d",
        "bits over dm log dm",
    );
    let mut by_row = panel(
        "Kept beyond the store",
        "pattern side, m",
        "bytes a pattern row",
    );
    let mut by_text = panel("Working space, growing n", "text cells", "bytes");

    for &m in scale.pick(&[32, 128, 256][..], &[32, 64, 128, 256, 512]) {
        let size = Size::square(16, m, 2 * m + 320);
        for family in Family::all() {
            let extra = Extra::of(&Problem::new(family, size))?;
            by_m.add(
                &family.name(),
                m as f64,
                over_the_bound(extra.kept + extra.working, size),
            );
            // The worst inputs repeat a few rows, so they keep less, and ever less a row.
            if !family.is_worst {
                by_row.add(&family.name(), m as f64, extra.kept / size.pattern_rows());
            }
        }
        let heap = bird_baker_heap(size)?;
        by_m.add_reference(BIRD_BAKER, m as f64, over_the_bound(heap, size));
        by_row.add_reference(BIRD_BAKER, m as f64, heap / size.pattern_rows());
    }
    for &d in scale.pick(&[32, 128, 512][..], &[32, 160, 800, 3200]) {
        let size = Size::square(d, 32, 128);
        for family in Family::all().filter(|family| family.case != Case::IIa) {
            let extra = Extra::of(&Problem::new(family, size))?;
            by_d.add(
                &family.name(),
                d as f64,
                over_the_bound(extra.kept + extra.working, size),
            );
        }
        by_d.add_reference(
            BIRD_BAKER,
            d as f64,
            over_the_bound(bird_baker_heap(size)?, size),
        );
    }
    // The engines work in blocks of up to 2,048 columns and 320 rows, so the texts start there.
    for &factor in scale.pick(&[1, 2][..], &[1, 2, 4]) {
        let size = Size {
            text: (2100 * factor, 350 * factor),
            ..Size::square(15, 16, 0)
        };
        for family in Family::all() {
            by_text.add(
                &family.name(),
                size.text_cells(),
                Extra::of(&Problem::new(family, size))?.working,
            );
        }
    }

    // Below the last two points, a fixed table outweighs Bird-Baker's states.
    let mut peer = by_row.line(BIRD_BAKER).clone();
    peer.points.drain(..peer.points.len() - 2);
    let peer_exponent = peer.exponent();
    let spread = by_row.check_each("most bytes a row over fewest", Series::spread, 1.5);
    let mut findings = Findings::all_flat(vec![by_m, by_d, by_row, by_text], 2);
    let what = "Bird-Baker: exponent of bytes a pattern row, at the last doubling of m";
    findings.checks.extend([
        spread,
        Check::new(Basis::Counted, what, peer_exponent, Bound::AtLeast(0.6)),
    ]);
    Ok(findings)
}
