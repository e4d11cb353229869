//! What searches of run-length and LZ78 texts add to a dictionary: its heap, and the cost of updates.

use anyhow::{Result, ensure};
use fastrand::Rng;
use twod::{Builder, CompressedIter, Grid, Lz78Grid, Profile, RunGrid, Search};
use twod_benches::compressed::{inked_crops, random_runs};
use twod_benches::workloads::{mosaic, random_bytes};

use crate::check::{Basis, Bound, Check};
use crate::measure::{median, timed, weighed};
use crate::show::{Table, bytes, number, seconds};

/// The cells of each dictionary whose heap is weighed: 4.2 MB.
const CELLS: usize = 1 << 22;
/// The side of the patterns, unless a case has another.
const SIDE: usize = 32;

enum Text {
    Runs(RunGrid<u8>),
    Lz78(Lz78Grid<u8>),
}

impl Text {
    fn find<'a>(&'a self, search: Search<'a, u8>) -> CompressedIter<'a, u8> {
        match self {
            Self::Runs(text) => search.find_iter_runs(text),
            Self::Lz78(text) => search.find_iter_lz78(text),
        }
    }
}

pub(super) fn run(profiles: &[Profile], seed: u64) -> Result<Vec<Check>> {
    let mut checks = heap(profiles, seed)?;
    checks.extend(updates(profiles, seed)?);
    Ok(checks)
}

/// A pattern of Case I: each row repeats a random word of a quarter of its width.
fn periodic_rows(rng: &mut Rng, side: usize) -> Grid<u8> {
    let words = random_bytes(rng, side / 4, side);
    Grid::from_fn(side, side, |x, y| words.row(y)[x % (side / 4)])
}

fn describe(patterns: &[Grid<u8>]) -> String {
    let (count, side) = (number(patterns.len() as f64), patterns[0].width());
    format!("{count} of {side}×{side}")
}

/// The heap before and after a first search, with each way to search.
fn heap(profiles: &[Profile], seed: u64) -> Result<Vec<Check>> {
    let rng = &mut Rng::with_seed(seed);
    let mut cases = Vec::new();
    for side in [128, SIDE] {
        let patterns = (0..CELLS / (side * side)).map(|_| periodic_rows(rng, side));
        let patterns: Vec<_> = patterns.collect();
        let text = Lz78Grid::from_view(mosaic(rng, &patterns, 1024, 1024).view())?;
        cases.push(("LZ78", patterns, Text::Lz78(text), false));
    }
    // The sparse text is the short runs' with a wide blank margin, so both hold every pattern.
    let short = RunGrid::from_view(random_runs(rng, 1024, 4).view())?;
    let mut sparse = RunGrid::builder(1_000_000)?;
    for y in 0..short.height() {
        (short.runs(y)).try_for_each(|(cell, len)| sparse.push(cell, len as u64))?;
        sparse.end_row_with(0)?;
    }
    let crops = inked_crops(rng, &short, &[(SIDE, SIDE)], CELLS / (SIDE * SIDE));
    cases.push((
        "sparse runs",
        crops.clone(),
        Text::Runs(sparse.finish()?),
        false,
    ));
    cases.push(("short runs, decoded", crops, Text::Runs(short), true));

    let mut table = Table::new([
        "Text",
        "Patterns",
        "Profile",
        "Heap before",
        "After",
        "Of that, not linear engines",
        "Peak of a later search",
        "First search",
        "Later search",
    ]);
    let (mut most_for_runs, mut most_otherwise) = (0.0_f64, 0.0_f64);
    for (name, patterns, text, decodes) in &cases {
        for &profile in profiles {
            let build = || Builder::new().profile(profile).build(patterns);
            let (dictionary, before) = weighed(build);
            let dictionary = dictionary?;
            let search = || text.find(dictionary.search()).count();
            let ((matches, first), first_time) = timed(|| weighed(search));
            let ((_, later), later_time) = timed(|| weighed(search));
            ensure!(
                matches > 0 && text.find(dictionary.search()).decodes_rows() == *decodes,
                "{name} is not searched in the way that it was made for"
            );
            // A dictionary that has built all its engines shows what else a search adds.
            let unsearched = build()?;
            unsearched.build_engines();
            dictionary.build_engines();
            let added = dictionary.heap_bytes() as f64 - unsearched.heap_bytes() as f64;
            let most = match (text, decodes) {
                (Text::Runs(_), false) => &mut most_for_runs,
                _ => &mut most_otherwise,
            };
            *most = most.max(added / patterns.len() as f64);
            table.push([
                (*name).to_owned(),
                describe(patterns),
                format!("{profile:?}").to_lowercase(),
                bytes(before.kept),
                bytes(before.kept + first.kept),
                bytes(added),
                bytes(later.peak),
                seconds(first_time),
                seconds(later_time),
            ]);
        }
    }
    println!("{table}");
    let check = |way, bytes, most| {
        let what = format!("compressed: bytes a pattern kept by a search {way}");
        Check::new(Basis::Counted, what, bytes, Bound::AtMost(most))
    };
    Ok(vec![
        check("over runs", most_for_runs, 64.0),
        check("of LZ78 or of decoded rows", most_otherwise, 0.0),
    ])
}

