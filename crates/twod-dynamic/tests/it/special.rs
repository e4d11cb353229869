//! The sequences that random ones are unlikely to hit, and the cost of updates in counted steps.

use twod_core::{Case, Matcher, Overrides, Pattern, Profile, Slot};
use twod_dynamic::DynamicMatcher;
use twod_grid::{Grid, Region};
use twod_testkit::{Rng, crop};

use crate::{Model, PROFILES, noise};

fn grid(rows: &[&str]) -> Grid<u8> {
    Grid::from_rows(rows).unwrap()
}

/// A model for each profile and each engine of Case II.
fn models() -> impl Iterator<Item = Model<u8>> {
    let forced = |case| Overrides {
        case,
        ..Overrides::default()
    };
    PROFILES.into_iter().flat_map(move |profile| {
        [None, Some(Case::IIb)].map(|case| Model::with_overrides(profile, forced(case)))
    })
}

/// Enough rows of `width` that removing a small pattern sets off no compaction, which would hide a stale name.
fn add_ballast(model: &mut Model<u8>, width: usize) {
    let ballast = noise(&mut Rng::with_seed(9), width, 100);
    let slot = model
        .matcher
        .insert(Pattern::stored(ballast.view()))
        .unwrap();
    model.record(slot, &ballast, false);
}

#[test]
fn a_shared_row_outlives_the_pattern_that_brought_it() {
    for mut model in models() {
        add_ballast(&mut model, 8);
        let first = model.insert(&grid(&["abcdefgh", "firstrow"]));
        model.insert(&grid(&["abcdefgh", "laterrow"]));
        model.remove(first);
        model.insert(&grid(&["abcdefgx", "recycled"]));
        let text = grid(&["abcdefghabcdefghabcdefgx", "firstrowlaterrowrecycled"]);
        assert_eq!(model.check(&text), 2);
    }
}

#[test]
fn a_lyndon_word_outlives_each_row_that_stood_for_it() {
    let text = grid(&["abcabcabcabcabc", "abdabdabdabdabd"]);
    for profile in PROFILES {
        for order in [
            [0, 1, 2],
            [0, 2, 1],
            [1, 0, 2],
            [1, 2, 0],
            [2, 0, 1],
            [2, 1, 0],
        ] {
            let mut model = Model::new(profile);
            add_ballast(&mut model, 12);
            let rotation = |x, y| text.view().crop(Region::new(x, y, 12, 1)).to_grid();
            let slots = [0, 1, 2].map(|x| model.insert(&rotation(x, 0)));
            for x in order {
                model.remove(slots[x]);
                // This takes the freed name, so a stale reference would read the wrong word.
                let other = model.insert(&rotation(x, 1));
                assert_eq!(model.case_of(other), Case::I);
                assert_eq!(model.check(&text), 4);
            }
        }
    }
}

#[test]
fn equal_patterns_come_and_go_apart() {
    for pattern in [grid(&["abcd", "efgh"]), grid(&["aaaa", "bbbb"])] {
        for mut model in models() {
            let slots = [(); 7].map(|()| model.insert(&pattern));
            for (removed, index) in [3, 0, 6, 1, 5, 2, 4].into_iter().enumerate() {
                assert_eq!(model.check(&pattern), 7 - removed);
                model.remove(slots[index]);
            }
            assert_eq!(model.check(&pattern), 0);
        }
    }
}

#[test]
fn an_emptied_matcher_has_no_heap_and_fills_again() {
    let rng = &mut Rng::with_seed(1);
    for mut model in models() {
        for _ in 0..3 {
            let text = noise(rng, 20, 20);
            let slots: Vec<Slot> = (0..30)
                .map(|at| model.insert(&crop(rng, text.view(), 2 + at % 5, 3)))
                .collect();
            assert_eq!(slots[0], Slot::new(0));
            assert!(model.check(&text) >= 30);
            slots.into_iter().for_each(|slot| model.remove(slot));
            assert_eq!(
                (
                    model.check(&text),
                    model.matcher.heap_bytes(),
                    model.matcher.group_bound()
                ),
                (0, 0, 0)
            );
        }
    }
}

#[test]
fn a_new_tallest_pattern_comes_and_goes() {
    let periodic = Grid::from_fn(12, 900, |x, y| ((x + y / 3) % 2) as u8);
    let aperiodic = Grid::from_fn(12, 900, |x, y| {
        (x + y % 2 + 100 * usize::from(y == 500)) as u8
    });
    for text in [periodic, aperiodic] {
        for mut model in models() {
            let top = |y, height| text.view().crop(Region::new(0, y, 8, height)).to_grid();
            model.insert(&top(0, 2));
            let short_only = model.check(&text);
            // Overlaps this long reach the LCP index, which each update must drop.
            let tall = [(0, 400), (300, 250), (1, 330)].map(|(y, height)| {
                let slot = model.insert(&top(y, height));
                assert!(model.check(&text) > short_only);
                slot
            });
            for slot in tall {
                model.remove(slot);
                model.check(&text);
            }
            assert_eq!(model.check(&text), short_only);
        }
    }
}

