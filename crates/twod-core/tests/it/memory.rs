//! The papers' space bounds, under a counting allocator.

use allocation_counter::measure;
use twod_core::{Case, Pattern, Profile, Scratch, StaticMatcher};
use twod_grid::Grid;
use twod_testkit::{Rng, brute_force};

use crate::support::{CASES, PROFILES, build, cut, for_each_match, forcing, search};

/// Square patterns whose rows all differ: noise, or for Case I a random word of m/4 cells.
fn distinct_rows(case: Case, count: usize, side: usize) -> Vec<Grid<u32>> {
    let rng = &mut Rng::with_seed(1);
    let period = if case == Case::I { side / 4 } else { side };
    let pattern = |_| {
        let words = Grid::from_fn(period, side, |_, _| rng.u32(..200) * 0x0101_0101);
        Grid::from_fn(side, side, |x, y| words.row(y)[x % period])
    };
    (0..count).map(pattern).collect()
}

#[test]
fn heap_bytes_agrees_with_the_allocator() {
    for case in CASES {
        let mixed = twod_testkit::Case::<u32>::random(case as u64, 60).patterns;
        for patterns in [
            distinct_rows(case, 1, 8),
            distinct_rows(case, 30, 32),
            mixed,
        ] {
            for profile in PROFILES {
                let mut matcher = None;
                let kept = measure(|| matcher = Some(build(profile, &patterns, forcing(case))))
                    .bytes_current;
                let usage = matcher.unwrap().memory_usage();
                let ratio = usage.bytes() as f64 / kept as f64;
                assert!(
                    (0.95..=1.05).contains(&ratio),
                    "{profile:?} keeps {kept}, and says {usage}"
                );
            }
        }
    }
}

fn deferred(profile: Profile, patterns: &[Grid<u32>]) -> StaticMatcher<u32> {
    let searched = patterns.iter().map(|one| Pattern::searched(one.view()));
    StaticMatcher::deferred(profile, &searched.collect::<Vec<_>>()).unwrap()
}

#[test]
fn a_deferred_engine_takes_no_heap_until_a_search_builds_it() {
    for (case, count) in [(Case::I, 5), (Case::IIa, 5), (Case::IIb, 40)] {
        let patterns = distinct_rows(case, count, 16);
        let (text, part) = (patterns[3].view(), format!("case {case:?}"));
        for profile in PROFILES {
            let matcher = deferred(profile, &patterns);
            assert_eq!(matcher.patterns_in(case), count);
            let before = matcher.memory_usage();
            assert!(before.part(&part).is_none(), "{before}");
            let grown = measure(|| {
                let found = search(&matcher, text, usize::MAX, &mut Scratch::default());
                assert_eq!(found, brute_force(&patterns, text));
            });
            let after = matcher.memory_usage();
            assert!(after.part(&part).is_some(), "{after}");
            assert_eq!(grown.bytes_current as usize, after.bytes() - before.bytes());
        }
    }
}

#[test]
fn threads_that_all_need_an_engine_share_one() {
    let patterns = distinct_rows(Case::IIb, 200, 16);
    let (matcher, start) = (
        deferred(Profile::Small, &patterns),
        std::sync::Barrier::new(4),
    );
    std::thread::scope(|scope| {
        for text in patterns[..4].iter().map(Grid::view) {
            let (matcher, start, expected) = (&matcher, &start, brute_force(&patterns, text));
            scope.spawn(move || {
                start.wait();
                assert_eq!(search(matcher, text, 1, &mut Scratch::default()), expected);
            });
        }
    });
    let eager = build(Profile::Small, &patterns, forcing(Case::IIb));
    assert_eq!(matcher.heap_bytes(), eager.heap_bytes());
}

#[test]
fn names_and_engines_take_the_bytes_a_row_that_they_need() {
    for (case, count, most) in [(Case::IIa, 31, 30.0), (Case::IIb, 500, 4.5)] {
        let patterns = distinct_rows(case, count, 32);
        let usage = build(Profile::Small, &patterns, forcing(case)).memory_usage();
        let per_row = |part: &str| usage.part(part).unwrap().bytes() as f64 / (32 * count) as f64;
        assert!(per_row("row names") < 2.0, "{usage}");
        assert!(per_row(&format!("case {case:?}")) < most, "{usage}");
    }
}

#[test]
fn the_bytes_a_row_beyond_the_store_do_not_grow_with_m() {
    for case in CASES {
        let per_row = [32, 128, 512].map(|side| {
            let usage =
                build(Profile::Fast, &distinct_rows(case, 16, side), forcing(case)).memory_usage();
            (usage.bytes() - usage.part("store").unwrap().bytes()) as f64 / (16 * side) as f64
        });
        let (least, most) = (
            per_row.into_iter().fold(f64::MAX, f64::min),
            per_row.into_iter().fold(0.0, f64::max),
        );
        assert!(most <= 1.5 * least, "{case:?}: {per_row:?}");
    }
}

#[test]
fn building_small_peaks_at_6_bytes_a_cell_and_keeps_no_plain_copy() {
    for case in CASES {
        let patterns = distinct_rows(case, 100, 32);
        let cells = 100 * 32 * 32;
        let mut matcher = None;
        let peak =
            measure(|| matcher = Some(build(Profile::Small, &patterns, forcing(case)))).bytes_max;
        assert!(
            peak <= 6 * cells,
            "{case:?}: {peak} bytes for {cells} cells"
        );
        let usage = matcher.unwrap().memory_usage();
        assert!(
            usage.part("store").unwrap().bytes() < 3 * cells as usize,
            "{usage}"
        );
    }
}

#[test]
fn working_space_does_not_grow_with_the_text() {
    let text = |width, height| Grid::from_fn(width, height, |x, y| ((x + y) % 4) as u8);
    let patterns = [cut(&text(16, 16), 0, 0, 16, 16)];
    for case in CASES {
        let matcher = build(Profile::Fast, &patterns, forcing(case));
        let peak = |text: Grid<u8>| {
            let search = || {
                for_each_match(
                    &matcher,
                    text.view(),
                    usize::MAX,
                    &mut Scratch::default(),
                    |_, _, _| {},
                )
            };
            measure(search).bytes_max
        };
        assert_eq!(peak(text(2100, 40)), peak(text(9000, 40)), "{case:?}");
        assert_eq!(peak(text(200, 400)), peak(text(200, 2000)), "{case:?}");
    }
}
