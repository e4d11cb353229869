//! The heap, by a counting allocator.

use twod_core::{Case, Pattern, Profile, Slot, StaticMatcher};
use twod_dynamic::DynamicMatcher;
use twod_grid::Grid;
use twod_testkit::Rng;

use crate::{PROFILES, noise};

type Shape = fn(&mut Rng) -> Grid<u8>;
/// A shape, its case, and the numbers of patterns at the peak and afterwards.
type Kind = (Shape, Case, usize, usize);

fn stripes(rng: &mut Rng) -> Grid<u8> {
    let words = noise(rng, 8, 32);
    Grid::from_fn(32, 32, |x, y| words.row(y)[x % (3 + y % 6)])
}

/// Like glyphs: bilevel, with many rows that other patterns have too.
fn strokes(rng: &mut Rng) -> Grid<u8> {
    let mut ink = 0;
    Grid::from_fn(16, 16, |_, _| {
        ink ^= u8::from(rng.u8(..5) == 0);
        ink
    })
}

/// Rows that differ but compress to next to nothing, so that the tables are most of the heap.
fn dots(rng: &mut Rng) -> Grid<u8> {
    Grid::from_fn(32, 32, |_, _| u8::from(rng.u8(..10) == 0))
}

/// Replaces patterns at random, first among `peak` of them and then among `settled`, and returns the
/// largest ratio of the heap to the static matcher's that is seen on the way. With `is_searched` the engine
/// is built all along, and the ratio is to a new dynamic matcher's heap.
fn worst_ratio(profile: Profile, (shape, case, peak, settled): Kind, is_searched: bool) -> f64 {
    let rng = &mut Rng::with_seed(1);
    let mut live: Vec<(Slot, Grid<u8>)> = Vec::with_capacity(peak);
    let mut matcher = DynamicMatcher::new(profile);
    let (mut counted, mut worst) = (0, 0.0);
    for (round, patterns) in [peak; 3].into_iter().chain([settled; 5]).enumerate() {
        for _ in 0..patterns / 2 + round {
            loop {
                let pattern = shape(rng);
                let gone: Vec<_> = (patterns..=live.len())
                    .map(|_| live.swap_remove(rng.usize(..live.len())))
                    .collect();
                let mut slot = Slot::default();
                counted += allocation_counter::measure(|| {
                    assert!(gone.iter().all(|&(slot, _)| matcher.remove(slot)));
                    slot = matcher.insert(Pattern::searched(pattern.view())).unwrap();
                    if is_searched {
                        matcher.build_engines();
                    }
                })
                .bytes_current;
                live.push((slot, pattern));
                if live.len() == patterns {
                    break;
                }
            }
        }
        assert_eq!(matcher.patterns_in(case), patterns);
        assert!(
            counted.abs_diff(matcher.heap_bytes() as i64) <= counted as u64 / 100,
            "{counted} against {}",
            matcher.memory_usage()
        );
        let patterns: Vec<_> = live
            .iter()
            .map(|(_, pattern)| Pattern::searched(pattern.view()))
            .collect();
        let fresh = if is_searched {
            let mut fresh = DynamicMatcher::new(profile);
            fresh.insert_many(&patterns).unwrap();
            fresh.build_engines();
            fresh.heap_bytes()
        } else {
            StaticMatcher::new(profile, &patterns).unwrap().heap_bytes()
        };
        let ratio = counted as f64 / fresh as f64;
        worst = ratio.max(worst);
    }
    worst
}

const KINDS: [Kind; 6] = [
    (|rng| noise(rng, 32, 32), Case::IIb, 200, 60),
    (
        |rng| Grid::from_fn(32, 32, |_, _| rng.u8(..2)),
        Case::IIb,
        150,
        130,
    ),
    (strokes, Case::IIb, 400, 300),
    (dots, Case::IIb, 120, 80),
    (|rng| noise(rng, 32, 32), Case::IIa, 30, 12),
    (stripes, Case::I, 60, 20),
];

#[test]
fn the_heap_after_churn_is_within_twice_the_static_one() {
    for profile in PROFILES {
        let ratios = KINDS.map(|kind| worst_ratio(profile, kind, false));
        println!("{profile:?}: {ratios:.2?}");
        assert!(ratios.iter().all(|&ratio| ratio <= 2.0));
    }
}

#[test]
fn an_engine_in_use_gives_back_the_room_of_removed_patterns() {
    let ratios = KINDS.map(|kind| worst_ratio(Profile::Fast, kind, true));
    println!("{ratios:.2?}");
    assert!(ratios.iter().all(|&ratio| ratio <= 1.35));
}

/// Replaces one of `patterns` in each cycle, and checks that the heap's peak in the first tenth of them
/// is not passed by more than hashing and the shards' phases explain.
fn assert_steady(profile: Profile, shape: Shape, patterns: u32, cycles: u32) {
    let (rng, mut matcher) = (&mut Rng::with_seed(2), DynamicMatcher::new(profile));
    let mut churn = |cycles| {
        allocation_counter::measure(|| {
            for _ in 0..cycles {
                if matcher.len() == patterns as usize {
                    assert!(matcher.remove(Slot::new(rng.u32(..patterns))));
                }
                matcher
                    .insert(Pattern::searched(shape(rng).view()))
                    .unwrap();
                matcher.build_engines();
            }
        })
    };
    let (early, late) = (churn(cycles / 10), churn(cycles - cycles / 10));
    let late_peak = early.bytes_current as u64 + late.bytes_max;
    assert!(
        late_peak <= early.bytes_max + early.bytes_max / 4,
        "{} grew to {late_peak}",
        early.bytes_max
    );
}

#[test]
fn a_million_cycles_do_not_grow_the_heap() {
    assert_steady(Profile::Fast, |rng| noise(rng, 4, 2), 100, 1_000_000);
}

#[test]
fn cycles_grow_the_heap_in_no_engine_or_profile() {
    let periodic: Shape = |rng| {
        let words = noise(rng, 2, 2);
        Grid::from_fn(8, 2, |x, y| words.row(y)[x % 2])
    };
    for (profile, cycles) in [(Profile::Fast, 30_000), (Profile::Small, 3000)] {
        assert_steady(profile, |rng| noise(rng, 4, 2), 50, cycles);
        assert_steady(profile, |rng| noise(rng, 16, 2), 15, cycles);
        assert_steady(profile, periodic, 20, cycles);
    }
}
