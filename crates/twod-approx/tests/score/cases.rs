//! Generated pictures, and the brute force that judges a search of them.

use fastrand::Rng;
use fearless_simd::Level;
use twod_approx::Channels;
use twod_approx::score::{Scorer, Scratch, is_flat};
use twod_core::Slot;
use twod_grid::{Grid, GridView, Region, Symbol};

/// A pattern's number, a row, a column and a score.
pub(crate) type Hit = (usize, usize, usize, f32);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Scene {
    Noise,
    TwoLevels,
    Photograph,
    Screenshot,
    Periodic,
    NearlyFlat,
}

pub(crate) const SCENES: [Scene; 6] = [
    Scene::Noise,
    Scene::TwoLevels,
    Scene::Photograph,
    Scene::Screenshot,
    Scene::Periodic,
    Scene::NearlyFlat,
];

/// The number of channels, and the bits of each.
fn layout<T>(channels: Channels) -> (usize, usize) {
    match channels {
        Channels::Rgb => (3, 2 * size_of::<T>()),
        Channels::Rgba => (4, 2 * size_of::<T>()),
        _ => (1, 8 * size_of::<T>()),
    }
}

pub(crate) fn picture<T: Symbol>(
    rng: &mut Rng,
    scene: Scene,
    channels: Channels,
    width: usize,
    height: usize,
) -> Grid<T> {
    let (count, bits) = layout::<T>(channels);
    let top = (1u64 << bits) - 1;
    let pack = |level: &mut dyn FnMut(usize) -> u64| {
        T::from_low_bits((0..count).map(|c| level(c) << (c * bits)).sum())
    };
    let colour = |rng: &mut Rng| T::from_low_bits(rng.u64(..));
    match scene {
        Scene::Noise => Grid::from_fn(width, height, |_, _| colour(rng)),
        Scene::TwoLevels => Grid::from_fn(width, height, |_, _| {
            T::from_low_bits(if rng.bool() { u64::MAX } else { 0 })
        }),
        Scene::Photograph => {
            let waves: Vec<[f64; 3]> = (1..=7)
                .map(|k| [0.0; 3].map(|_| (rng.f64() - 0.5) * 0.2 * f64::from(k)))
                .collect();
            Grid::from_fn(width, height, |x, y| {
                let wave = |k: usize| {
                    (waves[k][0] * x as f64 + waves[k][1] * y as f64 + 50.0 * waves[k][2]).sin()
                };
                let light = 0.5 + 0.12 * (wave(0) + wave(1) + wave(2));
                pack(&mut |c| ((light + 0.08 * wave(3 + c) + 0.02 * rng.f64()) * top as f64) as u64)
            })
        }
        Scene::Screenshot => {
            let palette = [(); 4].map(|()| colour(rng));
            let mut grid = Grid::from_fn(width, height, |_, _| palette[0]);
            for index in 0..width * height / 60 + 3 {
                let longest = if index < 6 { 80 } else { 7 };
                let (x, y, ink) = (
                    rng.usize(..width),
                    rng.usize(..height),
                    palette[rng.usize(..4)],
                );
                let right = width.min(x + rng.usize(1..longest));
                (y..height.min(y + rng.usize(1..longest)))
                    .for_each(|y| grid.row_mut(y)[x..right].fill(ink));
            }
            grid
        }
        Scene::Periodic => {
            let unit = Grid::from_fn(rng.usize(2..7), rng.usize(1..7), |_, _| colour(rng));
            Grid::from_fn(width, height, |x, y| match rng.u32(..200) {
                0 => colour(rng),
                _ => unit.row(y % unit.height())[x % unit.width()],
            })
        }
        Scene::NearlyFlat => {
            let (level, rarity) = ([0, top - 1][rng.usize(..2)], rng.u32(5..300));
            Grid::from_fn(width, height, |_, _| {
                pack(&mut |_| level + u64::from(rng.u32(..rarity) == 0))
            })
        }
    }
}

pub(crate) struct Pattern<T> {
    pub(crate) cells: Grid<T>,
    pub(crate) fixed: Option<Grid<bool>>,
}

impl<T: Symbol> Pattern<T> {
    pub(crate) fn whole(cells: Grid<T>) -> Self {
        Self { cells, fixed: None }
    }

    pub(crate) fn mask(&self) -> Option<GridView<'_, bool>> {
        self.fixed.as_ref().map(Grid::view)
    }

    /// A crop, perhaps masked, and perhaps with some cells changed. `None` if it is flat.
    pub(crate) fn cut(
        rng: &mut Rng,
        channels: Channels,
        text: &Grid<T>,
        width: usize,
        height: usize,
    ) -> Option<Self> {
        let (x, y) = (
            rng.usize(..=text.width() - width),
            rng.usize(..=text.height() - height),
        );
        let mut cells = text.view().crop(Region::new(x, y, width, height)).to_grid();
        for _ in 0..rng.usize(..3) * rng.usize(..3) {
            cells.row_mut(rng.usize(..height))[rng.usize(..width)] =
                text.cells()[rng.usize(..text.cells().len())];
        }
        let fixed = match rng.u32(..6) {
            0 => Some(Grid::from_fn(width, height, |_, _| rng.u32(..4) > 0)),
            1 => Some(Grid::from_fn(width, height, |x, y| {
                x + y > 2 && x + 1 < width
            })),
            _ => None,
        };
        let pattern = Self { cells, fixed };
        (!is_flat(channels, pattern.cells.view(), pattern.mask())).then_some(pattern)
    }
}

