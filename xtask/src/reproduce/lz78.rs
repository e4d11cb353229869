//! The LZ78 search's working space does not grow with the text.

use anyhow::{Result, ensure};
use twod_compressed::{Lz78Dictionary, Lz78Grid};
use twod_core::Case;

use super::Scale;
use super::engines::Problem;
use super::families::{Family, Size};
use super::figure::{Findings, Panel, Series};
use crate::check::{Basis, Bound, Check};
use crate::measure::weighed;

const BANDED: &str = "Not Case I: a band";

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let mut space = Panel::new(
        Basis::Counted,
        "Peak heap of a search",
        "text cells",
        "bytes",
    );
    let mut time = Panel::new(
        Basis::Timed,
        "Time of a search",
        "text cells",
        "ns a text cell",
    );
    let sides = scale.pick(&[512, 1024, 2048][..], &[512, 1024, 2048, 5120, 16384]);
    // Only the worst input, which is the most repetitive, can be compressed quickly at every size.
    let inputs = [
        (Case::I, false, 5120),
        (Case::I, true, 16384),
        (Case::IIb, false, 5120),
    ];
    for (case, is_worst, largest) in inputs {
        let family = Family { case, is_worst };
        for &n in sides.iter().filter(|&&n| n <= largest) {
            let problem = Problem::new(family, Size::square(32, 32, n));
            let patterns = problem
                .workload
                .patterns
                .iter()
                .map(|pattern| Lz78Grid::from_view(pattern.view()));
            let dictionary = Lz78Dictionary::new(patterns.collect::<Result<Vec<_>, _>>()?)?;
            let text = Lz78Grid::from_view(problem.workload.text.view())?;
            let ((matches, heap), nanoseconds) = scale.time(|| weighed(|| dictionary.count(&text)));
            let (name, cells) = (family.name(), problem.size.text_cells());
            ensure!(
                matches == problem.peer_count()?,
                "{name} finds other matches than a peer at n = {n}"
            );
            ensure!(
                dictionary.is_in_place() == (case == Case::I),
                "{name} reaches the wrong engine"
            );
            if case == Case::I {
                space.add(&name, cells, heap.peak);
                time.add(&name, cells, nanoseconds / cells);
            } else {
                space.add_reference(BANDED, cells, heap.peak);
                time.add_reference(BANDED, cells, nanoseconds / cells);
            }
        }
    }
    let banded = space.line(BANDED).exponent();
    let checks = vec![
        space.check_each("largest over smallest", Series::spread, 1.05),
        Check::new(
            Basis::Counted,
            "A band of decoded rows, for contrast: exponent of bytes",
            banded,
            Bound::AtLeast(0.3),
        ),
        time.check_flat(),
    ];
    Ok(Findings {
        panels: vec![space, time],
        columns: 2,
        checks,
    })
}
