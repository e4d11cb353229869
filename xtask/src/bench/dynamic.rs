//! A dynamic dictionary: the cost of an update, and what many updates leave behind.

use anyhow::{Result, bail, ensure};
use fastrand::Rng;
use twod::{Builder, DynamicDictionary, Grid, PatternId, Profile};
use twod_benches::workloads::{AnyWorkload, Name, Source, random_bytes};

use crate::check::Basis::{Counted, Timed};
use crate::check::Bound::{AtLeast, AtMost};
use crate::check::Check;
use crate::measure::{mean, median, percentile, timed, weighed};
use crate::show::{self, Table};

/// The turns in which each size's updates are timed.
const TURNS: usize = 10;

fn name(profile: Profile) -> String {
    format!("{profile:?}").to_lowercase()
}

/// A dictionary with the ids of its patterns.
struct Changing {
    dictionary: DynamicDictionary<u8>,
    ids: Vec<PatternId>,
}

impl Changing {
    fn new(profile: Profile, patterns: &[Grid<u8>]) -> Result<Self> {
        let mut dictionary = Builder::new().profile(profile).build_dynamic();
        let ids = dictionary.insert_many(patterns)?;
        Ok(Self { dictionary, ids })
    }

    fn remove(&mut self, place: usize) -> Result<()> {
        ensure!(
            self.dictionary.remove(self.ids[place]),
            "a live pattern cannot be removed"
        );
        Ok(())
    }

    fn insert(&mut self, place: usize, pattern: &Grid<u8>) -> Result<()> {
        self.ids[place] = self.dictionary.insert(pattern)?;
        Ok(())
    }

    fn replace(&mut self, place: usize, pattern: &Grid<u8>) -> Result<()> {
        self.remove(place)?;
        self.insert(place, pattern)
    }
}

/// Times each insert and remove among d random patterns of 32², and a static build of them all.
pub(super) fn updates(profiles: &[Profile], seed: u64) -> Result<Vec<Check>> {
    const SIZES: [usize; 2] = [1000, 100_000];
    let mut table = Table::new([
        "Profile",
        "d",
        "Call",
        "Calls",
        "Mean",
        "99th percentile",
        "Maximum",
        "Rebuild",
    ]);
    let mut checks = Vec::new();
    for &profile in profiles {
        let rng = &mut Rng::with_seed(seed);
        let mut trials = Vec::new();
        for d in SIZES {
            let patterns: Vec<_> = (0..d).map(|_| random_bytes(rng, 32, 32)).collect();
            let (built, rebuild) = timed(|| Builder::new().profile(profile).build(&patterns));
            drop(built?);
            trials.push((
                Changing::new(profile, &patterns)?,
                rebuild,
                [Vec::new(), Vec::new()],
            ));
        }
        // The sizes take turns, since the machine's speed drifts.
        for _ in 0..TURNS {
            for (changing, _, calls) in &mut trials {
                time_updates(changing, rng, calls)?;
            }
        }
        let (mut means, rebuild) = (Vec::new(), trials[1].1);
        for (d, (_, rebuild, calls)) in SIZES.into_iter().zip(trials) {
            for (call, times) in ["insert", "remove"].iter().zip(&calls) {
                let [all, most, worst] =
                    [mean(times), percentile(times, 0.99), percentile(times, 1.0)]
                        .map(show::seconds);
                let [d, len] = [d, times.len()].map(|count| show::number(count as f64));
                table.push([
                    name(profile),
                    d,
                    call.to_string(),
                    len,
                    all,
                    most,
                    worst,
                    show::seconds(rebuild),
                ]);
            }
            means.push(calls.map(|times| mean(&times)));
        }
        let most = if profile == Profile::Fast { 3.0 } else { 5.0 };
        for (index, call) in ["insert", "remove"].iter().enumerate() {
            let (few, many) = (means[0][index], means[1][index]);
            let what = |figure| format!("updates, {}: {figure}", name(profile));
            checks.extend([
                Check::new(
                    Timed,
                    what(format!("mean {call} at d = 100,000 over 1,000")),
                    many / few,
                    AtMost(most),
                ),
                Check::new(
                    Timed,
                    what(format!("rebuild over mean {call} at d = 100,000")),
                    rebuild / many,
                    AtLeast(1000.0),
                ),
            ]);
        }
    }
    println!("{table}");
    Ok(checks)
}

/// Adds the seconds of each insert and of each remove, as random patterns are replaced. Over all turns a
/// quarter of them are at least, which is enough to set off the amortised steps.
fn time_updates(
    changing: &mut Changing,
    rng: &mut Rng,
    [inserts, removes]: &mut [Vec<f64>; 2],
) -> Result<()> {
    for _ in 0..(changing.ids.len() / 4).max(10_000) / TURNS {
        let (place, pattern) = (rng.usize(..changing.ids.len()), random_bytes(rng, 32, 32));
        let (removed, seconds) = timed(|| changing.remove(place));
        removes.push(removed.map(|()| seconds)?);
        let (inserted, seconds) = timed(|| changing.insert(place, &pattern));
        inserts.push(inserted.map(|()| seconds)?);
    }
    Ok(())
}

