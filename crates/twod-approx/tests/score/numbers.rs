//! Wide integers and floats, and which patterns are flat.

use fastrand::Rng;
use twod_approx::Channels;
use twod_approx::score::{Scratch, is_flat};
use twod_grid::{Grid, Symbol};

use crate::cases::*;

/// A score does not change when all cells are shifted and scaled, so bytes can judge any numbers.
fn scores_as_bytes_do<T: Symbol>(channels: Channels, number: impl Fn(u8) -> T) {
    for (seed, scene) in (0..).zip(SCENES) {
        let rng = &mut Rng::with_seed(seed);
        let text = picture::<u8>(rng, scene, Channels::Unsigned, 40, 30);
        let bytes: Vec<_> = (2..8)
            .filter_map(|side| Pattern::cut(rng, Channels::Unsigned, &text, side, 9 - side))
            .collect();
        let expected = brute_force(Channels::Unsigned, &bytes, text.view());
        let patterns: Vec<_> = bytes
            .into_iter()
            .map(|p| Pattern {
                cells: p.cells.view().map(&number),
                fixed: p.fixed,
            })
            .collect();
        let (text, scratch) = (text.view().map(&number), &mut Scratch::default());
        let found = search(
            &scorer(channels, &patterns, -1.0, false),
            text.view(),
            7,
            scratch,
        );
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(&expected) {
            let allowed = if expected.3 == 1.0 { 0.0 } else { 1e-6 };
            assert!(
                (found.3 - expected.3).abs() <= allowed,
                "{scene:?}: {found:?} is not {expected:?}"
            );
        }
        let best = search(
            &scorer(channels, &patterns, 0.5, true),
            text.view(),
            usize::MAX,
            scratch,
        );
        assert_same(&best, &best_of(&at_least(&found, 0.5)), "the best places");
    }
}

#[test]
fn integers_keep_their_low_bits_and_their_sign() {
    scores_as_bytes_do(Channels::Unsigned, |byte| u32::MAX - 255 + u32::from(byte));
    scores_as_bytes_do(Channels::Unsigned, |byte| u64::MAX - 255 + u64::from(byte));
    scores_as_bytes_do(Channels::Unsigned, |byte| u64::from(byte) << 56);
    scores_as_bytes_do(Channels::Signed, |byte| {
        ((i64::from(byte) - 128) << 56) as u64
    });
}

#[test]
fn floats_of_any_magnitude_score_alike() {
    for (offset, scale) in [
        (-100.0, 0.1),
        (1e15, 1.0),
        (-128.0, 1e306),
        (0.0, 1e-200),
        (0.0, 5e-324),
    ] {
        scores_as_bytes_do(Channels::Float, |byte| {
            ((f64::from(byte) + offset) * scale).to_bits()
        });
    }
}

fn floats(values: &[f64]) -> Grid<u64> {
    Grid::from_fn(values.len(), 1, |x, _| values[x].to_bits())
}

#[test]
fn a_window_or_a_pattern_that_is_not_finite_scores_zero() {
    let text = floats(&[1.0, 2.0, f64::NAN, 5.0, 3.0, f64::INFINITY, f64::INFINITY]);
    let patterns = [[7.0, 8.0], [f64::NAN, 1.0]].map(|cells| Pattern::whole(floats(&cells)));
    let found = search(
        &scorer(Channels::Float, &patterns, -1.0, false),
        text.view(),
        1,
        &mut Scratch::default(),
    );
    let scores: Vec<_> = found.iter().map(|hit| hit.3).collect();
    assert_eq!(scores, [[1.0, 0.0, 0.0, -1.0, 0.0, 0.0], [0.0; 6]].concat());
}

#[test]
fn flatness_ignores_wildcards_unused_alpha_and_the_sign_of_zero() {
    let cells = Grid::new(vec![0x00_102030u32, 0xff_102030, 0xff_102031], 3, 1).unwrap();
    let fixed = Grid::new(vec![true, true, false], 3, 1).unwrap();
    assert!(is_flat(Channels::Rgb, cells.view(), Some(fixed.view())));
    assert!(!is_flat(Channels::Rgba, cells.view(), Some(fixed.view())));
    assert!(!is_flat(Channels::Rgb, cells.view(), None));
    assert!(is_flat(Channels::Float, floats(&[0.0, -0.0]).view(), None));
}
