//! The cost of updates, and search time and heap after churn beside a static matcher.
//!
//! `cargo bench -p twod-dynamic -- updates fast|small [D...]` times every update of 32x32 byte
//! patterns, and `cargo bench -p twod-dynamic -- search` compares searches. It has its own harness
//! because amortised steps show only in the mean of a long run and in its slowest call.

use std::time::{Duration, Instant};

use twod_core::{Case, GroupId, Matcher, Pattern, Profile, Scratch, Slot, StaticMatcher};
use twod_dynamic::DynamicMatcher;
use twod_grid::{Grid, GridView};
use twod_testkit::{Rng, Texture, crop, paste};

const SIDE: usize = 32;

fn main() {
    let args: Vec<String> = std::env::args()
        .skip(1)
        .filter(|arg| arg != "--bench")
        .collect();
    match args.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => {
            updates(Profile::Fast, &[]);
            searches();
        }
        ["updates", "fast", ref sizes @ ..] => updates(Profile::Fast, sizes),
        ["updates", "small", ref sizes @ ..] => updates(Profile::Small, sizes),
        ["search"] => searches(),
        _ => eprintln!("usage: updates fast|small [D...], or search"),
    }
}

fn timed<R>(work: impl FnOnce() -> R) -> (R, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

fn noise(rng: &mut Rng, width: usize, height: usize) -> Grid<u8> {
    Grid::from_fn(width, height, |_, _| rng.u8(..))
}

/// Holds `patterns` in the slots of their indexes.
fn loaded(profile: Profile, patterns: &[Grid<u8>]) -> DynamicMatcher<u8> {
    let mut matcher = DynamicMatcher::new(profile);
    let views: Vec<_> = patterns
        .iter()
        .map(|pattern| (pattern.view(), true))
        .collect();
    matcher.insert_many(&views).unwrap();
    matcher
}

fn fixed(profile: Profile, patterns: &[Grid<u8>]) -> StaticMatcher<u8> {
    let patterns: Vec<_> = patterns
        .iter()
        .map(|pattern| Pattern::searched(pattern.view()))
        .collect();
    StaticMatcher::new(profile, &patterns).unwrap()
}

/// Replaces a random pattern, and returns the times of the removal and the insertion.
fn replace(
    matcher: &mut DynamicMatcher<u8>,
    patterns: &mut [Grid<u8>],
    rng: &mut Rng,
    new: Grid<u8>,
) -> (Duration, Duration) {
    let slot = Slot::new(rng.u32(..patterns.len() as u32));
    let (_, removal) = timed(|| matcher.remove(slot));
    let (taken, insertion) = timed(|| matcher.insert(new.view(), true));
    assert_eq!(taken, Ok(slot));
    patterns[slot.index()] = new;
    (removal, insertion)
}

fn updates(profile: Profile, sizes: &[&str]) {
    let sizes = if sizes.is_empty() {
        &["1000", "100000"]
    } else {
        sizes
    };
    for size in sizes {
        let d: usize = size.parse().expect("D is a number of patterns");
        let rng = &mut Rng::with_seed(1);
        let mut patterns: Vec<_> = (0..d).map(|_| noise(rng, SIDE, SIDE)).collect();
        let mut matcher = loaded(profile, &patterns);
        // Long enough to take in each amortised step: the self-index's longest period is d/5 cycles.
        let cycles = if profile == Profile::Fast {
            (2 * d).max(50_000)
        } else {
            (d / 5).max(1000)
        };
        let steps_before = matcher.update_counters().total();
        let cycle = |_| {
            let new = noise(rng, SIDE, SIDE);
            replace(&mut matcher, &mut patterns, rng, new)
        };
        let (removals, insertions): (Vec<_>, Vec<_>) = (0..cycles).map(cycle).unzip();
        let steps = (matcher.update_counters().total() - steps_before) / cycles as u64;
        let (rebuilt, rebuild) = timed(|| fixed(profile, &patterns));
        let heap = matcher.heap_bytes() as f64 / rebuilt.heap_bytes() as f64;
        println!(
            "{profile:?}, d = {d}: {cycles} cycles of {steps} steps, rebuild {rebuild:.2?}, heap {heap:.2}x static"
        );
        for (name, mut times) in [("insert", insertions), ("remove", removals)] {
            times.sort_unstable();
            let mean = times.iter().sum::<Duration>() / cycles as u32;
            let (p99, max) = (times[cycles * 99 / 100], times[cycles - 1]);
            println!(
                "  {name}: mean {mean:.2?} (rebuild / {:.0}), p99 {p99:.2?}, max {max:.2?}",
                rebuild.div_duration_f64(mean)
            );
        }
    }
}

fn count(matcher: &impl Matcher<u8, Scratch = Scratch>, text: GridView<'_, u8>) -> usize {
    let (mut scratch, mut found) = (Scratch::default(), 0);
    for group in (0..matcher.group_bound() as u32).map(GroupId::new) {
        matcher.search_block(group, text, text.height(), &mut scratch, &mut |_, _, _| {
            found += 1
        });
    }
    found
}

fn searches() {
    let rng = &mut Rng::with_seed(2);
    let noisy = noise(rng, 768, 768);
    let (tiles, mut map) = (noise(rng, SIDE, 200 * SIDE), noisy.clone());
    for (x, y) in (0..768)
        .step_by(SIDE)
        .flat_map(|x| (0..768).step_by(SIDE).map(move |y| (x, y)))
    {
        let tile = twod_grid::Region::new(0, rng.usize(..200) * SIDE, SIDE, SIDE);
        paste(&mut map, tiles.view().crop(tile), x, y);
    }
    let word = noise(rng, 61, 1);
    let diagonal = Grid::from_fn(768, 768, |x, y| word.row(0)[(x + y) % 61]);
    let stripes = Texture::PeriodicRows.grid(rng, &[0, 1, 2, 3], 768, 768);
    let texts = [
        ("noise", &noisy),
        ("tiles", &map),
        ("diagonal", &diagonal),
        ("stripes", &stripes),
    ];
    for profile in [Profile::Fast, Profile::Small] {
        for ((name, text), d) in texts.into_iter().flat_map(|text| [(text, 12), (text, 300)]) {
            let mut patterns: Vec<_> = (0..d).map(|_| crop(rng, text.view(), SIDE, SIDE)).collect();
            let mut matcher = loaded(profile, &patterns);
            for _ in 0..3 * d + 100 {
                let new = crop(rng, text.view(), SIDE, SIDE);
                replace(&mut matcher, &mut patterns, rng, new);
            }
            let fixed = fixed(profile, &patterns);
            let (mut ours, mut theirs) = (Duration::MAX, Duration::MAX);
            for _ in 0..3 {
                let (dynamic_run, static_run) = (
                    timed(|| count(&matcher, text.view())),
                    timed(|| count(&fixed, text.view())),
                );
                assert_eq!(dynamic_run.0, static_run.0);
                (ours, theirs) = (ours.min(dynamic_run.1), theirs.min(static_run.1));
            }
            let cases = [Case::I, Case::IIa, Case::IIb].map(|case| matcher.patterns_in(case));
            let heap = matcher.heap_bytes() as f64 / fixed.heap_bytes() as f64;
            println!(
                "{profile:?} {name}, {cases:?} in I, IIa, IIb: search {ours:.2?}, {:.2}x static; heap {heap:.2}x static",
                ours.div_duration_f64(theirs)
            );
        }
    }
}
