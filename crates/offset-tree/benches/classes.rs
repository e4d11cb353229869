//! Searching and updating, with an LCM that fits a word and one far past it.
#![allow(
    missing_docs,
    reason = "criterion's macros define undocumented functions"
)]

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use offset_tree::{LyndonWord, OffsetTree};

fn calls(criterion: &mut Criterion) {
    let mut rng = fastrand::Rng::with_seed(1);
    let short: Vec<u32> = (0..30).map(|_| rng.u32(1..=8)).collect();
    let primes: Vec<u32> = (2..)
        .filter(|&n| (2..n).all(|factor| n % factor != 0))
        .take(30)
        .collect();
    let mut group = criterion.benchmark_group("offset_tree");
    for (input, periods) in [("short_periods", short), ("30_primes", primes)] {
        let stacks: Vec<Vec<u32>> = (0..10_000)
            .map(|_| periods.iter().map(|&period| rng.u32(..period)).collect())
            .collect();
        let phases = |id: usize| stacks[id].iter().copied();
        let mut tree = OffsetTree::new(&periods).unwrap();
        for id in 0..stacks.len() {
            tree.insert(phases(id), id).unwrap();
        }
        let mut scratch = LyndonWord::default();
        group.bench_function(BenchmarkId::new("find_iter", input), |b| {
            b.iter(|| {
                assert_ne!(
                    tree.find_iter(phases(rng.usize(..stacks.len())), 0..256, &mut scratch)
                        .count(),
                    0
                )
            })
        });
        group.bench_function(BenchmarkId::new("remove_and_insert", input), |b| {
            b.iter(|| {
                let id = rng.usize(..stacks.len());
                tree.remove(phases(id), &id).unwrap();
                tree.insert(phases(id), id)
            })
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(300));
    targets = calls
}
criterion_main!(benches);
