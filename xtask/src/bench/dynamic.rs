//! A dynamic dictionary: what many updates leave behind.

use anyhow::{Result, bail, ensure};
use fastrand::Rng;
use twod::{Builder, Dictionary, DynamicDictionary, Grid, PatternId, Profile};
use twod_benches::workloads::{AnyWorkload, Name, Source, random_bytes};

use crate::check::Basis::{Counted, Timed};
use crate::check::Bound::AtMost;
use crate::check::Check;
use crate::measure::{median, timed, weighed};
use crate::show::{self, Table};

pub(super) fn name(profile: Profile) -> String {
    format!("{profile:?}").to_lowercase()
}

/// A dictionary whose linear engines are built, with the ids of its patterns.
struct Changing {
    dictionary: DynamicDictionary<u8>,
    ids: Vec<PatternId>,
}

impl Changing {
    fn new(profile: Profile, patterns: &[Grid<u8>]) -> Result<Self> {
        let mut dictionary = Builder::new().profile(profile).build_dynamic();
        let ids = dictionary.insert_many(patterns)?;
        dictionary.build_engines();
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

/// Compares a much changed dictionary with a static one and a new dynamic one of the same patterns.
/// Their heaps are taken with all linear engines built, which is the most that searches can leave.
pub(super) fn churn(profiles: &[Profile], source: &Source, rounds: u32) -> Result<Vec<Check>> {
    const MOST_PATTERNS: usize = 2000;
    let mut table = Table::new([
        "Workload",
        "d",
        "Profile",
        "Static scan",
        "Churned scan",
        "Static heap",
        "New dynamic heap",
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
            let (fixed, fixed_heap) = weighed(|| {
                let built = Builder::new().profile(profile).build(patterns);
                built.inspect(Dictionary::build_engines)
            });
            let (fresh, fresh_heap) =
                weighed(|| Changing::new(profile, patterns).map(|new| new.dictionary));
            let (changed, changed_heap) = weighed(|| churned(profile, patterns, source.seed));
            let (fixed, _, changed) = (fixed?, fresh?, changed?);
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
                show::bytes(fresh_heap.kept),
                show::bytes(changed_heap.kept),
            ]);
            let what = |figure| format!("churn, {workload}, {}: {figure}", name(profile));
            checks.push(Check::new(
                Timed,
                what("scan over static"),
                changed_time / fixed_time,
                AtMost(1.5),
            ));
            checks.push(Check::new(
                Counted,
                what("heap over static"),
                changed_heap.kept / fixed_heap.kept,
                AtMost(2.0),
            ));
            checks.push(Check::new(
                Counted,
                what("heap over new dynamic"),
                changed_heap.kept / fresh_heap.kept,
                AtMost(1.5),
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
    const CYCLES_PER_STAGE: usize = 100_000;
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
                weighed(|| timed(|| (0..CYCLES_PER_STAGE).try_for_each(cycle)));
            outcome?;
            peaks.push(held + heap.peak);
            held += heap.kept;
            seconds += time;
        }
        let (first, last) = (peaks[0], peaks[STAGES - 1]);
        let each = show::seconds(seconds / (STAGES * CYCLES_PER_STAGE) as f64);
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