#[test]
fn crossing_d_equals_m_changes_engine_once_each_way() {
    const M: usize = 12;
    let rng = &mut Rng::with_seed(2);
    let text = noise(rng, 40, 40);
    for profile in PROFILES {
        let mut model = Model::new(profile);
        let first = model.insert(&crop(rng, text.view(), M, M));
        // Swinging about either threshold moves the group only the first time.
        let stops = [
            (M - 1, Case::IIa),
            (M, Case::IIb),
            (M - 1, Case::IIb),
            (M, Case::IIb),
            (M / 2, Case::IIb),
            (M / 2 - 1, Case::IIa),
            (M / 2, Case::IIa),
            (M / 2 - 1, Case::IIa),
            (M - 1, Case::IIa),
            (M, Case::IIb),
        ];
        for (patterns, case) in stops {
            while model.live.len() < patterns {
                model.insert(&crop(rng, text.view(), M, M));
            }
            while model.live.len() > patterns {
                model.remove(model.live[1].0);
            }
            assert_eq!(model.case_of(first), case, "at {patterns} patterns");
            assert_eq!(model.check(&text), patterns);
        }
    }
}

#[test]
fn periodic_patterns_stay_in_case_one_for_as_long_as_it_is_linear() {
    const M: usize = 8;
    let rng = &mut Rng::with_seed(6);
    let phases = noise(rng, 1, 60);
    let checks = Grid::from_fn(20, 60, |x, y| (x as u8 ^ phases.row(y)[0]) & 1);
    let bars = Grid::from_fn(20, 60, |_, y| phases.row(y)[0]);
    // Crops of the checks share one column of names, so that m fill a stack. Those of the bars do not.
    for (text, growth, most) in [(checks, 0, 4 * M * M), (bars, 1, 4 * M)] {
        for profile in PROFILES {
            let mut model = Model::new(profile);
            let mut add = |model: &mut Model<u8>| {
                let height = 5 + growth * model.live.len();
                model.insert(&crop(rng, text.view(), M, height))
            };
            let first = add(&mut model);
            for (patterns, case) in [(most, Case::I), (most + 1, Case::IIb)] {
                while model.live.len() < patterns {
                    add(&mut model);
                }
                assert_eq!(model.case_of(first), case);
                assert!(model.check(&text) >= patterns);
            }
            while model.live.len() >= M / 2 {
                assert_eq!(model.case_of(first), Case::IIb);
                model.remove(model.live[1].0);
            }
            assert_eq!(model.case_of(first), Case::I);
            model.check(&text);
        }
    }
}

#[test]
fn small_updates_do_not_keep_moving_a_huge_pattern() {
    let rng = &mut Rng::with_seed(3);
    let mut matcher = DynamicMatcher::new(Profile::Fast);
    matcher
        .insert(Pattern::searched(noise(rng, 8, 5000).view()))
        .unwrap();
    let before = matcher.update_counters().total();
    for _ in 0..1000 {
        let slots = [(); 8].map(|()| {
            matcher
                .insert(Pattern::searched(noise(rng, 8, 1).view()))
                .unwrap()
        });
        assert!(slots.into_iter().all(|slot| matcher.remove(slot)));
    }
    let steps_a_cell = (matcher.update_counters().total() - before) / (16 * 1000 * 8);
    assert!((1..10).contains(&steps_a_cell), "{steps_a_cell}");
}

#[test]
fn compaction_does_not_read_a_huge_pattern_of_few_distinct_rows() {
    const M: usize = 400;
    const HEIGHT: usize = 600;
    let rng = &mut Rng::with_seed(7);
    let periodic = Grid::from_fn(M + 3, HEIGHT, |x, y| ((x + y) % 3) as u8);
    let aperiodic = Grid::from_fn(M + 3, HEIGHT, |x, y| u8::from(x == y % 3));
    for (text, case) in [(periodic, Case::I), (aperiodic, Case::IIa)] {
        for profile in PROFILES {
            let mut model = Model::new(profile);
            let top = |height| text.view().crop(Region::new(0, 0, M, height)).to_grid();
            // These come first in the segment, so that each removal moves the huge pattern's rows.
            let passing = [(); 3].map(|()| noise(rng, M, 20)).map(|pattern| {
                let slot = model
                    .matcher
                    .insert(Pattern::stored(pattern.view()))
                    .unwrap();
                model.record(slot, &pattern, false);
                slot
            });
            let huge = model.insert(&top(HEIGHT));
            assert_eq!(model.case_of(huge), case);
            let steps = passing.map(|slot| {
                let (heap, before) = (model.matcher.heap_bytes(), model.matcher.update_counters());
                model.remove(slot);
                assert!(model.matcher.heap_bytes() < heap - 10 * M);
                model.matcher.update_counters().total() - before.total()
            });
            let cells = (M * HEIGHT) as u64;
            assert!(
                steps.iter().sum::<u64>() < cells / 2,
                "{profile:?}: {steps:?}"
            );
            model.insert(&top(HEIGHT - 4));
            assert!(model.check(&text) >= 3);
        }
    }
}

