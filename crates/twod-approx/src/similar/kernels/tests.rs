use std::cell::Cell;

use super::*;

thread_local! {
    pub(super) static LEVEL: Cell<Option<Level>> = const { Cell::new(None) };
}

/// Runs `check` with each set of vector instructions that the processor has.
fn at_every_level(check: impl Fn(&mut fastrand::Rng)) {
    let mut levels = vec![Level::fallback(), Level::baseline()];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    levels.extend(Level::new().as_avx2().map(|avx2| avx2.level()));
    levels.push(Level::new());
    #[cfg(target_arch = "aarch64")]
    assert!(levels.iter().any(|level| matches!(level, Level::Neon(_))));
    for level in levels {
        LEVEL.set(Some(level));
        (0..20).for_each(|seed| check(&mut fastrand::Rng::with_seed(seed)));
    }
    LEVEL.set(None);
}

fn samples(rng: &mut fastrand::Rng, count: usize) -> Vec<f32> {
    (0..count).map(|_| 255.0 * rng.f32()).collect()
}

#[track_caller]
fn assert_close(got: f32, want: f32) {
    assert!(
        (got - want).abs() <= 1e-3 * want.abs().max(1.0),
        "{got} is not {want}"
    );
}

#[test]
fn sums_equal_plain_loops() {
    at_every_level(|rng| {
        let count = rng.usize(..50);
        let (a, b) = (samples(rng, 80), samples(rng, count));
        assert_close(
            dot(&a[..count], &b),
            a.iter().zip(&b).map(|(a, b)| a * b).sum(),
        );

        let taps = [(); 3].map(|()| Tap {
            offset: rng.usize(..30),
            weight: rng.f32(),
        });
        let mut out = vec![0.0; count];
        filter(&mut out, &a, &taps);
        for (i, &value) in out.iter().enumerate() {
            assert_close(
                value,
                taps.iter().map(|tap| tap.weight * a[i + tap.offset]).sum(),
            );
        }

        let pixels: Vec<u32> = (0..count).map(|_| rng.u32(..)).collect();
        mix_colours(&mut out, &pixels, [1.0, 2.0, 4.0]);
        for (value, pixel) in out.into_iter().zip(pixels) {
            let [red, green, blue, _] = pixel.to_le_bytes().map(f32::from);
            assert_close(value, red + 2.0 * green + 4.0 * blue);
        }
    });
}

#[test]
fn correlation_equals_its_definition() {
    fn standardised(values: &[f32]) -> (Vec<f32>, f32) {
        let mean = values.iter().sum::<f32>() / values.len() as f32;
        let norm = values
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f32>()
            .sqrt();
        (
            values.iter().map(|value| (value - mean) / norm).collect(),
            norm,
        )
    }
    at_every_level(|rng| {
        let count = rng.usize(5..40);
        let text = samples(rng, 2 * count + LANES);
        let window =
            |x: usize| standardised(&(0..count).map(|i| text[x + 2 * i]).collect::<Vec<_>>());
        let weights = window(3).0;
        let taps: Vec<Tap> = weights
            .iter()
            .enumerate()
            .map(|(i, &weight)| Tap {
                offset: 2 * i,
                weight,
            })
            .collect();
        for (x, score) in correlate(&text, &taps, 20.0).into_iter().enumerate() {
            let (values, norm) = window(x);
            let want: f32 = values.iter().zip(&weights).map(|(a, b)| a * b).sum();
            assert_close(score, if want * norm >= 20.0 { want } else { 0.0 });
        }
    });
}

#[test]
fn a_moved_tile_of_a_quadratic_is_exact() {
    at_every_level(|rng| {
        let surface = |x: f32, y: f32| 0.3 * x * x + x * y - 0.2 * y * y + 5.0;
        let samples: Vec<f32> = (0..20 * 19)
            .map(|i| surface((i % 20) as f32, (i / 20) as f32))
            .collect();
        let shift = [rng.f32(), rng.f32()];
        for (y, row) in sample_tile(&samples, 20, shift).into_iter().enumerate() {
            for (x, value) in row.into_iter().enumerate() {
                assert_close(
                    value,
                    surface(x as f32 + 1.0 + shift[0], y as f32 + 1.0 + shift[1]),
                );
            }
        }
    });
}

#[test]
fn colours_are_found_where_a_plain_loop_finds_them() {
    at_every_level(|rng| {
        let pixels: Vec<u32> = (0..200)
            .map(|_| u32::from_le_bytes([rng.u8(126..131), rng.u8(..), 9, 255]))
            .collect();
        let range = ColourRange {
            low: 0x0009_107f,
            high: 0xff09_f081,
        };
        let (count, tests) = (rng.usize(100..150), [(0, range), (rng.usize(..30), range)]);
        let passes = |x: &usize| {
            tests
                .iter()
                .all(|(offset, range)| range.contains(pixels[x + offset]))
        };
        let mut found = Vec::new();
        find_colours(&pixels, count, &tests, &mut found);
        assert!(!found.is_empty());
        assert_eq!(found, (0..count).filter(passes).collect::<Vec<_>>());
    });
}
