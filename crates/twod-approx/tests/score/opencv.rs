//! Scores recorded from OpenCV 5.1's `matchTemplate` with `TM_CCOEFF_NORMED`.

use twod_approx::Channels;
use twod_approx::score::Scratch;
use twod_grid::{Grid, Region, Symbol};

use crate::cases::*;

const PLACES: [(usize, usize); 5] = [(0, 0), (7, 5), (8, 5), (28, 21), (13, 17)];

fn level(x: usize, y: usize, channel: usize) -> u64 {
    ((x * x * (channel + 1) + y * y * 3 + x * y * (5 - channel) + 40 * channel) % 251) as u64
}

fn check<T: Symbol>(channels: Channels, fixed: Option<Grid<bool>>, recorded: [f32; 5]) {
    let text = Grid::from_fn(40, 30, |x, y| {
        T::from_low_bits((0..3).map(|c| level(x, y, c) << (8 * c)).sum())
    });
    let cells = text.view().crop(Region::new(7, 5, 12, 9)).to_grid();
    let scorer = scorer(channels, &[Pattern { cells, fixed }], -1.0, false);
    let found = search(&scorer, text.view(), usize::MAX, &mut Scratch::default());
    for ((x, y), recorded) in PLACES.into_iter().zip(recorded) {
        let score = found[y * 29 + x].3;
        assert!(
            (score - recorded).abs() < 2e-5,
            "{score} at ({x}, {y}) is not {recorded}"
        );
    }
}

#[test]
fn grey() {
    check::<u8>(
        Channels::Unsigned,
        None,
        [-0.14578, 1.00000, -0.18914, 0.07918, -0.10633],
    );
}

#[test]
fn colour() {
    check::<u32>(
        Channels::Rgb,
        None,
        [0.00683, 1.00000, -0.28616, 0.02593, 0.01930],
    );
}

#[test]
fn colour_with_a_mask() {
    let fixed = Grid::from_fn(12, 9, |x, y| (x + y) % 4 != 0);
    check::<u32>(
        Channels::Rgb,
        Some(fixed),
        [-0.04157, 1.00000, -0.30941, -0.04447, 0.05322],
    );
}
