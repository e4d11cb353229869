//! Seeded searches of every kind of picture equal brute force, to the last bit of each score.

use fastrand::Rng;
use twod_approx::Channels;
use twod_approx::score::Scratch;
use twod_core::Slot;
use twod_grid::{Grid, Region, Symbol};

use crate::cases::*;

/// Searches one text at many thresholds, with every kind of vector, whole and in bands.
fn check<T: Symbol>(
    rng: &mut Rng,
    channels: Channels,
    patterns: &[Pattern<T>],
    text: &Grid<T>,
    scratch: &mut Scratch,
    case: &str,
) {
    let all = brute_force(channels, patterns, text.view());
    // A threshold that is itself a score leaves a bound no room to be wrong.
    let high = at_least(&all, 0.7);
    let mut thresholds = vec![[-1.0, -0.3, 0.0, 1e-7, 0.5][rng.usize(..5)], 0.9, 1.0];
    thresholds.extend(rng.choice(&high).map(|hit| hit.3));
    let mut levels = levels();
    rng.shuffle(&mut levels);
    for (threshold, level) in thresholds.into_iter().zip(levels.into_iter().cycle()) {
        let expected = at_least(&all, threshold);
        let band = if rng.u32(..3) == 0 {
            rng.usize(1..=text.height())
        } else {
            usize::MAX
        };
        let case = format!("{case}, {channels:?}, threshold {threshold}, band {band}, {level:?}");
        let every = scorer(channels, patterns, threshold, false).with_level(level);
        assert_same(
            &search(&every, text.view(), band, scratch),
            &expected,
            &case,
        );
        let best = scorer(channels, patterns, threshold, true).with_level(level);
        assert_same(
            &search(&best, text.view(), usize::MAX, scratch),
            &best_of(&expected),
            &case,
        );
    }
}

fn equals_brute_force<T: Symbol>(channels: Channels) {
    let scratch = &mut Scratch::default();
    for (seed, scene) in (0..24).zip(SCENES.into_iter().cycle()) {
        let rng = &mut Rng::with_seed(seed);
        // Several tiles across, several down, and then texts that are hardly larger than a pattern.
        let (width, height, longest) = match seed / 6 {
            0 => (rng.usize(300..400), rng.usize(50..70), 12),
            1 => (rng.usize(30..50), rng.usize(270..330), 10),
            _ => (rng.usize(1..80), rng.usize(1..40), 80),
        };
        let text = picture::<T>(rng, scene, channels, width, height);
        let mut size = (1, 1);
        let patterns = (0..3).filter_map(|index| {
            if index != 1 {
                size = (
                    rng.usize(1..=width.min(longest)),
                    rng.usize(1..=height.min(longest)),
                );
            }
            Pattern::cut(rng, channels, &text, size.0, size.1)
        });
        let patterns: Vec<_> = patterns.collect();
        check(
            rng,
            channels,
            &patterns,
            &text,
            scratch,
            &format!("seed {seed}, {scene:?}"),
        );
    }
    let paths = scratch.paths();
    let counts = [paths.prefiltered, paths.direct, paths.fft];
    assert!(counts.iter().all(|&count| count > 0), "{paths:?}");
}

#[test]
fn grey_8() {
    equals_brute_force::<u8>(Channels::Unsigned);
}

#[test]
fn grey_16() {
    equals_brute_force::<u16>(Channels::Unsigned);
}

#[test]
fn rgb_8() {
    equals_brute_force::<u32>(Channels::Rgb);
}

#[test]
fn rgb_16() {
    equals_brute_force::<u64>(Channels::Rgb);
}

#[test]
fn rgba_8() {
    equals_brute_force::<u32>(Channels::Rgba);
}

#[test]
fn rgba_16() {
    equals_brute_force::<u64>(Channels::Rgba);
}

