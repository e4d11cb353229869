//! An update's cost follows the pattern's size and not d, and tall narrow patterns scan in linear time.

use anyhow::{Result, ensure};
use twod_core::{Case, Pattern, Profile};
use twod_dynamic::DynamicMatcher;

use super::Scale;
use super::engines::{Cost, Problem, STORES};
use super::families::{Family, Size};
use super::figure::{Findings, Panel};
use crate::check::Basis;
use crate::measure::timed;

/// The fewest patterns that are replaced for a mean.
const FEWEST_CYCLES: usize = 32;

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let panels = |basis, of_update, of_scan| {
        STORES.map(|(_, store)| {
            [
                Panel::new(
                    basis,
                    format!("Updates, growing d, {store}"),
                    "patterns, d",
                    of_update,
                ),
                Panel::new(
                    basis,
                    format!("Updates, growing m, {store}"),
                    "cells of a pattern",
                    of_update,
                ),
                Panel::new(
                    basis,
                    format!("Scan, 16 wide, {store}"),
                    "pattern height",
                    of_scan,
                ),
            ]
        })
    };
    let mut operations = panels(
        Basis::Counted,
        "operations a pattern cell",
        "operations a text cell",
    );
    let mut times = panels(Basis::Timed, "ns a pattern cell", "ns a text cell");
    for family in Family::all() {
        let mut add = |column: usize, x: usize, costs: Vec<Cost>| {
            for (row, cost) in costs.into_iter().enumerate() {
                operations[row][column].add(&family.name(), x as f64, cost.operations);
                times[row][column].add(&family.name(), x as f64, cost.nanoseconds);
            }
        };
        let churn = |d, m| -> Result<Vec<Cost>> {
            STORES
                .iter()
                .map(|&(profile, _)| update_cost(family, profile, d, m))
                .collect()
        };
        let (counts, m) = match family.case {
            // With fewer patterns, every removal shrinks the width enough to compact it.
            Case::IIa => scale.pick((&[10, 24, 60][..], 64), (&[12, 38, 120], 128)),
            _ => (scale.pick(&[32, 256, 2048][..], &[32, 200, 1280, 8000]), 16),
        };
        for &d in counts {
            add(0, d, churn(d, m)?);
        }
        for &m in scale.pick(&[16, 32, 64][..], &[16, 32, 64, 160]) {
            add(
                1,
                m * m,
                churn(if family.case == Case::IIb { m + 1 } else { 8 }, m)?,
            );
        }
        for &height in scale.pick(&[16, 128, 1024][..], &[16, 128, 1024, 4096]) {
            let d = if family.case == Case::IIb { 16 } else { 8 };
            let size = Size {
                d,
                m: 16,
                height,
                text: (96, scale.pick(4096, 16384)),
            };
            add(2, height, Problem::new(family, size).scan_costs(scale)?);
        }
    }
    Ok(Findings::all_flat(
        operations.into_iter().chain(times).flatten().collect(),
        3,
    ))
}

/// The mean cost of removing one of d patterns and inserting another, for each cell of a pattern.
/// There are at least d such cycles, so the amortised steps are paid for. The first pattern stays.
fn update_cost(family: Family, profile: Profile, d: usize, m: usize) -> Result<Cost> {
    let cycles = d.max(FEWEST_CYCLES);
    let mut problem = Problem::new(family, Size::square(d + cycles, m, 4 * m));
    let patterns = &problem.workload.patterns;
    let mut matcher = DynamicMatcher::new(profile);
    let first: Vec<_> = patterns[..d]
        .iter()
        .map(|pattern| Pattern::searched(pattern.view()))
        .collect();
    let mut slots = matcher.insert_many(&first)?;

    let before = matcher.update_counters().total();
    let (outcome, seconds) = timed(|| -> Result<()> {
        for (oldest, pattern) in (1..).zip(&patterns[d..]) {
            ensure!(
                matcher.remove(slots[oldest]),
                "a live pattern cannot be removed"
            );
            slots.push(matcher.insert(Pattern::searched(pattern.view()))?);
        }
        Ok(())
    });
    outcome?;
    let operations = (matcher.update_counters().total() - before) as f64;

    problem.workload.patterns.drain(1..=cycles);
    let name = family.name();
    // From d = m on, the dynamic paper names every position, and a periodic group may too.
    let may_move = family.case == Case::I && d >= m;
    ensure!(
        matcher.patterns_in(family.case) == d || (may_move && matcher.patterns_in(Case::IIb) == d),
        "{name} is not reached at d = {d}, m = {m}"
    );
    ensure!(
        problem.scan(&matcher).0 == problem.peer_count()?,
        "after updates, {name} finds other matches than a peer at d = {d}, m = {m}"
    );
    let cells = (cycles * m * m) as f64;
    Ok(Cost {
        operations: operations / cells,
        nanoseconds: 1e9 * seconds / cells,
    })
}