/// The search of a small text after each of many replacements, beside that search without one.
fn updates(profiles: &[Profile], seed: u64) -> Result<Vec<Check>> {
    const ROUNDS: usize = 200;
    let mut table = Table::new([
        "Profile",
        "Patterns",
        "Text",
        "Search",
        "After an update",
        "Slowest update",
        "Peak heap of an update",
    ]);
    let (mut slowest_search, mut slowest_update, mut highest_peak) = (0.0_f64, 0.0_f64, 0.0_f64);
    for &profile in profiles {
        for (count, side) in [(4000, SIDE), (100_000, 16)] {
            let rng = &mut Rng::with_seed(seed);
            let patterns: Vec<_> = (0..count).map(|_| periodic_rows(rng, side)).collect();
            let mut dictionary = Builder::new().profile(profile).build_dynamic();
            let mut ids = dictionary.insert_many(&patterns)?.into_iter();
            // One copy of the last pattern, which stays, in a blank strip.
            let cell = |x, y| patterns[count - 1].view().get(x, y).unwrap_or(0);
            let strip = |width| Grid::from_fn(width, side, cell);
            let texts = [
                ("runs", Text::Runs(RunGrid::from_view(strip(4000).view())?)),
                ("LZ78", Text::Lz78(Lz78Grid::from_view(strip(64).view())?)),
            ];
            for (name, text) in texts {
                let time_search = |search: Search<'_, u8>| {
                    let ((decodes, matches), time) = timed(|| {
                        let found = text.find(search);
                        (found.decodes_rows(), found.count())
                    });
                    ensure!(
                        !decodes && matches == 1,
                        "the {name} text is decoded, or missed"
                    );
                    Ok(time)
                };
                time_search(dictionary.search())?;
                let (mut steady, mut after, mut time, mut peak) = (vec![], vec![], 0.0, 0.0);
                for id in ids.by_ref().take(ROUNDS) {
                    let new = periodic_rows(rng, side);
                    let ((inserted, heap), elapsed) = timed(|| {
                        weighed(|| dictionary.insert(&new).map(|_| dictionary.remove(id)))
                    });
                    ensure!(inserted?, "a pattern was lost");
                    (time, peak) = (elapsed.max(time), heap.peak.max(peak));
                    after.push(time_search(dictionary.search())?);
                    steady.push(time_search(dictionary.search())?);
                }
                slowest_search = slowest_search.max(median(&after) / median(&steady));
                (slowest_update, highest_peak) = (slowest_update.max(time), highest_peak.max(peak));
                table.push([
                    format!("{profile:?}").to_lowercase(),
                    describe(&patterns),
                    name.to_owned(),
                    seconds(median(&steady)),
                    seconds(median(&after)),
                    seconds(time),
                    bytes(peak),
                ]);
            }
        }
    }
    println!("An update inserts one pattern and removes another. Searches are medians.\n\n{table}");
    let check = |basis, what, figure, most| {
        Check::new(
            basis,
            format!("compressed: {what}"),
            figure,
            Bound::AtMost(most),
        )
    };
    Ok(vec![
        check(
            Basis::Timed,
            "a search after an update over one without",
            slowest_search,
            5.0,
        ),
        check(
            Basis::Timed,
            "slowest update in ms",
            1e3 * slowest_update,
            100.0,
        ),
        check(
            Basis::Counted,
            "peak heap of an update in MB",
            highest_peak / 1e6,
            16.0,
        ),
    ])
}
