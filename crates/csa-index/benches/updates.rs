//! The cost of updates, and the heap, while a collection's strings are replaced at random.
//!
//! Arguments: `STRINGS[,CYCLES[,LEN]]` for each run. A cycle removes one string and inserts one.
//! Costs are amortised, so every call is timed, and a run has as many cycles as strings unless it
//! is told otherwise: fewer would miss the largest rebuilds.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use csa_index::{DynamicIndex, Error, Index};
use fastrand::Rng;

const DEFAULT_LEN: usize = 1024;
const DEFAULT_RUNS: [&str; 2] = ["1000,4000", "10000"];

/// Runs of 200 colours, as in a drawn image.
fn string(rng: &mut Rng, len: usize) -> Vec<u32> {
    let mut colour = 0;
    let mut next = |place: usize| {
        if place == 0 || rng.u8(..4) == 0 {
            colour = rng.u32(..200) * 0x01_0307;
        }
        colour
    };
    (0..len).map(&mut next).collect()
}

fn timed<T>(times: &mut Vec<Duration>, call: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = call();
    times.push(start.elapsed());
    result
}

fn report(name: &str, mut times: Vec<Duration>) {
    times.sort_unstable();
    let mean = times.iter().sum::<Duration>() / times.len() as u32;
    let (percentile, most) = (times[times.len() * 99 / 100], times[times.len() - 1]);
    println!("  {name}: mean {mean:.1?}, 99th percentile {percentile:.1?}, maximum {most:.1?}");
}

fn churn(count: usize, cycles: usize, len: usize) -> Result<(), Error> {
    println!("{count} strings of {len} symbols, {cycles} cycles");
    let rng = &mut Rng::with_seed(0);
    let mut strings: Vec<Vec<u32>> = (0..count).map(|_| string(rng, len)).collect();
    let mut index = DynamicIndex::new();
    let mut ids = index.insert_many(&strings)?;
    let (mut inserts, mut removes, mut most_heap) = (Vec::new(), Vec::new(), [0; 2]);
    for cycle in 0..cycles {
        let slot = rng.usize(..count);
        assert!(timed(&mut removes, || index.remove(ids[slot])));
        strings[slot] = string(rng, len);
        ids[slot] = timed(&mut inserts, || index.insert(&strings[slot]))?;
        let half = &mut most_heap[2 * cycle / cycles];
        *half = index.heap_bytes().max(*half);
    }
    for (&id, string) in ids.iter().zip(&strings).step_by(count.div_ceil(100)) {
        assert_eq!(&index.extract(id, ..)?, string);
    }
    report("insert", inserts);
    report("remove", removes);
    let static_heap = Index::new(&strings.concat())?.heap_bytes();
    let [early, late] = most_heap.map(|heap| heap as f64 / static_heap as f64);
    println!(
        "  most heap over a static index's {static_heap} bytes: \
         {early:.2} in the first half, {late:.2} in the second"
    );
    Ok(())
}

fn run(argument: &str) -> Result<(), Box<dyn std::error::Error>> {
    let numbers = argument
        .split(',')
        .map(str::parse::<std::num::NonZeroUsize>);
    let numbers: Vec<usize> = numbers
        .map(|n| n.map(usize::from))
        .collect::<Result<_, _>>()?;
    Ok(match numbers[..] {
        [count] => churn(count, count, DEFAULT_LEN),
        [count, cycles] => churn(count, cycles, DEFAULT_LEN),
        [count, cycles, len] => churn(count, cycles, len),
        _ => return Err("expected STRINGS[,CYCLES[,LEN]]".into()),
    }?)
}

fn main() -> ExitCode {
    // Only `cargo bench` passes this flag. Under `cargo test` one small run is enough.
    let benching = std::env::args().any(|argument| argument == "--bench");
    let mut runs: Vec<String> = std::env::args().skip(1).collect();
    runs.retain(|argument| !argument.starts_with('-'));
    if runs.is_empty() {
        let defaults = if benching {
            &DEFAULT_RUNS[..]
        } else {
            &["20,40,64"]
        };
        runs.extend(defaults.iter().map(|run| run.to_string()));
    }
    for argument in runs {
        if let Err(error) = run(&argument) {
            eprintln!("{argument}: {error}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