#[test]
fn tiles_of_one_colour_score_zero() {
    let (rng, scratch) = (&mut Rng::with_seed(1), &mut Scratch::default());
    let icon = picture::<u8>(rng, Scene::Noise, Channels::Unsigned, 5, 4);
    let mut text = Grid::from_fn(700, 20, |_, _| 200);
    twod_testkit::paste(&mut text, icon.view(), 690, 3);
    let patterns = [Pattern::whole(icon)];
    for _ in 0..8 {
        check(
            rng,
            Channels::Unsigned,
            &patterns,
            &text,
            scratch,
            "an icon on a flat text",
        );
    }
    assert!(scratch.paths().flat > 0);
}

#[test]
fn the_fft_takes_over_where_the_prefilter_keeps_too_much() {
    let (rng, scratch) = (&mut Rng::with_seed(6), &mut Scratch::default());
    let text = Grid::from_fn(256, 120, |x, y| (x / 2 + y) as u8 + rng.u8(..3));
    let patterns = [Pattern::whole(
        text.view().crop(Region::new(9, 9, 12, 12)).to_grid(),
    )];
    check(
        rng,
        Channels::Unsigned,
        &patterns,
        &text,
        scratch,
        "a slope, which matches itself everywhere",
    );
    assert!(scratch.paths().over_budget > 0);
}

#[test]
fn patterns_of_different_classes_and_too_large_ones_share_a_search() {
    let (rng, scratch) = (&mut Rng::with_seed(2), &mut Scratch::default());
    let large = picture::<u8>(rng, Scene::Photograph, Channels::Unsigned, 320, 100);
    let text = large.view().crop(Region::new(0, 0, 300, 90)).to_grid();
    let sizes = [
        (6, 6),
        (70, 3),
        (2, 80),
        (300, 2),
        (301, 2),
        (2, 91),
        (300, 90),
    ];
    let patterns =
        sizes.map(|(w, h)| Pattern::whole(large.view().crop(Region::new(0, 0, w, h)).to_grid()));
    check(
        rng,
        Channels::Unsigned,
        &patterns,
        &text,
        scratch,
        "many sizes",
    );
}

#[test]
fn more_patterns_than_one_batch_holds_are_all_searched() {
    let (rng, scratch) = (&mut Rng::with_seed(3), &mut Scratch::default());
    let text = picture::<u64>(rng, Scene::Noise, Channels::Rgba, 250, 250);
    let corner = |index: usize| (7 * index, 200 - 5 * index);
    let crop = |(x, y)| Pattern::whole(text.view().crop(Region::new(x, y, 8, 8)).to_grid());
    let patterns: Vec<_> = (0..30).map(corner).map(crop).collect();
    let found = search(
        &scorer(Channels::Rgba, &patterns, 0.44, false),
        text.view(),
        usize::MAX,
        scratch,
    );
    let expected: Vec<_> = (0..30)
        .map(|index| (index, corner(index).1, corner(index).0, 1.0))
        .collect();
    assert_same(&found, &expected, "noise matches only itself");
    assert!(scratch.paths().fft >= 30);
}

#[test]
fn a_removed_pattern_is_gone_and_its_slot_can_be_used_again() {
    let (rng, scratch) = (&mut Rng::with_seed(4), &mut Scratch::default());
    let [text, first, second] =
        [40, 5, 7].map(|side| picture::<u8>(rng, Scene::Noise, Channels::Unsigned, side, side));
    let mut scorer = scorer(Channels::Unsigned, &[Pattern::whole(first)], 0.2, false);
    let bytes = scorer.heap_bytes();
    scorer.remove(Slot::new(0));
    assert!(scorer.heap_bytes() < bytes);
    assert_eq!(search(&scorer, text.view(), 40, scratch), []);
    scorer.insert(Slot::new(0), second.view(), None);
    let all = brute_force(Channels::Unsigned, &[Pattern::whole(second)], text.view());
    assert_same(
        &search(&scorer, text.view(), 40, scratch),
        &at_least(&all, 0.2),
        "the second pattern",
    );
}
