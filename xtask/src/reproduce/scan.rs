//! Scan cost is linear in the text, and flat in d and in m.

use anyhow::Result;
use twod_core::{Case, Profile};

use super::Scale;
use super::engines::{Problem, STORES};
use super::families::{Family, Size};
use super::figure::{Findings, Panel};
use super::scan_store;
use crate::check::Basis;

/// What grows while the rest stays.
#[derive(Clone, Copy)]
enum Sweep {
    Text,
    Patterns,
    Width,
}

impl Sweep {
    const ALL: [Self; 3] = [Self::Text, Self::Patterns, Self::Width];

    /// Its name in a title, and on an axis.
    fn labels(self) -> (&'static str, &'static str) {
        match self {
            Self::Text => ("n", "text cells"),
            Self::Patterns => ("d", "patterns, d"),
            Self::Width => ("m", "pattern side, m"),
        }
    }

    fn x(self, size: Size) -> f64 {
        match self {
            Self::Text => size.text_cells(),
            Self::Patterns => size.d as f64,
            Self::Width => size.m as f64,
        }
    }

    fn sizes(self, case: Case, scale: Scale) -> Vec<Size> {
        let each = |quick: &[usize], full: &[usize], size: &dyn Fn(usize) -> Size| {
            scale.pick(quick, full).iter().copied().map(size).collect()
        };
        // The most patterns that Case IIa takes, which are its hardest, and the fewest of Case IIb.
        let at_the_split = |m: usize| if case == Case::IIa { m - 1 } else { m };
        let n = scale.pick(512, 1024);
        match (self, case) {
            (Self::Text, _) => each(&[192, 448, 1024], &[256, 512, 1024, 2560], &|n| {
                Size::square(at_the_split(16), 16, n)
            }),
            (Self::Patterns, Case::IIa) => [1, 5, 25, 127].map(|d| Size::square(d, 128, n)).into(),
            (Self::Patterns, _) => each(&[16, 128, 1024], &[16, 128, 1024, 8192], &|d| {
                Size::square(d, 16, n)
            }),
            (Self::Width, _) => each(&[8, 24, 64], &[8, 24, 80, 256], &|m| {
                Size::square(at_the_split(m), m, scale.pick(512, 2048))
            }),
        }
    }
}

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let panels = |basis, y_label| {
        STORES.map(|(_, store)| {
            Sweep::ALL.map(|sweep| {
                let (name, x_label) = sweep.labels();
                Panel::new(basis, format!("Growing {name}, {store}"), x_label, y_label)
            })
        })
    };
    let mut operations = panels(Basis::Counted, "operations a text cell");
    let mut times = panels(Basis::Timed, "ns a text cell");
    for (column, sweep) in Sweep::ALL.into_iter().enumerate() {
        for family in Family::all() {
            for size in sweep.sizes(family.case, scale) {
                for (row, cost) in Problem::new(family, size)
                    .scan_costs(scale)?
                    .into_iter()
                    .enumerate()
                {
                    operations[row][column].add(&family.name(), sweep.x(size), cost.operations);
                    // Most of these dictionaries fit in the memo. `scan_store` judges larger ones.
                    let is_remembered = STORES[row].0 == Profile::Small
                        && (family.case, family.is_worst) == (Case::IIa, false);
                    let add = if is_remembered {
                        Panel::add_reference
                    } else {
                        Panel::add
                    };
                    add(
                        &mut times[row][column],
                        &family.name(),
                        sweep.x(size),
                        cost.nanoseconds,
                    );
                }
            }
        }
    }
    let panels = operations.into_iter().chain(times).flatten().collect();
    let mut findings = Findings::all_flat(panels, Sweep::ALL.len());
    scan_store::add_fresh_overlaps(&mut findings, scale)?;
    scan_store::add_past_the_memo(&mut findings, scale)?;
    Ok(findings)
}
