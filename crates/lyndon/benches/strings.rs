//! Each call on random, periodic and nearly periodic strings.
#![allow(
    missing_docs,
    reason = "criterion's macros define undocumented functions"
)]

use std::hint::black_box;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};

const LEN: usize = 384;

type Call = fn(&[u32]) -> usize;

fn calls(criterion: &mut Criterion) {
    let mut rng = fastrand::Rng::with_seed(1);
    let random: Vec<u32> = (0..LEN).map(|_| rng.u32(..256)).collect();
    let periodic: Vec<u32> = random[..23].iter().copied().cycle().take(LEN).collect();
    let near_miss = [&periodic[..LEN - 1], &[256]].concat();
    let calls: [(&str, Call); 6] = [
        ("period", lyndon::period),
        ("period_at_most", |string| {
            lyndon::period_at_most(string, LEN / 4).unwrap_or(0)
        }),
        ("least_rotation", lyndon::least_rotation),
        ("factors", |string| lyndon::factors(string).count()),
        ("long_run", |string| {
            lyndon::long_run(string, 256, 64).map_or(0, |run| run.end())
        }),
        ("runs_across", |string| {
            lyndon::runs_across(string, LEN / 2).len()
        }),
    ];
    let mut group = criterion.benchmark_group("lyndon");
    group.throughput(Throughput::Elements(LEN as u64));
    for (name, call) in calls {
        for (input, string) in [
            ("random", &random),
            ("periodic", &periodic),
            ("near_miss", &near_miss),
        ] {
            group.bench_function(BenchmarkId::new(name, input), |b| {
                b.iter(|| call(black_box(string)))
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(300));
    targets = calls
}
criterion_main!(benches);
