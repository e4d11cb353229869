//! Dictionaries and texts of any size for each of the papers' cases: an ordinary one, and one
//! made to give its engine the most work.

use std::collections::HashSet;

use fastrand::Rng;
use twod_benches::workloads::{Workload, mosaic, random_bytes};
use twod_core::Case;
use twod_grid::Grid;

/// The size of a problem.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    /// The number of patterns.
    pub(super) d: usize,
    /// Their width.
    pub(super) m: usize,
    pub(super) height: usize,
    /// The text's width and height.
    pub(super) text: (usize, usize),
}

impl Size {
    pub(super) fn square(d: usize, m: usize, n: usize) -> Self {
        Self {
            d,
            m,
            height: m,
            text: (n, n),
        }
    }

    pub(super) fn text_cells(self) -> f64 {
        (self.text.0 * self.text.1) as f64
    }

    pub(super) fn pattern_rows(self) -> f64 {
        (self.d * self.height) as f64
    }

    pub(super) fn pattern_cells(self) -> f64 {
        self.pattern_rows() * self.m as f64
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Family {
    /// Its patterns are periodic for Case I. For the other two, d and m decide.
    pub(super) case: Case,
    pub(super) is_worst: bool,
}

impl Family {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        let cases = [Case::I, Case::IIa, Case::IIb].into_iter();
        cases.flat_map(|case| [false, true].map(|is_worst| Self { case, is_worst }))
    }

    pub(super) fn name(self) -> String {
        format!(
            "Case {:?}, {}",
            self.case,
            if self.is_worst { "worst" } else { "random" }
        )
    }

    /// The patterns are distinct, so there is at most one match a cell.
    pub(super) fn workload(self, size: Size) -> Workload<u8> {
        let rng = &mut Rng::with_seed(0);
        match (self.case, self.is_worst) {
            (Case::I, false) => tiled(rng, size, periodic_rows),
            (Case::I, true) => shifted_rows(rng, size),
            (_, false) => tiled(rng, size, |rng, size| {
                random_bytes(rng, size.m, size.height)
            }),
            (_, true) => spoilt_stripes(rng, size),
        }
    }
}

/// Random patterns, and a text covered with them.
fn tiled(rng: &mut Rng, size: Size, pattern: fn(&mut Rng, Size) -> Grid<u8>) -> Workload<u8> {
    let patterns: Vec<_> = (0..size.d).map(|_| pattern(rng, size)).collect();
    let text = mosaic(rng, &patterns, size.text.0, size.text.1);
    Workload::exact(patterns, text)
}

/// Each row repeats a random word of m/8 to m/4 cells.
fn periodic_rows(rng: &mut Rng, size: Size) -> Grid<u8> {
    let words = random_bytes(rng, size.m / 4, size.height);
    let periods: Vec<usize> = (0..size.height)
        .map(|_| rng.usize(size.m.div_ceil(8)..=size.m / 4))
        .collect();
    Grid::from_fn(size.m, size.height, |x, y| words.row(y)[x % periods[y]])
}

/// All rows repeat one Lyndon word, so every pattern is a candidate in every row of every block. The
/// first pattern occurs all over the text, and the others differ from it in their last rows' phases.
fn shifted_rows(rng: &mut Rng, size: Size) -> Workload<u8> {
    const SHIFTED_ROWS: usize = 8;
    let period = (size.m / 4).min(4);
    let cell = |x: usize, y: usize| u8::from((x + y).is_multiple_of(period));
    let shifts = distinct(size.d, [0; SHIFTED_ROWS], || {
        [(); SHIFTED_ROWS].map(|()| rng.usize(..period))
    });
    let patterns = shifts.iter().map(|shifts| {
        let shift = |y: usize| shifts.get(size.height - 1 - y).unwrap_or(&0);
        Grid::from_fn(size.m, size.height, |x, y| cell(x + shift(y), y))
    });
    Workload::exact(
        patterns.collect(),
        Grid::from_fn(size.text.0, size.text.1, cell),
    )
}

/// Diagonal stripes whose period is the shortest outside Case I. Every window of the text is a
/// pattern row, and all patterns share the row that finds candidates. The first pattern occurs all
/// over the text, and the others differ from it in one cell of their lower half.
fn spoilt_stripes(rng: &mut Rng, size: Size) -> Workload<u8> {
    let period = size.m / 4 + 1;
    let cell = |x: usize, y: usize| u8::from((x + y).is_multiple_of(period));
    let spoil = || {
        Some((
            rng.usize(..size.m),
            rng.usize(size.height / 2..size.height),
            rng.u8(2..),
        ))
    };
    let patterns = distinct(size.d, None, spoil).into_iter().map(|spoilt| {
        let mut pattern = Grid::from_fn(size.m, size.height, cell);
        if let Some((x, y, value)) = spoilt {
            pattern.row_mut(y)[x] = value;
        }
        pattern
    });
    Workload::exact(
        patterns.collect(),
        Grid::from_fn(size.text.0, size.text.1, cell),
    )
}

/// `first` and then draws that differ from all before, `count` values in all.
fn distinct<V: Copy + Eq + std::hash::Hash>(
    count: usize,
    first: V,
    draw: impl FnMut() -> V,
) -> Vec<V> {
    let mut seen = HashSet::new();
    let draws = std::iter::once(first).chain(std::iter::repeat_with(draw));
    draws
        .filter(|&value| seen.insert(value))
        .take(count)
        .collect()
}
