//! The deprecated `Filter` in front of the static matcher, against brute force. It covers the exact
//! search, and sampling with masks and mismatches.

#![allow(deprecated)]

use twod_core::{Pattern, Profile, Slot, StaticMatcher};
use twod_filter::{Counters, Filter, Kernels, Options, Scratch};
use twod_grid::{Grid, Match, PatternId, Region, Symbol};
use twod_testkit::{Case, Rng, Texture, alphabet, brute_force, brute_force_near, crop, paste};

/// The sorted matches, and the work that it took. `masks` is empty or has one for each pattern.
fn search<T: Symbol>(
    case: &Case<T>,
    masks: &[Grid<bool>],
    options: Options,
) -> (Vec<Match>, Counters) {
    let searched = masks.is_empty() && options.mismatches == 0;
    let lend = if searched {
        Pattern::searched
    } else {
        Pattern::stored
    };
    let patterns: Vec<_> = case.patterns.iter().map(Grid::view).map(lend).collect();
    let matcher = StaticMatcher::new(Profile::Fast, &patterns).unwrap();
    let mut filter = Filter::new(options);
    for (slot, cells) in (0..).map(Slot::new).zip(&case.patterns) {
        filter.insert(
            &matcher,
            slot,
            cells.view(),
            masks.get(slot.index()).map(Grid::view),
        );
    }
    let (mut scratch, mut found) = (Scratch::default(), Vec::new());
    filter.search(
        &matcher,
        case.text.view(),
        usize::MAX,
        &mut scratch,
        &mut |one| {
            let cells = &case.patterns[one.slot.index()];
            let region = Region::new(one.x, one.y, cells.width(), cells.height());
            found.push(
                Match::new(PatternId::new(one.slot.index() as u64), region)
                    .with_mismatches(one.mismatches),
            );
        },
    );
    found.sort_unstable();
    (found, scratch.counters())
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn the_filter_alone_equals_brute_force<T: Symbol>(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let case = Case::<T>::random(seed, 90);
        let expected = case.expected();
        for kernels in Kernels::available() {
            let (found, work) = search(
                &case,
                &[],
                options(|options| (options.kernels, options.budget) = (kernels, 1e9)),
            );
            assert_eq!(found, expected, "seed {seed}, {}", kernels.name());
            assert_eq!(work.hand_overs, 0);
            assert!(work.candidates >= found.len() as u64);
        }
    }
}

#[test]
fn every_kernel_equals_brute_force_for_every_cell_type() {
    assert_eq!(Kernels::available()[0].name(), "scalar");
    the_filter_alone_equals_brute_force::<u8>(0..60);
    the_filter_alone_equals_brute_force::<u16>(60..100);
    the_filter_alone_equals_brute_force::<u32>(100..140);
    the_filter_alone_equals_brute_force::<u64>(140..180);
}

#[test]
fn no_match_is_lost_or_doubled_whenever_the_budget_runs_out() {
    let (mut handed_over_midway, mut kept) = (0, 0);
    for seed in 0..150 {
        let case = Case::<u8>::random(seed, 70);
        let expected = case.expected();
        for budget in [0.0, 0.3, 2.0, 20.0] {
            let (found, work) = search(&case, &[], options(|options| options.budget = budget));
            assert_eq!(found, expected, "seed {seed}, budget {budget}");
            handed_over_midway +=
                usize::from(budget > 0.0 && work.hand_overs > 0 && !found.is_empty());
            kept += usize::from(work.hand_overs == 0 && !found.is_empty());
        }
    }
    assert!(
        handed_over_midway > 50 && kept > 50,
        "{handed_over_midway} and {kept}"
    );
}

#[test]
fn colliding_hashes_only_add_candidates() {
    let (mut honest, mut colliding) = (0, 0);
    for seed in 0..60 {
        let case = Case::<u32>::random(seed, 50);
        honest += search(&case, &[], options(|options| options.budget = 1e9))
            .1
            .candidates;
        for hash_mask in [0, 0x8000_0001] {
            let (found, work) = search(
                &case,
                &[],
                options(|options| (options.hash_mask, options.budget) = (hash_mask, 1e9)),
            );
            assert_eq!(found, case.expected(), "seed {seed}");
            colliding += work.candidates * u64::from(hash_mask == 0);
        }
    }
    assert!(colliding > honest * 3 / 2, "{colliding} against {honest}");
}

#[test]
fn matches_across_the_seams_of_blocks_are_found_once() {
    let rng = &mut Rng::with_seed(7);
    let letters = alphabet::<u8>(rng, 3);
    for (width, height) in [(8300, 24), (40, 1100)] {
        for texture in [Texture::Diagonal, Texture::Noise, Texture::Patchwork] {
            let text = texture.grid(rng, &letters, width, height);
            let mut patterns = [(1, 2), (17, 16), (9, 20), (33, 3)]
                .map(|(w, h)| crop(rng, text.view(), w, h))
                .to_vec();
            for step in 0..3 {
                let (x, y) = ((4094 + step).min(width - 16), (510 + step).min(height - 16));
                patterns.push(text.view().crop(Region::new(x, y, 16, 16)).to_grid());
            }
            let case = Case { patterns, text };
            let expected = case.expected();
            for budget in [0.0, 2.0, 1e9] {
                assert_eq!(
                    search(&case, &[], options(|options| options.budget = budget)).0,
                    expected
                );
            }
        }
    }
}

