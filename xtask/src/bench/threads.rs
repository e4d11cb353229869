//! Two threads against one, over searches that follow each other without a pause.
//!
//! A system may take milliseconds to give a thread that has slept a core of its own, which is as
//! long as one of these searches. The `threads` row of a workload's table includes that wait.

use anyhow::{Result, ensure};
use twod::{Dictionary, Symbol};
use twod_benches::workloads::{AnyWorkload, Name, Source, Workload};

use crate::check::{Basis, Bound, Check};
use crate::measure::{median, timed};
use crate::show::{self, Table};

const SEARCHES_A_ROUND: u32 = 20;

pub(super) fn run(source: &Source, rounds: u32) -> Result<Vec<Check>> {
    let mut table = Table::new(["Workload", "One thread", "Two threads"]);
    let mut checks = Vec::new();
    for name in [Name::Tiles, Name::Glyphs] {
        let [one, two] = match source.load(name)? {
            AnyWorkload::Bytes(workload) => seconds_a_search(&workload, rounds),
            AnyWorkload::Colour(workload) => seconds_a_search(&workload, rounds),
        }?;
        table.push([name.to_string(), show::seconds(one), show::seconds(two)]);
        let what = format!("threads, {name}: speed of two over one");
        checks.push(Check::new(
            Basis::Timed,
            what,
            one / two,
            Bound::AtLeast(1.6),
        ));
    }
    println!("{table}");
    Ok(checks)
}

/// On one thread, and on two.
fn seconds_a_search<T: Symbol>(workload: &Workload<T>, rounds: u32) -> Result<[f64; 2]> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    let (dictionary, text) = (Dictionary::new(&workload.patterns)?, workload.text.view());
    let expected = dictionary.count(text);
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..rounds {
        for (parallel, times) in [false, true].into_iter().zip(&mut times) {
            let search = dictionary.search().parallel(parallel);
            let round = || (0..SEARCHES_A_ROUND).all(|_| search.count(text) == expected);
            let (agree, seconds) = timed(|| pool.install(round));
            ensure!(agree, "the counts differ");
            times.push(seconds / f64::from(SEARCHES_A_ROUND));
        }
    }
    Ok(times.map(|times| median(&times)))
}
