//! Large patterns of extreme values, whose sums pass 32 and 53 bits.

use fastrand::Rng;
use twod_approx::Channels;
use twod_approx::score::{PathCounts, Scratch};
use twod_grid::{Grid, Region, Symbol};

use crate::cases::*;

/// Scores a square crop at all `spare` by `spare` places. Brute force judges a corner around the crop.
fn score_large_crop<T: Symbol>(
    scene: Scene,
    channels: Channels,
    side: usize,
    spare: usize,
    threshold: f32,
) -> PathCounts {
    let (rng, scratch) = (&mut Rng::with_seed(side as u64), &mut Scratch::default());
    let text = picture::<T>(rng, scene, channels, side + spare, side + spare);
    let patterns = [Pattern::whole(
        text.view().crop(Region::new(1, 2, side, side)).to_grid(),
    )];
    let mut found = search(
        &scorer(channels, &patterns, threshold, false),
        text.view(),
        usize::MAX,
        scratch,
    );
    found.retain(|&(_, y, x, _)| x < 4 && y < 4);
    assert!(found.contains(&(0, 2, 1, 1.0)));
    let all = brute_force(
        channels,
        &patterns,
        text.view().crop(Region::new(0, 0, side + 3, side + 3)),
    );
    assert_same(
        &found,
        &at_least(&all, threshold),
        &format!("{scene:?}, {channels:?}, side {side}"),
    );
    scratch.paths()
}

#[test]
fn large_patterns_score_exactly_by_the_fft_and_directly() {
    for scene in [Scene::TwoLevels, Scene::NearlyFlat] {
        for (spare, is_fft) in [(3, false), (60, true)] {
            let paths = [
                score_large_crop::<u8>(scene, Channels::Unsigned, 760, spare, -1.0),
                score_large_crop::<u16>(scene, Channels::Unsigned, 300, spare, -1.0),
                score_large_crop::<u32>(scene, Channels::Rgb, 450, spare, -1.0),
                score_large_crop::<u64>(scene, Channels::Rgba, 520, spare, -1.0),
            ];
            assert!(
                paths.iter().all(|paths| (paths.fft > 0) == is_fft),
                "{paths:?}"
            );
        }
    }
}

#[test]
fn a_pattern_sketched_in_blocks_loses_no_place() {
    let (rng, scratch) = (&mut Rng::with_seed(5), &mut Scratch::default());
    let small = picture::<u8>(rng, Scene::Photograph, Channels::Unsigned, 200, 200);
    let text = Grid::from_fn(1800, 1800, |x, y| small.row(y / 9)[x / 9]);
    let cells = text.view().crop(Region::new(500, 400, 151, 141)).to_grid();
    let fixed = Grid::from_fn(151, 141, |x, y| x > 20 || y > 30);
    let patterns = [Pattern {
        cells,
        fixed: Some(fixed),
    }];
    let by_fft = search(
        &scorer(Channels::Unsigned, &patterns, 0.44, false),
        text.view(),
        usize::MAX,
        scratch,
    );
    assert_eq!(scratch.paths().prefiltered, 0);
    let found = search(
        &scorer(Channels::Unsigned, &patterns, 0.97, false),
        text.view(),
        usize::MAX,
        scratch,
    );
    assert!(scratch.paths().prefiltered > 0 && found.len() > 1);
    assert_same(
        &found,
        &at_least(&by_fft, 0.97),
        "the prefilter against the FFT",
    );
}

#[test]
fn a_large_pattern_in_a_small_text_is_sketched_roughly_and_loses_no_place() {
    let rng = &mut Rng::with_seed(6);
    let small = picture::<u8>(rng, Scene::Photograph, Channels::Unsigned, 80, 60);
    let text = Grid::from_fn(900, 700, |x, y| small.row(y / 12)[x / 12]);
    let cells = text.view().crop(Region::new(300, 200, 201, 131)).to_grid();
    let patterns = [Pattern { cells, fixed: None }];
    let run = |threshold| {
        let scorer = scorer(Channels::Unsigned, &patterns, threshold, false);
        let scratch = &mut Scratch::default();
        let found = search(&scorer, text.view(), usize::MAX, scratch);
        (found, scratch.paths().prefiltered)
    };
    // A fine sketch would serve this threshold too, so none has been made.
    let (by_fft, prefiltered) = run(0.8);
    assert_eq!(prefiltered, 0);
    let (found, prefiltered) = run(0.98);
    assert!(prefiltered > 0 && found.len() > 1);
    assert_same(&found, &at_least(&by_fft, 0.98), "the rough sketch");
}