/// Compares a much changed dictionary with a static one of the same patterns.
pub(super) fn churn(profiles: &[Profile], source: &Source, rounds: u32) -> Result<Vec<Check>> {
    const MOST_PATTERNS: usize = 2000;
    let mut table = Table::new([
        "Workload",
        "d",
        "Profile",
        "Static scan",
        "Churned scan",
        "Static heap",
        "Churned heap",
    ]);
    let mut checks = Vec::new();
    for workload in [Name::Noise, Name::Glyphs] {
        if workload.needs_data() && source.data.is_none() {
            continue;
        }
        let AnyWorkload::Bytes(mut drawn) = source.load(workload)? else {
            bail!("{workload} is in colour");
        };
        drawn.patterns.truncate(MOST_PATTERNS);
        let (patterns, text) = (&drawn.patterns, drawn.text.view());
        for &profile in profiles {
            let (fixed, fixed_heap) = weighed(|| Builder::new().profile(profile).build(patterns));
            let (changed, changed_heap) = weighed(|| churned(profile, patterns, source.seed));
            let (fixed, changed) = (fixed?, changed?);
            let (mut fixed_times, mut changed_times) = (Vec::new(), Vec::new());
            for _ in 0..rounds {
                let (before, after) = (timed(|| fixed.count(text)), timed(|| changed.count(text)));
                ensure!(
                    before.0 == after.0,
                    "{workload} has {} matches, and {} after churn",
                    before.0,
                    after.0
                );
                fixed_times.push(before.1);
                changed_times.push(after.1);
            }
            let (fixed_time, changed_time) = (median(&fixed_times), median(&changed_times));
            table.push([
                workload.to_string(),
                show::number(patterns.len() as f64),
                name(profile),
                show::seconds(fixed_time),
                show::seconds(changed_time),
                show::bytes(fixed_heap.kept),
                show::bytes(changed_heap.kept),
            ]);
            let what =
                |figure| format!("churn, {workload}, {}: {figure} over static", name(profile));
            checks.push(Check::new(
                Timed,
                what("scan"),
                changed_time / fixed_time,
                AtMost(1.5),
            ));
            checks.push(Check::new(
                Counted,
                what("heap"),
                changed_heap.kept / fixed_heap.kept,
                AtMost(2.0),
            ));
        }
    }
    println!("{table}");
    Ok(checks)
}

/// Starts with three times as many near copies, replaces each, puts `patterns` in random
/// places among them, and removes the rest.
fn churned(profile: Profile, patterns: &[Grid<u8>], seed: u64) -> Result<DynamicDictionary<u8>> {
    let rng = &mut Rng::with_seed(seed);
    let near_copy = |rng: &mut Rng| {
        let mut copy = patterns[rng.usize(..patterns.len())].clone();
        for y in 0..copy.height() {
            let x = rng.usize(..copy.width());
            copy.row_mut(y)[x] ^= 1;
        }
        copy
    };
    let first: Vec<_> = (0..3 * patterns.len()).map(|_| near_copy(rng)).collect();
    let mut changing = Changing::new(profile, &first)?;
    let mut places: Vec<usize> = (0..first.len()).collect();
    rng.shuffle(&mut places);
    for &place in &places {
        changing.replace(place, &near_copy(rng))?;
    }
    rng.shuffle(&mut places);
    for (index, &place) in places.iter().enumerate() {
        match patterns.get(index) {
            Some(pattern) => changing.replace(place, pattern)?,
            None => changing.remove(place)?,
        }
    }
    Ok(changing.dictionary)
}

/// Watches the heap through a million replacements among 100 random patterns of 8².
pub(super) fn cycles(profiles: &[Profile], seed: u64) -> Result<Vec<Check>> {
    const STAGES: usize = 10;
    const CYCLES_A_STAGE: usize = 100_000;
    let mut table = Table::new([
        "Profile",
        "Peak heap, first tenth",
        "Peak heap, last tenth",
        "Time a cycle",
    ]);
    let mut checks = Vec::new();
    for &profile in profiles {
        let rng = &mut Rng::with_seed(seed);
        let patterns: Vec<_> = (0..100).map(|_| random_bytes(rng, 8, 8)).collect();
        let (changing, heap) = weighed(|| Changing::new(profile, &patterns));
        let (mut changing, mut held, mut peaks, mut seconds) =
            (changing?, heap.kept, Vec::new(), 0.0);
        for _ in 0..STAGES {
            let cycle = |_| changing.replace(rng.usize(..patterns.len()), &random_bytes(rng, 8, 8));
            let ((outcome, time), heap) =
                weighed(|| timed(|| (0..CYCLES_A_STAGE).try_for_each(cycle)));
            outcome?;
            peaks.push(held + heap.peak);
            held += heap.kept;
            seconds += time;
        }
        let (first, last) = (peaks[0], peaks[STAGES - 1]);
        let each = show::seconds(seconds / (STAGES * CYCLES_A_STAGE) as f64);
        table.push([name(profile), show::bytes(first), show::bytes(last), each]);
        let what = format!(
            "cycles, {}: peak heap of the last tenth over the first",
            name(profile)
        );
        checks.push(Check::new(Counted, what, last / first, AtMost(1.1)));
    }
    println!("{table}");
    Ok(checks)
}
