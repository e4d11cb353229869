//! Building, searching and updating, beside other crates where they take the alphabet.
#![allow(
    missing_docs,
    reason = "criterion's macros define undocumented functions"
)]

use std::collections::BTreeSet;
use std::time::Duration;

use ac1d::{Automaton, DynamicAutomaton, PatternId};
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;

const LENGTH: usize = 32;
const TEXT_LEN: usize = 1 << 20;

type Shape = fn(&mut Rng) -> [u32; LENGTH];

/// Many distinct symbols; two letters; and runs of one letter, whose links all depend on each other.
const SHAPES: [(&str, Shape); 3] = [
    ("names", |rng| std::array::from_fn(|_| rng.u32(..1 << 22))),
    ("binary", |rng| std::array::from_fn(|_| rng.u32(..2))),
    ("periodic", |rng| {
        let odd = rng.usize(..LENGTH);
        std::array::from_fn(|at| if at == odd { rng.u32(..) } else { 0 })
    }),
];

/// A dictionary in which patterns are replaced at random.
struct Churn {
    automaton: DynamicAutomaton<u32>,
    ids: Vec<PatternId>,
    shape: Shape,
    rng: Rng,
}

impl Churn {
    fn new(shape: Shape, patterns: usize) -> Self {
        let (mut automaton, mut rng) = (DynamicAutomaton::new(), Rng::with_seed(1));
        let ids = (0..patterns)
            .map(|_| automaton.insert(&shape(&mut rng)).unwrap())
            .collect();
        Self {
            automaton,
            ids,
            shape,
            rng,
        }
    }

    fn replace_one(&mut self) {
        let place = self.rng.usize(..self.ids.len());
        self.automaton.remove(self.ids[place]);
        self.ids[place] = self.automaton.insert(&(self.shape)(&mut self.rng)).unwrap();
    }

    fn patterns(&self) -> Vec<Vec<u32>> {
        self.ids
            .iter()
            .filter_map(|&id| self.automaton.pattern(id))
            .collect()
    }
}

fn build(criterion: &mut Criterion) {
    for (name, shape) in SHAPES {
        let patterns = Churn::new(shape, 100_000).patterns();
        criterion.bench_function(&format!("build/{name}/100000"), |b| {
            b.iter(|| Automaton::new(&patterns))
        });
    }
}

fn update(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("remove_and_insert");
    for (name, shape) in SHAPES {
        for patterns in [1000, 100_000] {
            let mut churn = Churn::new(shape, patterns);
            group.bench_function(BenchmarkId::new(name, patterns), |b| {
                b.iter(|| churn.replace_one())
            });
        }
    }
}

fn search_after_churn(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("search_after_churn");
    group.throughput(Throughput::Elements(TEXT_LEN as u64));
    for (name, shape) in SHAPES {
        let mut churn = Churn::new(shape, 10_000);
        (0..100_000).for_each(|_| churn.replace_one());
        let (patterns, mut rng) = (churn.patterns(), Rng::with_seed(2));
        // A quarter of the text is patterns; the rest is of their kind.
        let piece = |_| {
            if rng.u8(..4) == 0 {
                patterns[rng.usize(..patterns.len())].clone()
            } else {
                shape(&mut rng).to_vec()
            }
        };
        let text: Vec<u32> = (0..TEXT_LEN / LENGTH).flat_map(piece).collect();
        let fixed = Automaton::new(&patterns).unwrap();
        assert_eq!(fixed.count(&text), churn.automaton.count(&text));
        println!(
            "{name}: static heap {}, dynamic {}",
            fixed.heap_bytes(),
            churn.automaton.heap_bytes()
        );
        group.bench_function(BenchmarkId::new("static", name), |b| {
            b.iter(|| fixed.count(&text))
        });
        group.bench_function(BenchmarkId::new("dynamic", name), |b| {
            b.iter(|| churn.automaton.count(&text))
        });
        group.bench_function(BenchmarkId::new("dynamic_just_updated", name), |b| {
            b.iter(|| {
                let id = churn.automaton.insert(&patterns[0]).unwrap();
                churn.automaton.remove(id);
                churn.automaton.count(&text)
            })
        });
    }
}

fn search_bytes(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("search_bytes");
    group.throughput(Throughput::Bytes(TEXT_LEN as u64));
    for letters in [4, 256] {
        let mut rng = Rng::with_seed(3);
        let text: Vec<u8> = (0..TEXT_LEN).map(|_| rng.u32(..letters) as u8).collect();
        let patterns: BTreeSet<&[u8]> = (0..10_000)
            .map(|_| &text[rng.usize(..TEXT_LEN - LENGTH)..][..LENGTH])
            .collect();
        let ours = Automaton::new(&patterns).unwrap();
        let nfa = aho_corasick::AhoCorasick::new(&patterns).unwrap();
        let array = daachorse::DoubleArrayAhoCorasick::<u32>::new(&patterns).unwrap();
        println!(
            "{letters} letters: heap of ac1d {}, aho-corasick {}, daachorse {}",
            ours.heap_bytes(),
            nfa.memory_usage(),
            array.heap_bytes()
        );
        let searches: [(&str, &dyn Fn() -> usize); 3] = [
            ("ac1d", &|| ours.count(&text)),
            ("aho-corasick", &|| nfa.find_overlapping_iter(&text).count()),
            ("daachorse", &|| array.find_overlapping_iter(&text).count()),
        ];
        for (name, search) in searches {
            assert_eq!(search(), ours.count(&text));
            group.bench_function(BenchmarkId::new(name, letters), |b| b.iter(search));
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(400));
    targets = build, update, search_after_churn, search_bytes
}
criterion_main!(benches);
