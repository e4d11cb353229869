//! The workloads that need no files.

use std::collections::BTreeSet;

use fastrand::Rng;
use twod_grid::Grid;

use super::{Workload, random_bytes, random_crop};

pub(super) fn noise(rng: &mut Rng) -> Workload<u8> {
    let text = random_bytes(rng, 8192, 8192);
    let patterns = (0..1000).map(|_| random_crop(rng, &text, 32, 32));
    Workload::exact(patterns.collect(), text)
}

pub(super) fn diagonal(rng: &mut Rng, side: usize) -> Workload<u8> {
    const PERIOD: usize = 61;
    let word = random_bytes(rng, PERIOD, 1).into_cells();
    let text = Grid::from_fn(2048, 2048, |x, y| word[(x + y) % PERIOD]);
    let patterns = (0..8).map(|_| random_crop(rng, &text, side, side));
    Workload::exact(patterns.collect(), text)
}

/// No window of the text holds two dots, so nothing matches, and most windows miss by one cell.
pub(super) fn dots(rng: &mut Rng, count: usize) -> Workload<u8> {
    const SIDE: usize = 32;
    let shade = |is_dot: bool| if is_dot { u8::MAX } else { 0 };
    let mut pairs = BTreeSet::new();
    let mut patterns = Vec::new();
    while patterns.len() < count {
        let [a, b] = [(); 2].map(|()| (rng.usize(..SIDE), rng.usize(..SIDE)));
        let far_apart = a.0.abs_diff(b.0).max(a.1.abs_diff(b.1)) > SIDE / 2;
        if far_apart && pairs.insert((a.min(b), a.max(b))) {
            let cell = |x, y| shade((x, y) == a || (x, y) == b);
            patterns.push(Grid::from_fn(SIDE, SIDE, cell));
        }
    }
    let lone_dot = |x, y| shade(x % (SIDE + 1) == 0 && y % (SIDE + 1) == 0);
    Workload::exact(patterns, Grid::from_fn(2048, 2048, lone_dot))
}
