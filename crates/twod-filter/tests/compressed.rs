//! The exact search beside a compressed store, which verifies against the rows that it has met.

use std::collections::HashSet;

use twod_approx::{NewPattern, Searcher};
use twod_core::{Overrides, Pattern, Profile, Slot, StaticMatcher};
use twod_filter::{Counters, ExactScratch, ExactSearcher, Options, Sampling, TextWindow};
use twod_grid::{Grid, Match, PatternId, Region};
use twod_testkit::{Case, Rng, Texture, alphabet, crop, paste};

/// How the text is given to the search, in bands of this many start rows.
#[derive(Clone, Copy, Debug)]
enum Bands {
    /// Each sees the whole text.
    Borrowed(usize),
    /// Each sees only a copy of its own rows, and may or may not be told that they will pass.
    Moving(usize, bool),
}

fn searcher(case: &Case<u8>, matcher: &StaticMatcher<u8>, sampling: Sampling) -> ExactSearcher {
    let mut options = Options::default();
    (options.sampling, options.budget) = (sampling, 1e9);
    let mut searcher = ExactSearcher::new(options);
    let mut patterns = case
        .patterns
        .iter()
        .enumerate()
        .map(|(at, cells)| NewPattern {
            slot: Slot::new(at as u32),
            cells: cells.view(),
            fixed: None,
        });
    searcher.insert_each(matcher, &mut patterns, false);
    searcher
}

fn matcher(case: &Case<u8>, fingerprint_bits: u32) -> StaticMatcher<u8> {
    let patterns: Vec<_> = (case.patterns.iter().map(Grid::view).map(Pattern::searched)).collect();
    let overrides = Overrides {
        fingerprint_bits: Some(fingerprint_bits),
        ..Overrides::default()
    };
    StaticMatcher::with_overrides(Profile::Small, &patterns, overrides).unwrap()
}

/// Checks the matches against brute force, and gives the work that they took.
fn check(case: &Case<u8>, fingerprint_bits: u32, bands: Bands) -> Counters {
    let matcher = matcher(case, fingerprint_bits);
    let searcher = searcher(case, &matcher, Sampling::Frugal);
    let (text, tallest) = (case.text.view(), Searcher::<u8>::extent(&searcher).1);
    let (mut scratch, mut found) = (ExactScratch::default(), Vec::new());
    let (Bands::Borrowed(rows) | Bands::Moving(rows, _)) = bands;
    for top in (0..text.height()).step_by(rows) {
        let seen = Region::new(0, top, text.width(), rows + tallest - 1);
        let copy = text
            .crop(seen.clipped(text.width(), text.height()))
            .to_grid();
        let (window, starts) = match bands {
            Bands::Borrowed(_) => (TextWindow::whole(text), top..top + rows),
            Bands::Moving(_, is_passing) => {
                let cells = copy.view();
                (
                    TextWindow {
                        cells,
                        top,
                        is_passing,
                    },
                    0..rows,
                )
            }
        };
        searcher.search_band(&matcher, window, starts, &mut scratch, &mut |one| {
            let cells = &case.patterns[one.slot.index()];
            let region = Region::new(one.x, top + one.y, cells.width(), cells.height());
            found.push(Match::new(PatternId::new(one.slot.index() as u64), region));
        });
    }
    found.sort_unstable();
    assert!(
        found == case.expected(),
        "{fingerprint_bits} bits, {bands:?}"
    );
    assert_eq!(scratch.counters.hand_overs, 0);
    scratch.counters
}

/// A map of tiles that share rows. With `near_misses`, half of its tiles have one cell changed.
fn tile_map(rng: &mut Rng, (width, height): (usize, usize), near_misses: bool) -> Case<u8> {
    let rows = Grid::from_fn(width, 2 * height, |_, _| rng.u8(..3));
    let mut tile = |_| {
        let chosen = (0..height).map(|_| rows.row(rng.usize(..rows.height())));
        Grid::from_rows(chosen).unwrap()
    };
    let patterns: Vec<_> = (0..6).map(&mut tile).collect();
    let mut text = Grid::from_fn(5 * width, 8 * height, |_, _| 0);
    for at in 0..40 {
        let (x, y) = (at % 5 * width, at / 5 * height);
        let number = if at < 6 { at } else { rng.usize(..6) };
        paste(&mut text, patterns[number].view(), x, y);
        if near_misses && rng.bool() {
            text.row_mut(y + rng.usize(..height))[x + rng.usize(..width)] ^= 1;
        }
    }
    Case { patterns, text }
}

fn distinct_rows(case: &Case<u8>) -> u64 {
    let rows = case.patterns.iter().flat_map(|tile| tile.view().rows());
    rows.collect::<HashSet<_>>().len() as u64
}

#[test]
fn random_cases_equal_brute_force_even_if_all_fingerprints_collide() {
    for seed in 0..60 {
        let case = Case::<u8>::random(seed, 60);
        let bands = [
            Bands::Borrowed(7),
            Bands::Moving(5, true),
            Bands::Moving(9, false),
        ];
        check(&case, [0, 16][seed as usize % 2], bands[seed as usize % 3]);
    }
}

#[test]
fn near_misses_of_known_rows_and_patterns_are_not_matches() {
    let mut collisions = 0;
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let size = ([7, 12, 16, 30, 33, 50][seed as usize % 6], rng.usize(1..24));
        let case = tile_map(rng, size, true);
        for bands in [
            Bands::Borrowed(20),
            Bands::Moving(20, true),
            Bands::Moving(20, false),
        ] {
            collisions +=
                check(&case, 0, bands).decoded_rows - check(&case, 16, bands).decoded_rows;
        }
    }
    assert!(collisions > 100, "{collisions}");
}

#[test]
fn each_distinct_row_is_decoded_once_in_a_search() {
    let rng = &mut Rng::with_seed(1);
    for width in [16, 48] {
        let case = tile_map(rng, (width, 20), false);
        for bands in [Bands::Borrowed(10), Bands::Moving(10, true)] {
            assert_eq!(check(&case, 16, bands).decoded_rows, distinct_rows(&case));
        }
        // Only short rows are copied unless they must be, so the others are lost with their places.
        let unwarned = check(&case, 16, Bands::Moving(10, false)).decoded_rows;
        assert_eq!(unwarned > distinct_rows(&case), width == 48);
    }
}

#[test]
fn the_grams_of_bilevel_patterns_take_about_their_packed_bytes() {
    let rng = &mut Rng::with_seed(2);
    let mut bytes_each = |letters: usize, sampling: Sampling| {
        let letters = alphabet::<u8>(rng, letters);
        let text = Texture::Noise.grid(rng, &letters, 200, 200);
        let patterns = (0..1000).map(|_| crop(rng, text.view(), 16, 16)).collect();
        let case = Case { patterns, text };
        let searcher = searcher(&case, &matcher(&case, 16), sampling);
        Searcher::<u8>::heap_bytes(&searcher) / 1000
    };
    assert!(bytes_each(2, Sampling::Frugal) < 64);
    assert!((64..160).contains(&bytes_each(2, Sampling::Wide)));
    assert!((64..160).contains(&bytes_each(256, Sampling::Frugal)));
}
