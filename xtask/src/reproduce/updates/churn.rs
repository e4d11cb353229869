//! The mean cost of an update, and the cost of a search that follows one.

use anyhow::{Result, ensure};
use twod_core::{Case, Pattern, Profile};
use twod_dynamic::DynamicMatcher;
use twod_grid::Region;
use twod_testkit::brute_force;

use super::{Figures, Sweep, insert, remove};
use crate::measure::{timed, weighed};
use crate::reproduce::Scale;
use crate::reproduce::engines::{Problem, STORES};
use crate::reproduce::families::{Family, Size};
use crate::reproduce::figure::Panel;

/// The fewest patterns that are replaced for a mean.
const FEWEST_CYCLES: usize = 32;
/// How many times a pattern is inserted and removed with a search after each.
const SEARCHED_CYCLES: usize = 4;

pub(super) fn run(scale: Scale) -> Result<Vec<Panel>> {
    let of_update = ["operations a pattern cell", "ns a pattern cell"];
    let mut by_count = Sweep::new("Updates, growing d", "patterns, d", of_update);
    let mut by_size = Sweep::new("Updates, growing m", "cells of a pattern", of_update);
    let of_search = ["heap over the next search's", "time over the next search's"];
    let mut searches = Sweep::new("Search after an update", "patterns, d", of_search);
    for family in Family::all() {
        let name = &family.name();
        let (counts, m) = match family.case {
            // Below 12 patterns every removal compacts the store, so the cost still rises with d.
            Case::IIa => scale.pick((&[12, 24, 60][..], 64), (&[12, 38, 120], 128)),
            _ => (scale.pick(&[32, 256, 2048][..], &[32, 200, 1280, 8000]), 16),
        };
        for (store, &(profile, _)) in STORES.iter().enumerate() {
            for &d in counts {
                let mut churned = Churned::new(family, profile, d, m)?;
                by_count.add(store, name, d, churned.update_cost);
                searches.add(store, name, d, churned.search_between_updates()?);
            }
            for &m in scale.pick(&[16, 32, 64][..], &[16, 32, 64, 160]) {
                let d = if family.case == Case::IIb { m + 1 } else { 8 };
                by_size.add(
                    store,
                    name,
                    m * m,
                    Churned::new(family, profile, d, m)?.update_cost,
                );
            }
        }
    }
    let sweeps = [by_count, by_size, searches].into_iter();
    Ok(sweeps.flat_map(Sweep::into_panels).collect())
}

/// A matcher of d patterns, all but the first of which have been replaced.
struct Churned {
    matcher: DynamicMatcher<u8>,
    /// It has the live patterns alone.
    problem: Problem,
    /// The occurrences in the problem's text, by a peer.
    matches: u64,
    /// The mean cost of removing a pattern and inserting another, with the amortised steps.
    update_cost: Figures,
}

impl Churned {
    fn new(family: Family, profile: Profile, d: usize, m: usize) -> Result<Self> {
        let cycles = d.max(FEWEST_CYCLES);
        let mut problem = Problem::new(family, Size::square(d + cycles, m, 4 * m));
        let mut matcher = DynamicMatcher::new(profile);
        let mut slots = matcher.insert_many(&problem.patterns()[..d])?;
        matcher.build_engines();

        let before = matcher.update_counters().total();
        let (outcome, seconds) = timed(|| -> Result<()> {
            for (oldest, pattern) in (1..).zip(&problem.workload.patterns[d..]) {
                remove(&mut matcher, slots[oldest])?;
                slots.push(insert(&mut matcher, pattern)?);
            }
            Ok(())
        });
        outcome?;
        let operations = (matcher.update_counters().total() - before) as f64;

        problem.workload.patterns.drain(1..=cycles);
        // From d = m on, the dynamic paper names every position, and a periodic group may too.
        let may_move = family.case == Case::I && d >= m;
        ensure!(
            matcher.patterns_in(family.case) == d
                || (may_move && matcher.patterns_in(Case::IIb) == d),
            "{} is not reached at d = {d}, m = {m}",
            family.name()
        );
        let cells = (cycles * m * m) as f64;
        let churned = Self {
            matcher,
            matches: problem.peer_count()?,
            problem,
            update_cost: Figures(operations / cells, 1e9 * seconds / cells),
        };
        churned.search(churned.matches)?;
        Ok(churned)
    }

    /// The peak heap and the seconds of a search, which must find `expected` matches.
    fn search(&self, expected: u64) -> Result<(f64, f64)> {
        let (((matches, _), seconds), heap) =
            weighed(|| timed(|| self.problem.scan(&self.matcher)));
        ensure!(
            matches == expected,
            "after updates, {} at {:?} finds {matches} matches, and a peer {expected}",
            self.problem.family.name(),
            self.problem.size
        );
        Ok((heap.peak, seconds))
    }

    /// Inserts and removes a crop of the text, and searches twice after each update. Returns the heap and
    /// time of the first searches over those of the second. Whatever an update left to be built shows there.
    fn search_between_updates(&mut self) -> Result<Figures> {
        let (text, m) = (self.problem.workload.text.view(), self.problem.size.m);
        let crop = text.crop(Region::new(0, 0, m, m)).to_grid();
        let own = brute_force(std::slice::from_ref(&crop), text).len() as u64;
        let mut totals = [(0.0, 0.0); 2];
        let mut slot = None;
        for _ in 0..2 * SEARCHED_CYCLES {
            match slot.take() {
                Some(slot) => remove(&mut self.matcher, slot)?,
                None => slot = Some(self.matcher.insert(Pattern::searched(crop.view()))?),
            }
            let expected = self.matches + slot.map_or(0, |_| own);
            for (all_bytes, all_seconds) in &mut totals {
                let (bytes, seconds) = self.search(expected)?;
                *all_bytes += bytes;
                *all_seconds += seconds;
            }
        }
        let [first, second] = totals;
        Ok(Figures(first.0 / second.0, first.1 / second.1))
    }
}
