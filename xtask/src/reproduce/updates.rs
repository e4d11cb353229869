//! The dynamic matcher: an update's cost follows the pattern's size and not d, on average and at
//! worst, and its searches are linear, also right after an update.

mod churn;
mod life_cycle;
mod scans;

use anyhow::{Result, ensure};
use twod_core::{Pattern, Slot};
use twod_dynamic::DynamicMatcher;
use twod_grid::Grid;

use super::Scale;
use super::engines::STORES;
use super::figure::{Findings, Panel};
use crate::check::Basis;

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let mut findings = Findings::all_flat([churn::run(scale)?, scans::run(scale)?].concat(), 4);
    let (panels, checks) = life_cycle::run(scale)?;
    findings.panels.extend(panels);
    findings.checks.extend(checks);
    Ok(findings)
}

/// A counted figure and a timed one.
#[derive(Clone, Copy)]
struct Figures(f64, f64);

/// One sweep: a panel of counts and one of times, for each of [`STORES`].
struct Sweep([[Panel; 2]; 2]);

impl Sweep {
    fn new(title: &str, x_label: &'static str, [counted, timed]: [&'static str; 2]) -> Self {
        Self(STORES.map(|(_, store)| {
            let title = format!("{title}, {store}");
            [
                Panel::new(Basis::Counted, &title, x_label, counted),
                Panel::new(Basis::Timed, &title, x_label, timed),
            ]
        }))
    }

    fn add(&mut self, store: usize, series: &str, x: usize, Figures(count, time): Figures) {
        let [counted, timed] = &mut self.0[store];
        counted.add(series, x as f64, count);
        timed.add(series, x as f64, time);
    }

    fn into_panels(self) -> impl Iterator<Item = Panel> {
        self.0.into_iter().flatten()
    }
}

/// Inserts a pattern, and builds its engine so that the next updates pay for that too.
fn insert(matcher: &mut DynamicMatcher<u8>, pattern: &Grid<u8>) -> Result<Slot> {
    let slot = matcher.insert(Pattern::searched(pattern.view()))?;
    matcher.build_engines();
    Ok(slot)
}

fn remove(matcher: &mut DynamicMatcher<u8>, slot: Slot) -> Result<()> {
    ensure!(matcher.remove(slot), "a live pattern cannot be removed");
    Ok(())
}
