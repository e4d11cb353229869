//! The worst update and the peak heap, while a matcher grows from empty, is churned and is emptied.

use anyhow::Result;
use fastrand::Rng;
use twod_core::{Case, Profile};
use twod_dynamic::DynamicMatcher;

use super::{insert, remove};
use crate::check::{Basis, Check};
use crate::measure::weighed;
use crate::reproduce::Scale;
use crate::reproduce::engines::{Problem, STORES};
use crate::reproduce::families::{Family, Size};
use crate::reproduce::figure::{Panel, Series};

const M: usize = 16;
/// Segments are made this small so that even the fewest patterns fill several.
const SEGMENT_ROWS: usize = 256;
/// The peak includes unused rows, the indexing of one segment, and a growing vector twice over.
const MAX_PEAK_RATIO: f64 = 2.0;

#[derive(Default)]
struct Extremes {
    /// The most cells that one update read, copied or indexed.
    cells: u64,
    /// The most heap that one update held, beyond what was held before it.
    working_space: f64,
    /// The heap that is held now, and the most at any time.
    held: f64,
    peak: f64,
}

impl Extremes {
    fn measure<R>(
        &mut self,
        matcher: &mut DynamicMatcher<u8>,
        update: impl FnOnce(&mut DynamicMatcher<u8>) -> R,
    ) -> R {
        let before = matcher.update_counters().cells_read;
        let (result, heap) = weighed(|| update(matcher));
        self.cells = self
            .cells
            .max(matcher.update_counters().cells_read - before);
        self.working_space = self.working_space.max(heap.peak);
        self.peak = self.peak.max(self.held + heap.peak);
        self.held += heap.kept;
        result
    }
}

pub(super) fn run(scale: Scale) -> Result<(Vec<Panel>, Vec<Check>)> {
    let panel = |title, y_label| Panel::new(Basis::Counted, title, "patterns, d", y_label);
    let mut cells = panel("Worst update", "cells read or indexed");
    let mut space = panel("Worst update", "bytes of working space");
    let mut peak = panel("Peak heap", "times a new matcher's heap");
    let family = Family {
        case: Case::IIb,
        is_worst: false,
    };
    for &d in scale.pick(&[128, 512, 2048][..], &[128, 512, 2048, 8192]) {
        let problem = Problem::new(family, Size::square(d + d / 2, M, M));
        for (profile, store) in STORES {
            let extremes = live(&problem, d, profile)?;
            let mut fresh = DynamicMatcher::new(profile).with_segment_rows(SEGMENT_ROWS);
            fresh.insert_many(&problem.patterns()[..d])?;
            fresh.build_engines();
            cells.add(store, d as f64, extremes.cells as f64);
            space.add(store, d as f64, extremes.working_space);
            peak.add(store, d as f64, extremes.peak / fresh.heap_bytes() as f64);
        }
    }
    let checks = vec![
        cells.check_flat(),
        (space.check_flat()).departing("the worst update's working space grows with d"),
        peak.check_each("times a new matcher's", Series::highest, MAX_PEAK_RATIO),
    ];
    Ok((vec![cells, space, peak], checks))
}

/// Inserts the first `d` patterns, replaces random ones by the others, and removes all in random order.
fn live(problem: &Problem, d: usize, profile: Profile) -> Result<Extremes> {
    let (rng, mut extremes) = (&mut Rng::with_seed(0), Extremes::default());
    let matcher = &mut DynamicMatcher::new(profile).with_segment_rows(SEGMENT_ROWS);
    let (mut slots, mut patterns) = (Vec::new(), problem.workload.patterns.iter());
    while patterns.len() > 0 || !slots.is_empty() {
        if slots.len() < d
            && let Some(pattern) = patterns.next()
        {
            slots.push(extremes.measure(matcher, |matcher| insert(matcher, pattern))?);
        } else {
            let slot = slots.swap_remove(rng.usize(..slots.len()));
            extremes.measure(matcher, |matcher| remove(matcher, slot))?;
        }
    }
    Ok(extremes)
}
