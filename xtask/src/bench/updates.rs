//! The time and working space of each update of a dynamic dictionary, on average and at worst.
//!
//! Linear engines are kept built, so that every update pays for them too.

use anyhow::{Result, ensure};
use fastrand::Rng;
use twod::{Builder, DynamicDictionary, Grid, PatternId, Profile};
use twod_benches::workloads::random_bytes;

use super::dynamic::name;
use crate::check::Basis::{Counted, Timed};
use crate::check::Bound::{AtLeast, AtMost};
use crate::check::Check;
use crate::measure::{mean, percentile, thread_timed, weighed};
use crate::show::{self, Table};

/// The patterns of a small dictionary and of a large one.
const SIZES: [usize; 2] = [1000, 100_000];
const SIDE: usize = 32;
/// The turns in which each size's updates are timed.
const TURNS: usize = 10;
const MAX_MILLISECONDS: f64 = 100.0;
const MAX_MEGABYTES: f64 = 16.0;

#[derive(Clone, Copy, Debug)]
enum Shape {
    Random,
    /// Bilevel strokes between blank margins, so that many rows are shared.
    Glyphs,
    /// Each row repeats a random word of 4 to 8 cells.
    Periodic,
}

impl Shape {
    fn draw(self, rng: &mut Rng) -> Grid<u8> {
        match self {
            Self::Random => random_bytes(rng, SIDE, SIDE),
            Self::Glyphs => {
                let (inked, mut ink) = (4..SIDE - 4, false);
                Grid::from_fn(SIDE, SIDE, |x, y| {
                    let is_inside = inked.contains(&x) && inked.contains(&y);
                    ink = is_inside && ink != (rng.u8(..8) == 0);
                    u8::from(ink)
                })
            }
            Self::Periodic => {
                let words = random_bytes(rng, SIDE / 4, SIDE);
                Grid::from_fn(SIDE, SIDE, |x, y| words.row(y)[x % (4 + y % 5)])
            }
        }
    }
}

/// The calls of one kind.
#[derive(Default)]
struct Calls {
    seconds: Vec<f64>,
    /// The most heap that one held at once, beyond what was held before it.
    working_space: f64,
}

impl Calls {
    fn measure<R>(&mut self, call: impl FnOnce() -> R) -> R {
        let ((result, seconds), heap) = weighed(|| thread_timed(call));
        self.seconds.push(seconds);
        self.working_space = self.working_space.max(heap.peak);
        result
    }
}

/// A dictionary whose inserts and removes are measured.
struct Measured {
    dictionary: DynamicDictionary<u8>,
    ids: Vec<PatternId>,
    inserts: Calls,
    removes: Calls,
}

impl Measured {
    /// Inserts `patterns` at once, as loading a file does. That is not measured.
    fn new(profile: Profile, patterns: &[Grid<u8>]) -> Result<Self> {
        let mut dictionary = Builder::new().profile(profile).build_dynamic();
        let ids = dictionary.insert_many(patterns)?;
        dictionary.build_engines();
        let (inserts, removes) = Default::default();
        Ok(Self {
            dictionary,
            ids,
            inserts,
            removes,
        })
    }

    fn insert(&mut self, pattern: &Grid<u8>) -> Result<()> {
        self.ids
            .push(self.inserts.measure(|| self.dictionary.insert(pattern))?);
        self.dictionary.build_engines();
        Ok(())
    }

    fn remove(&mut self, place: usize) -> Result<()> {
        let id = self.ids.swap_remove(place);
        let was_there = self.removes.measure(|| self.dictionary.remove(id));
        ensure!(was_there, "a live pattern cannot be removed");
        self.dictionary.build_engines();
        Ok(())
    }

