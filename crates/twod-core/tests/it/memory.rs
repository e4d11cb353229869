//! The papers' space bounds, under a counting allocator.

use allocation_counter::measure;
use twod_core::{Case, Profile, Scratch};
use twod_grid::Grid;
use twod_testkit::Rng;

use crate::support::{CASES, PROFILES, build, cut, for_each_match, forcing};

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
fn building_small_peaks_at_16_bytes_a_cell_and_keeps_no_plain_copy() {
    for case in CASES {
        let patterns = distinct_rows(case, 100, 32);
        let cells = 100 * 32 * 32;
        let mut matcher = None;
        let peak =
            measure(|| matcher = Some(build(Profile::Small, &patterns, forcing(case)))).bytes_max;
        assert!(
            peak <= 16 * cells,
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
