//! Criterion's view of the workloads, to compare one commit with another:
//! `cargo bench -p twod-benches -- screen/scan`. The public data is read from `$TWOD_DATA`.

use std::cell::LazyCell;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode};
use twod::{Builder, Engine, Pattern, Profile, Symbol};
use twod_benches::peers::{Deadline, Peer};
use twod_benches::workloads::{AnyWorkload, Name, Source, Workload, data_folder};

type Group<'a> = BenchmarkGroup<'a, WallTime>;

fn main() -> anyhow::Result<()> {
    let source = Source {
        data: data_folder(),
        seed: 0,
    };
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    for &name in Name::ALL
        .iter()
        .filter(|name| source.data.is_some() || !name.needs_data())
    {
        let mut group = criterion.benchmark_group(name.as_str());
        group.sampling_mode(SamplingMode::Flat);
        match source.load(name)? {
            AnyWorkload::Bytes(workload) => add(&mut group, name, &workload),
            AnyWorkload::Colour(workload) => add(&mut group, name, &workload),
        }
    }
    criterion.final_summary();
    Ok(())
}

/// Dictionaries are built only for the benchmarks that the command line chooses.
fn add<T: Symbol>(group: &mut Group<'_>, name: Name, workload: &Workload<T>) {
    let mut variants = vec![("fast", Builder::new())];
    // With a pass for each of 97 widths, the others would take minutes here.
    if !matches!(name, Name::Mixed | Name::MixedBlind) {
        variants.push(("small", Builder::new().profile(Profile::Small)));
        variants.push(("linear", Builder::new().engine(Engine::Linear)));
    }
    // A peer's count, where one of them is quick enough to give it.
    let expected = LazyCell::new(|| {
        let able = Peer::ALL
            .into_iter()
            .filter(|peer| workload.masks.is_none() || peer.obeys_masks());
        able.filter_map(|peer| peer.build(workload).ok())
            .find_map(|peer| {
                peer.count(&workload.text, Deadline::after(Duration::from_secs(10)))
                    .ok()
            })
    });
    for (variant, builder) in variants {
        let build = || {
            let patterns = workload.views().map(|(cells, mask)| {
                mask.map_or(Pattern::new(cells), |fixed| Pattern::masked(cells, fixed))
            });
            builder
                .build(patterns)
                .expect("a workload's patterns are valid")
        };
        group.bench_function(format!("build/{variant}"), |bencher| bencher.iter(build));
        let dictionary = LazyCell::new(build);
        group.bench_function(format!("scan/{variant}"), |bencher| {
            let (dictionary, expected) = (&*dictionary, expected.expect("a peer finishes"));
            bencher.iter(|| assert_eq!(dictionary.count(workload.text.view()), expected));
        });
    }
}