    fn calls(&self) -> [(&'static str, &Calls); 2] {
        [("insert", &self.inserts), ("remove", &self.removes)]
    }
}

/// The rows of the table, and the worst update of the profile that is being run.
struct Report {
    table: Table<8>,
    worst_seconds: f64,
    working_space: f64,
}

impl Report {
    fn add(&mut self, profile: Profile, run: &str, measured: &Measured) {
        for (
            call,
            Calls {
                seconds,
                working_space,
            },
        ) in measured.calls()
        {
            let worst = percentile(seconds, 1.0);
            self.worst_seconds = self.worst_seconds.max(worst);
            self.working_space = self.working_space.max(*working_space);
            self.table.push([
                name(profile),
                run.to_owned(),
                call.to_owned(),
                show::number(seconds.len() as f64),
                show::seconds(mean(seconds)),
                show::seconds(percentile(seconds, 0.99)),
                show::seconds(worst),
                show::bytes(*working_space),
            ]);
        }
    }
}

pub(super) fn run(profiles: &[Profile], seed: u64) -> Result<Vec<Check>> {
    let heading = [
        "Profile",
        "Run",
        "Call",
        "Calls",
        "Mean",
        "99th percentile",
        "Maximum",
        "Working space",
    ];
    let mut report = Report {
        table: Table::new(heading),
        worst_seconds: 0.0,
        working_space: 0.0,
    };
    let mut checks = Vec::new();
    for &profile in profiles {
        let rng = &mut Rng::with_seed(seed);
        checks.extend(replace(profile, rng, &mut report)?);
        for shape in [Shape::Random, Shape::Glyphs, Shape::Periodic] {
            checks.push(fill_and_empty(profile, shape, rng, &mut report)?);
        }
        let what = |figure| format!("updates, {}: {figure}", name(profile));
        let milliseconds = 1e3 * std::mem::take(&mut report.worst_seconds);
        let megabytes = std::mem::take(&mut report.working_space) / 1e6;
        checks.extend([
            Check::new(
                Timed,
                what("worst update, ms"),
                milliseconds,
                AtMost(MAX_MILLISECONDS),
            ),
            Check::new(
                Counted,
                what("most working space, MB"),
                megabytes,
                AtMost(MAX_MEGABYTES),
            ),
        ]);
    }
    println!("{}", report.table);
    Ok(checks)
}

/// Replaces at least a quarter of the random patterns of each size, which sets off the amortised steps.
fn replace(profile: Profile, rng: &mut Rng, report: &mut Report) -> Result<Vec<Check>> {
    let (mut trials, mut rebuild) = (Vec::new(), 0.0);
    for d in SIZES {
        let patterns: Vec<_> = (0..d).map(|_| Shape::Random.draw(rng)).collect();
        let built;
        (built, rebuild) = thread_timed(|| Builder::new().profile(profile).build(&patterns));
        drop(built?);
        trials.push(Measured::new(profile, &patterns)?);
    }
    // The sizes take turns, since the machine's speed drifts.
    for _ in 0..TURNS {
        for (d, measured) in SIZES.into_iter().zip(&mut trials) {
            for _ in 0..(d / 4).max(10_000) / TURNS {
                measured.remove(rng.usize(..d))?;
                measured.insert(&Shape::Random.draw(rng))?;
            }
        }
    }
    let [few, many] = SIZES.map(|d| show::number(d as f64));
    report.add(profile, &format!("replace among {few}"), &trials[0]);
    report.add(profile, &format!("replace among {many}"), &trials[1]);
    let most = if profile == Profile::Fast { 3.0 } else { 5.0 };
    let mut checks = Vec::new();
    for ((call, small), (_, large)) in trials[0].calls().into_iter().zip(trials[1].calls()) {
        let (small, large) = (mean(&small.seconds), mean(&large.seconds));
        let what = |figure| format!("updates, {}: {figure}", name(profile));
        checks.extend([
            Check::new(
                Timed,
                what(format!("mean {call} at d = {many} over {few}")),
                large / small,
                AtMost(most),
            ),
            Check::new(
                Timed,
                what(format!("rebuild over mean {call} at d = {many}")),
                rebuild / large,
                AtLeast(1000.0),
            ),
        ]);
    }
    Ok(checks)
}

/// Grows an empty dictionary to the larger size, and removes all its patterns in random order. The
/// check compares its heap at a tenth of that size, on the way down and on the way up.
fn fill_and_empty(
    profile: Profile,
    shape: Shape,
    rng: &mut Rng,
    report: &mut Report,
) -> Result<Check> {
    let (d, mut measured) = (SIZES[1], Measured::new(profile, &[])?);
    let mut heap_at_a_tenth = Vec::new();
    for step in 0..2 * d {
        if step < d {
            measured.insert(&shape.draw(rng))?;
        } else {
            measured.remove(rng.usize(..measured.ids.len()))?;
        }
        if measured.ids.len() == d / 10 {
            heap_at_a_tenth.push(measured.dictionary.heap_bytes() as f64);
        }
    }
    let shape = format!("{shape:?}").to_lowercase();
    report.add(profile, &format!("fill and empty, {shape}"), &measured);
    Ok(Check::new(
        Counted,
        format!(
            "updates, {}, {shape}: heap at a tenth, shrinking over growing",
            name(profile)
        ),
        heap_at_a_tenth[1] / heap_at_a_tenth[0],
        AtMost(1.5),
    ))
}