#[test]
fn most_of_a_varied_text_is_skipped() {
    let rng = &mut Rng::with_seed(3);
    let letters = alphabet::<u8>(rng, 256);
    let text = Texture::Noise.grid(rng, &letters, 400, 400);
    let patterns: Vec<_> = [32, 32, 64, 70]
        .map(|side| crop(rng, text.view(), side, side))
        .into();
    let case = Case { patterns, text };
    let (found, work) = search(&case, &[], Options::default());
    assert_eq!(found, case.expected());
    assert!(work.probes < 400 * 400 / 50, "{work:?}");
    assert_eq!((work.candidates, work.hand_overs), (4, 0));
}

#[test]
fn near_misses_cost_no_more_than_the_budget() {
    let rng = &mut Rng::with_seed(4);
    let text = Grid::from_fn(400, 400, |x, y| u8::from(x % 33 == 0 && y % 33 == 0));
    let dot = Grid::from_rows([[1]]).unwrap();
    let two_dots = |_| {
        let mut pattern = Grid::from_fn(32, 32, |_, _| 0);
        paste(&mut pattern, dot.view(), rng.usize(..8), rng.usize(..32));
        paste(&mut pattern, dot.view(), rng.usize(24..32), rng.usize(..32));
        pattern
    };
    let patterns = (0..1000).map(two_dots).collect();
    let (found, work) = search(&Case { patterns, text }, &[], Options::default());
    assert_eq!((found.len(), work.hand_overs), (0, 1));
    assert!(work.candidates <= 2 * 400 * 400, "{work:?}");
}

#[test]
fn dense_matches_are_handed_over_only_if_the_linear_engine_is_quicker_with_them() {
    let rng = &mut Rng::with_seed(4);
    for (period, side, is_handed_over) in [(61, 32, false), (8, 32, true), (61, 100, true)] {
        let word: Vec<u8> = (0..period).map(|_| rng.u8(..)).collect();
        let text = Grid::from_fn(300, 300, |x, y| word[(x + y) % period]);
        let shifted = |by| Grid::from_fn(side, side, |x, y| word[(x + y + by) % period]);
        let patterns = (0..8).map(shifted).collect();
        let case = Case { patterns, text };
        let (found, work) = search(&case, &[], Options::default());
        assert!(found == case.expected());
        assert_eq!(work.hand_overs > 0, is_handed_over, "{period}, {side}");
    }
}

#[test]
fn one_or_two_tiny_patterns_are_sought_without_hashing() {
    fn check<T: Symbol>(seed: u64) -> bool {
        let rng = &mut Rng::with_seed(seed);
        let letters = alphabet::<T>(rng, 2 + seed as usize % 3);
        let (width, height) = (rng.usize(2..200), rng.usize(4..20));
        let text = Texture::Noise.grid(rng, &letters, width, height);
        let size = [(2, 2), (2, 1), (1, 3)][rng.usize(..3)];
        let patterns = (0..1 + seed % 2).map(|_| crop(rng, text.view(), size.0, size.1));
        let case = Case {
            patterns: patterns.collect(),
            text,
        };
        let mut ignores_hashes = true;
        for kernels in Kernels::available() {
            let [honest, colliding] = [u32::MAX, 0].map(|mask| {
                let set =
                    |o: &mut Options| (o.kernels, o.hash_mask, o.budget) = (kernels, mask, 1e9);
                search(&case, &[], options(set))
            });
            assert_eq!(honest.0, case.expected(), "seed {seed}");
            ignores_hashes &= honest == colliding;
        }
        ignores_hashes
    }
    assert!((0..40).filter(|&seed| check::<u8>(seed)).count() > 15);
    assert!((40..60).filter(|&seed| check::<u32>(seed)).count() > 7);
}

#[test]
fn a_pattern_too_wide_to_sample_whole_is_found() {
    let rng = &mut Rng::with_seed(5);
    let text = Grid::from_fn(70_010, 2, |_, _| rng.u8(..));
    let patterns = vec![text.view().crop(Region::new(4, 1, 70_000, 1)).to_grid()];
    let expected = brute_force(&patterns, text.view());
    let masks = [Grid::from_fn(70_000, 1, |x, _| x > 66_000)];
    let case = Case { patterns, text };
    assert_eq!(expected.len(), 1);
    assert_eq!(search(&case, &[], Options::default()).0, expected);
    assert_eq!(search(&case, &masks, Options::default()).0, expected);
}

