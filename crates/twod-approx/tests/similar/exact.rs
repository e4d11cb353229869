//! An exact copy is always found, whatever it shows.

use fastrand::Rng;
use twod_approx::similar::{DISPLAY_SCALES, Hit};

use crate::picture::{INK, Icon, PAPER, Picture, corners, find, pack};

/// A picture of a few colours that repeats with some period, and has a few flaws.
fn periodic(rng: &mut Rng, width: usize, height: usize) -> Picture {
    let spread = [1, 8, 255][rng.usize(..3)];
    let colours: Vec<u32> = (0..rng.usize(1..5))
        .map(|_| u32::from_le_bytes([rng.u8(..=spread), rng.u8(..=spread), 0, 255]))
        .collect();
    let [across, down] = [(); 2].map(|()| [1, 2, 3, 7, 40][rng.usize(..5)]);
    let tile = Picture::from_fn(across, down, |_, _| colours[rng.usize(..colours.len())]);
    Picture::from_fn(width, height, |x, y| {
        tile.at(x % across, y % down) ^ u32::from(rng.usize(..300) == 0)
    })
}

/// Every exact copy in reading order, leaving out those that overlap an earlier one.
fn brute_force(pattern: &Picture, picture: &Picture) -> Vec<(usize, usize)> {
    let mut copies: Vec<(usize, usize)> = Vec::new();
    for y in 0..=picture.height - pattern.height {
        for x in 0..=picture.width - pattern.width {
            let equal = |i: usize| {
                pattern.pixels[i] == picture.at(x + i % pattern.width, y + i / pattern.width)
            };
            let mut recent = copies
                .iter()
                .rev()
                .take_while(|copy| copy.1 + pattern.height > y);
            if (0..pattern.pixels.len()).all(equal)
                && !recent.any(|copy| copy.0.abs_diff(x) < pattern.width)
            {
                copies.push((x, y));
            }
        }
    }
    copies
}

#[test]
fn exact_hits_equal_brute_force() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (width, height) = (
            rng.usize(1..50),
            if seed % 5 == 0 { 600 } else { rng.usize(1..50) },
        );
        let picture = periodic(rng, width, height);
        let (across, down) = (rng.usize(1..=width.min(24)), rng.usize(1..=height.min(24)));
        let pattern = picture.crop(
            rng.usize(..=width - across),
            rng.usize(..=height - down),
            across,
            down,
        );
        let want = brute_force(&pattern, &picture);
        let hits = find(&[pattern], &picture, &[1.0]);
        let exact = hits.iter().filter(|hit| hit.score == 1.0);
        assert_eq!(
            exact.map(|hit| (hit.x, hit.y)).collect::<Vec<_>>(),
            want,
            "seed {seed}"
        );
    }
}

#[test]
fn a_grid_of_touching_objects_gives_a_box_for_each() {
    let places: Vec<(usize, usize)> = (0..14 * 3).map(|i| (i % 3 * 20, i / 3 * 20)).collect();
    let asset = Icon::Plus.asset().crop(2, 2, 20, 20);
    let grid = places
        .iter()
        .fold(Picture::plain(60, 280, PAPER), |grid, &(x, y)| {
            grid.with(&asset, x, y)
        });
    let dimmed = grid.map(|colour| colour.map(|level| 0.8 * level));
    for pattern in [grid.crop(0, 0, 20, 20), asset] {
        assert_eq!(corners(&pattern, &grid), places);
        assert_eq!(corners(&pattern, &dimmed), places);
    }
}

#[test]
fn a_pattern_may_fill_the_picture() {
    let picture = Icon::Play.crop();
    assert_eq!(corners(&picture, &picture), [(0, 0)]);
    assert_eq!(
        corners(
            &picture,
            &picture.map(|colour| colour.map(|level| 0.8 * level))
        ),
        [(0, 0)]
    );
    assert_eq!(corners(&picture, &picture.crop(0, 0, 24, 15)), []);
}

#[test]
fn a_hard_edged_shape_is_found_on_noise_and_not_in_its_own_colour() {
    let rng = &mut Rng::with_seed(5);
    let arrow = Picture::from_fn(12, 12, |x, y| pack(INK, f32::from(x <= y)));
    let noise = Picture::from_fn(70, 50, |_, _| rng.u32(..) | 0xff00_0000);
    assert_eq!(corners(&arrow, &noise.with(&arrow, 58, 38)), [(58, 38)]);
    assert_eq!(corners(&arrow, &Picture::plain(70, 50, INK)), []);
}

#[test]
fn repeated_pixels_are_an_exact_copy_at_a_whole_scale() {
    let pattern = Icon::Pause.crop();
    let large = Picture::from_fn(72, 72, |x, y| pattern.at(x / 3, y / 3));
    let hits = find(
        &[pattern],
        &Picture::plain(100, 90, PAPER).with(&large, 13, 7),
        DISPLAY_SCALES,
    );
    assert!(
        matches!(
            hits[..],
            [Hit {
                x: 13,
                y: 7,
                width: 72,
                scale: 3.0,
                score: 1.0,
                ..
            }]
        ),
        "{hits:?}"
    );
}

/// `find` checks the order, the boxes and the scores.
#[test]
fn odd_shapes_alphas_and_scales_give_sound_hits() {
    let mut count = 0;
    for seed in 0..250 {
        let rng = &mut Rng::with_seed(seed);
        let scale = [1e-9, 0.1, 0.5, 0.9, 1.0, 1.0, 1.3, 2.0, 3.7, 7.0, 1e9][rng.usize(..11)];
        let [across, down] = [(); 2].map(|()| [1, 2, 5, 6, 7, 9, 17, 33, 140][rng.usize(..9)]);
        let down = down.min(1200 / across);
        let source = |rng: &mut Rng, width, height, scale| match seed % 2 {
            0 => periodic(rng, width, height),
            _ => Picture::photograph(width, height, scale, 0.0),
        };
        let mut pattern = source(rng, across, down, 1.0);
        let alphas: &[u32] =
            [&[255][..], &[255], &[0, 255, 255, 255], &[1], &[0, 90, 200]][rng.usize(..5)];
        for pixel in &mut pattern.pixels[1..] {
            *pixel = *pixel & 0x00ff_ffff | alphas[rng.usize(..alphas.len())] << 24;
        }
        let [width, height] =
            [across, down].map(|side| ((side as f32 * scale) as usize).min(300) + rng.usize(..3));
        count += find(
            &[pattern],
            &source(rng, width, height, scale.max(0.1)),
            &[scale],
        )
        .len();
    }
    assert!(count > 50, "{count}");
}
