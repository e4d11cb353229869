//! Preprocessing takes time linear in the dictionary. The papers also claim O(dm) words of working
//! space for it, where the self-index takes a few bytes for each cell.

use anyhow::Result;
use fastrand::Rng;
use twod::{Builder, Grid, Profile, Symbol};
use twod_core::Case;

use super::Scale;
use super::engines::{Problem, STORES};
use super::families::{Family, Size};
use super::figure::{Findings, Panel, Series};
use crate::check::{Basis, Check};
use crate::measure::weighed;

/// The most that a build in profile `small` may hold at once, with what it keeps.
const PEAK_BYTES_PER_CELL: f64 = 6.0;
const PEAK: &str = "peak bytes a pattern cell";

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let mut findings = Findings::all_flat(Vec::new(), 3);
    for (profile, store) in STORES {
        let [operations, peak, time] = growing_dictionary(profile, store, scale)?;
        findings
            .checks
            .extend([operations.check_flat(), peak.check_flat()]);
        if profile == Profile::Small {
            findings.checks.push(check_peak(&peak));
        }
        findings.checks.push(time.check_flat());
        findings.panels.extend([operations, peak, time]);
    }
    let (front_door, working) = (front_door(scale)?, working_space(scale)?);
    let missed = "the self-index is built in space that follows the cells, not in O(dm) words";
    findings.checks.extend([
        check_peak(&front_door),
        working.only(STORES[0].1).check_flat(),
        working.only(STORES[1].1).check_flat().departing(missed),
    ]);
    findings.panels.extend([front_door, working]);
    Ok(findings)
}

fn check_peak(panel: &Panel) -> Check {
    panel.check_each(
        &format!("most {PEAK}"),
        Series::highest,
        PEAK_BYTES_PER_CELL,
    )
}

/// The operations, the peak and the time of building a matcher with its engines.
fn growing_dictionary(profile: Profile, store: &str, scale: Scale) -> Result<[Panel; 3]> {
    let panel = |basis, y_label| {
        Panel::new(
            basis,
            format!("Building, {store}"),
            "pattern cells",
            y_label,
        )
    };
    let mut operations = panel(Basis::Counted, "operations a pattern cell");
    let mut peak = panel(Basis::Counted, PEAK);
    let mut time = panel(Basis::Timed, "ns a pattern cell");
    for family in Family::all() {
        for &side in scale.pick(&[32, 56, 96][..], &[32, 56, 96, 160]) {
            // Case IIa can grow only in d and m together. The others take as many cells in d alone.
            let size = match family.case {
                Case::IIa => Size::square(side - 1, side, 0),
                _ => Size::square(side.pow(3) / 1024, 32, 0),
            };
            let problem = Problem::new(family, size);
            let ((matcher, heap), nanoseconds) = scale.time(|| weighed(|| problem.build(profile)));
            let (name, cells) = (family.name(), size.pattern_cells());
            operations.add(
                &name,
                cells,
                matcher?.build_counters().total() as f64 / cells,
            );
            peak.add(&name, cells, heap.peak / cells);
            time.add(&name, cells, nanoseconds / cells);
        }
    }
    Ok([operations, peak, time])
}

/// The peak of a whole `Dictionary` in profile `small`, with its filter and its linear engines.
fn front_door(scale: Scale) -> Result<Panel> {
    fn peak<T: Symbol>(cells: usize, side: usize, values: &[T]) -> Result<f64> {
        let rng = &mut Rng::with_seed(0);
        let pattern = |_| Grid::from_fn(side, side, |_, _| values[rng.usize(..values.len())]);
        let patterns: Vec<_> = (0..cells / (side * side)).map(pattern).collect();
        let builder = Builder::new().profile(Profile::Small);
        let (built, heap) = weighed(|| builder.build(&patterns).map(|all| all.build_engines()));
        built?;
        Ok(heap.peak / cells as f64)
    }
    let rng = &mut Rng::with_seed(1);
    let bytes: Vec<u8> = (0..=u8::MAX).collect();
    let colours: Vec<u32> = (0..10_000).map(|_| rng.u32(..) | 0xff00_0000).collect();
    let mut panel = Panel::new(
        Basis::Counted,
        "A whole small dictionary",
        "pattern cells",
        PEAK,
    );
    for &cells in scale.pick(&[1 << 17, 1 << 19][..], &[1 << 17, 1 << 19, 1 << 22]) {
        let x = cells as f64;
        panel.add("bilevel, 16²", x, peak(cells, 16, &bytes[..2])?);
        panel.add("bytes, 32²", x, peak(cells, 32, &bytes)?);
        panel.add("RGBA of 10,000 colours, 32²", x, peak(cells, 32, &colours)?);
    }
    Ok(panel)
}

/// What a build holds at its peak beyond what it keeps, as m grows. O(dm) words would be flat.
fn working_space(scale: Scale) -> Result<Panel> {
    let y_label = "bytes a pattern row";
    let mut panel = Panel::new(
        Basis::Counted,
        "Peak beyond what is kept",
        "pattern side, m",
        y_label,
    );
    let family = Family {
        case: Case::IIa,
        is_worst: false,
    };
    for &m in scale.pick(&[32, 64, 128][..], &[32, 64, 128, 256, 512]) {
        let problem = Problem::new(family, Size::square(16, m, 0));
        for (profile, store) in STORES {
            let (matcher, heap) = weighed(|| problem.build(profile));
            matcher?;
            panel.add(
                store,
                m as f64,
                (heap.peak - heap.kept) / problem.size.pattern_rows(),
            );
        }
    }
    Ok(panel)
}
