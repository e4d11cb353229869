//! A shallow tree of random strings, and the deepest tree there is: one dot a string.
#![allow(
    missing_docs,
    reason = "criterion's macros define undocumented functions"
)]

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use witness_tree::{Name, WitnessTree};

const LEN: usize = 512;

fn calls(criterion: &mut Criterion) {
    let mut rng = fastrand::Rng::with_seed(1);
    let random: Vec<Vec<u8>> = (0..10_000)
        .map(|_| (0..LEN).map(|_| rng.u8(..4)).collect())
        .collect();
    let dots: Vec<Vec<u8>> = (0..LEN)
        .map(|dot| (0..LEN).map(|at| u8::from(at == dot)).collect())
        .collect();
    let mut group = criterion.benchmark_group("witness_tree");
    for (input, strings) in [("random", random), ("dots", dots)] {
        // The strings differ, and a freed name is given next, so name i always stands for string i.
        let kept = |name: Name, at: usize| strings[name.index()][at];
        let mut tree = WitnessTree::new(LEN);
        for string in &strings {
            assert!(tree.insert(string, &kept).unwrap().is_new());
        }
        println!("{input}: {} bytes a name", tree.heap_bytes() / tree.len());
        let mut any = || Name::new(rng.u32(..strings.len() as u32));
        group.bench_function(BenchmarkId::new("find", input), |b| {
            b.iter(|| tree.find(&strings[any().index()], &kept))
        });
        group.bench_function(BenchmarkId::new("witness", input), |b| {
            b.iter(|| tree.witness(any(), any()))
        });
        group.bench_function(BenchmarkId::new("remove_and_insert", input), |b| {
            b.iter(|| {
                let name = any();
                tree.remove(name);
                assert_eq!(
                    tree.insert(&strings[name.index()], &kept).unwrap().name(),
                    name
                );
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