#[test]
fn wildcards_and_mismatches_equal_brute_force() {
    let (mut sampled, mut tried_everywhere) = (0, 0);
    for seed in 0..250 {
        let rng = &mut Rng::with_seed(seed);
        let mut case = Case::<u16>::random(seed, 48);
        case.patterns.truncate(5);
        let mismatches = [0, 0, 1, 2, 5, 40, u32::MAX][rng.usize(..7)];
        let masked = mismatches == 0 || rng.bool();
        let masks: Vec<_> = case
            .patterns
            .iter()
            .filter(|_| masked)
            .map(|cells| twod_testkit::mask(rng, cells.width(), cells.height()))
            .collect();
        let mut expected = Vec::new();
        for (id, cells) in (0..).map(PatternId::new).zip(&case.patterns) {
            let fixed = masks.get(id.index()).map(Grid::view);
            expected.extend(brute_force_near(
                id,
                cells.view(),
                fixed,
                mismatches,
                case.text.view(),
            ));
        }
        expected.sort_unstable();
        let hash_mask = if seed % 5 == 0 { 3 << 30 } else { u32::MAX };
        let (found, work) = search(
            &case,
            &masks,
            options(|options| (options.mismatches, options.hash_mask) = (mismatches, hash_mask)),
        );
        assert_eq!(found, expected, "seed {seed}");
        sampled += usize::from(mismatches > 0 && work.candidates > 0);
        tried_everywhere += usize::from(work.probes == 0 && !found.is_empty());
    }
    assert!(
        sampled > 30 && tried_everywhere > 30,
        "{sampled} and {tried_everywhere}"
    );
}

#[test]
fn a_large_pattern_is_sampled_where_its_detail_is() {
    let rng = &mut Rng::with_seed(6);
    let mut text = Grid::from_fn(520, 450, |_, _| 0u8);
    paste(
        &mut text,
        Grid::from_fn(50, 50, |_, _| rng.u8(..)).view(),
        390,
        310,
    );
    let patterns = vec![text.view().crop(Region::new(31, 17, 430, 400)).to_grid()];
    let expected = [Match::new(PatternId::new(0), Region::new(31, 17, 430, 400))];
    let case = Case { patterns, text };
    for masks in [
        vec![],
        vec![Grid::from_fn(430, 400, |x, y| x > 3 && y > 40)],
    ] {
        let (found, work) = search(&case, &masks, Options::default());
        assert_eq!(found, expected);
        assert_eq!((work.candidates, work.hand_overs), (1, 0));
    }
}

#[test]
fn patches_that_are_handed_over_join_up_with_those_that_are_not() {
    let mut partly_handed_over = 0;
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let letters = alphabet::<u8>(rng, 4);
        let mut text = Texture::Noise.grid(rng, &letters, 800, 280);
        let mut patterns = Vec::new();
        for texture in [Texture::Dots, Texture::Diagonal] {
            let (width, height) = (rng.usize(100..400), rng.usize(40..100));
            let plain = texture.grid(rng, &letters, width, height);
            paste(
                &mut text,
                plain.view(),
                rng.usize(..800 - width),
                rng.usize(..280 - height),
            );
            for source in [&plain, &text] {
                let (width, height) = (rng.usize(1..24), rng.usize(4..24));
                patterns.push(crop(rng, source.view(), width, height));
            }
        }
        let case = Case { patterns, text };
        let (found, work) = search(&case, &[], Options::default());
        assert!(found == case.expected(), "seed {seed}");
        let whole = search(&case, &[], options(|options| options.budget = 0.0)).1;
        partly_handed_over +=
            usize::from(work.hand_overs > 0 && work.candidates > whole.candidates);
    }
    assert!(partly_handed_over > 8, "{partly_handed_over}");
}

#[test]
fn flat_grams_are_rejected_at_the_pattern_s_edge() {
    let rng = &mut Rng::with_seed(8);
    // The detail lies in three rows, so a lattice can pass between them and see only background.
    let pattern = Grid::from_fn(
        16,
        16,
        |_, y| if (5..8).contains(&y) { rng.u32(..3) } else { 0 },
    );
    let mut text = Grid::from_fn(500, 300, |_, _| 0);
    for step in 0..16 {
        paste(
            &mut text,
            pattern.view(),
            step * 32 + step % 5,
            step * 17 + step / 4,
        );
    }
    paste(&mut text, pattern.view(), 484, 284);
    let case = Case {
        patterns: vec![pattern],
        text,
    };
    let (found, work) = search(&case, &[], Options::default());
    assert_eq!((found.len(), &found), (17, &case.expected()));
    assert!(
        work.probes <= 500 * 300 / 16 && work.candidates < 500,
        "{work:?}"
    );
}

#[test]
fn many_patterns_on_the_lattice_of_a_tiny_one_open_a_sparser_lattice() {
    let rng = &mut Rng::with_seed(1);
    let text = Grid::from_fn(200, 120, |_, _| rng.u8(..));
    let mut probes_with = |count: usize| {
        let mut patterns = vec![crop(rng, text.view(), 2, 2)];
        patterns.extend((0..count).map(|_| crop(rng, text.view(), 6, 5)));
        let text = text.clone();
        let case = Case { text, patterns };
        let (found, work) = search(&case, &[], Options::default());
        assert_eq!(found, case.expected());
        work.probes
    };
    let (few, many) = (probes_with(20), probes_with(200));
    assert_eq!(few, 199 * 119);
    assert_eq!(many, few + 99 * 59);
}