#[test]
fn a_row_with_more_uses_than_a_byte_counts_stays_until_the_last() {
    let column = |height| Grid::from_fn(3, height, |x, _| x as u8);
    for mut model in models() {
        let first = model.insert(&noise(&mut Rng::with_seed(8), 3, 200));
        let slots = [254, 1, 1, 300, 1].map(|height| model.insert(&column(height)));
        model.remove(first);
        for (slot, left) in slots.into_iter().zip([901, 601, 301, 300, 0]) {
            model.remove(slot);
            assert_eq!(model.check(&column(300)), left);
        }
    }
}

#[test]
fn the_steps_of_an_update_do_not_grow_with_the_dictionary() {
    let shapes: [fn(&mut Rng) -> Grid<u8>; 3] = [
        |rng| noise(rng, 8, 8),
        |rng| {
            let words = noise(rng, 2, 8);
            Grid::from_fn(8, 8, |x, y| words.row(y)[x % 2])
        },
        // All of these share their Lyndon words.
        |rng| {
            let phases = rng.usize(..);
            Grid::from_fn(8, 8, |x, y| ((x + (phases >> y & 1)) % 2) as u8)
        },
    ];
    for shape in shapes {
        let [few, many] = [100, 4000].map(|patterns| {
            let (rng, mut matcher) = (&mut Rng::with_seed(4), DynamicMatcher::new(Profile::Fast));
            for update in 0..3 * patterns {
                if update >= patterns {
                    assert!(matcher.remove(Slot::new(rng.u32(..patterns))));
                }
                matcher
                    .insert(Pattern::searched(shape(rng).view()))
                    .unwrap();
                matcher.build_engines();
            }
            matcher.update_counters().total() / u64::from(patterns)
        });
        assert!(0 < many && many < few + few / 2, "{few} against {many}");
    }
}

#[test]
fn matching_statistics_take_over_where_named_windows_crowd() {
    // Every window is a distinct stored row, so decoding them all would take m steps a cell.
    let text = noise(&mut Rng::with_seed(5), 400, 1);
    let mut model = Model::new(Profile::Small);
    let slots: Vec<Slot> = (0..=300)
        .map(|x| model.insert(&text.view().crop(Region::new(x, 0, 100, 1)).to_grid()))
        .collect();
    slots.iter().step_by(7).for_each(|&slot| model.remove(slot));
    assert_eq!(model.check(&text), 258);
    let counters = model.counters();
    assert!(
        counters.store_queries > 300 && counters.cells_read < 20 * 400,
        "{counters:?}"
    );
}

#[test]
fn the_first_search_builds_an_engine_and_updates_keep_it() {
    let rng = &mut Rng::with_seed(10);
    let text = noise(rng, 40, 40);
    for (patterns, part) in [(10, "case IIa"), (40, "case IIb")] {
        let mut model = Model::new(Profile::Fast);
        let engine = |model: &Model<u8>| model.matcher.memory_usage().part(part).unwrap().bytes();
        let mut add = |model: &mut Model<u8>| model.insert(&crop(rng, text.view(), 16, 16));
        (0..patterns).for_each(|_| _ = add(&mut model));
        let unbuilt = engine(&model);
        assert_eq!(model.check(&text), patterns);
        assert!(engine(&model) > 10 * unbuilt);
        for _ in 0..patterns {
            model.remove(model.live[0].0);
            add(&mut model);
            assert!(engine(&model) > 10 * unbuilt);
        }
        assert_eq!(model.check(&text), patterns);
    }
}

#[test]
fn a_refused_pattern_changes_nothing() {
    let (good, empty) = (grid(&["ab"]), Grid::<u8>::from_fn(0, 3, |_, _| 0));
    for mut model in models() {
        model.insert(&good);
        let error = model
            .matcher
            .insert_many(&[good.view(), empty.view()].map(Pattern::searched))
            .unwrap_err();
        assert_eq!(
            (error.pattern_index(), &*error.to_string()),
            (1, "pattern 1 is empty: its size is 0x3")
        );
        assert!(model.matcher.insert(Pattern::stored(empty.view())).is_err());
        assert_eq!(model.check(&good), 1);
    }
}
