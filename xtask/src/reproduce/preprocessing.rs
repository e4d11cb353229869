//! Preprocessing is linear in the dictionary's size.

use anyhow::Result;
use twod_core::Case;

use super::Scale;
use super::engines::{Problem, STORES};
use super::families::{Family, Size};
use super::figure::{Findings, Panel};
use crate::check::Basis;
use crate::measure::weighed;

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let mut panels = Vec::new();
    for (profile, store) in STORES {
        let panel = |basis, y_label| {
            Panel::new(
                basis,
                format!("Building, {store}"),
                "pattern cells",
                y_label,
            )
        };
        let mut operations = panel(Basis::Counted, "operations a pattern cell");
        let mut peak = panel(Basis::Counted, "peak bytes a pattern cell");
        let mut time = panel(Basis::Timed, "ns a pattern cell");
        for family in Family::all() {
            for &side in scale.pick(&[32, 56, 96][..], &[32, 56, 96, 160]) {
                // Case IIa can grow only in d and m together. The others take as many cells in d alone.
                let size = match family.case {
                    Case::IIa => Size::square(side - 1, side, 0),
                    _ => Size::square(side.pow(3) / 1024, 32, 0),
                };
                let problem = Problem::new(family, size);
                let ((matcher, heap), nanoseconds) =
                    scale.time(|| weighed(|| problem.build(profile)));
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
        panels.extend([operations, peak, time]);
    }
    Ok(Findings::all_flat(panels, 3))
}