/// The score of every place, in order, from the definition.
pub(crate) fn brute_force<T: Symbol>(
    channels: Channels,
    patterns: &[Pattern<T>],
    text: GridView<'_, T>,
) -> Vec<Hit> {
    let (count, bits) = layout::<T>(channels);
    let level = |cell: T, channel: usize| (cell.to_u64() >> (channel * bits)) & ((1 << bits) - 1);
    let planes: Vec<_> = (0..count)
        .map(|c| text.map(|cell| level(cell, c)).into_cells())
        .collect();
    let mut hits = Vec::new();
    for (index, pattern) in patterns.iter().enumerate() {
        let (width, height) = (pattern.cells.width(), pattern.cells.height());
        let fixed = |i: &usize| pattern.fixed.as_ref().is_none_or(|fixed| fixed.cells()[*i]);
        let taps = |c| {
            (0..width * height).filter(fixed).map(move |i| {
                (
                    i / width * text.width() + i % width,
                    level(pattern.cells.cells()[i], c),
                )
            })
        };
        let taps: Vec<Vec<_>> = (0..count).map(|c| taps(c).collect()).collect();
        for y in 0..(text.height() + 1).saturating_sub(height) {
            for x in 0..(text.width() + 1).saturating_sub(width) {
                let [mut covariance, mut pattern_variance, mut window_variance] = [0; 3];
                for (plane, taps) in planes.iter().zip(&taps) {
                    let window = &plane[y * text.width() + x..];
                    let [mut p, mut w, mut pp, mut ww, mut pw] = [0; 5];
                    for &(offset, a) in taps {
                        let b = window[offset];
                        (p, w, pp, ww, pw) = (p + a, w + b, pp + a * a, ww + b * b, pw + a * b);
                    }
                    let [n, p, w, pp, ww, pw] =
                        [taps.len() as u64, p, w, pp, ww, pw].map(i128::from);
                    covariance += n * pw - p * w;
                    pattern_variance += n * pp - p * p;
                    window_variance += n * ww - w * w;
                }
                let score =
                    covariance as f64 / (pattern_variance as f64 * window_variance as f64).sqrt();
                hits.push((
                    index,
                    y,
                    x,
                    if window_variance == 0 {
                        0.0
                    } else {
                        score as f32
                    },
                ));
            }
        }
    }
    hits
}

/// The scalar kernels, and each kind of vector that this processor has.
pub(crate) fn levels() -> Vec<Level> {
    let mut levels = vec![Level::fallback(), Level::baseline(), Level::new()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(Level::new().as_avx2().map(Level::Avx2));
    #[cfg(target_arch = "aarch64")]
    assert!(levels.iter_mut().any(|level| level.as_neon().is_some()));
    levels
}

pub(crate) fn scorer<T: Symbol>(
    channels: Channels,
    patterns: &[Pattern<T>],
    threshold: f32,
    best_only: bool,
) -> Scorer<T> {
    let mut scorer = Scorer::new(channels, threshold, best_only);
    for (slot, pattern) in (0..).zip(patterns) {
        scorer.insert(Slot::new(slot), pattern.cells.view(), pattern.mask());
    }
    scorer
}

/// Searches in bands of `band` start rows, and sorts what is found.
pub(crate) fn search<T: Symbol>(
    scorer: &Scorer<T>,
    text: GridView<'_, T>,
    band: usize,
    scratch: &mut Scratch,
) -> Vec<Hit> {
    let mut hits = Vec::new();
    for top in (0..text.height()).step_by(band) {
        let rest = text.crop(Region::new(0, top, text.width(), text.height() - top));
        scorer.search(rest, band, scratch, &mut |slot, x, y, score| {
            hits.push((slot.index(), top + y, x, score))
        });
    }
    hits.sort_by_key(|&(index, y, x, _)| (index, y, x));
    hits
}

pub(crate) fn at_least(all: &[Hit], threshold: f32) -> Vec<Hit> {
    all.iter()
        .copied()
        .filter(|hit| hit.3 >= threshold)
        .collect()
}

/// Each pattern's first place with its highest score.
pub(crate) fn best_of(hits: &[Hit]) -> Vec<Hit> {
    let best = |hits: &[Hit]| {
        hits.iter()
            .copied()
            .reduce(|best, hit| if hit.3 > best.3 { hit } else { best })
    };
    hits.chunk_by(|a, b| a.0 == b.0).filter_map(best).collect()
}

#[track_caller]
pub(crate) fn assert_same(found: &[Hit], expected: &[Hit], case: &str) {
    let first_difference = found.iter().zip(expected).find(|(a, b)| a != b);
    assert_eq!(
        (first_difference, found.len()),
        (None, expected.len()),
        "{case}"
    );
}
