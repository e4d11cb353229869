//! Patterns and texts that make the run-length search do each kind of its work.

use twod_benches::workloads::Workload;
use twod_grid::Grid;
use twod_periodicity::Class;

/// A lattice of runs of two and three cells, of which a fifth of all positions are candidates that
/// overlap and nearly match. The pattern is a piece of it with the flaws that give its class: none,
/// the centre, a line or a corner. `m` is a multiple of 5, and at least 25.
///
/// The text repeats a tile of three bands, each 2m wide and m high:
///
/// 1. A copy of the pattern.
/// 2. A chain of candidates that each have the pattern's first and last flaws. They hold its leading
///    rows and columns and yet conflict, so they reach the duels that need no witness.
/// 3. A stray cell, and a row that is out of step. That row's candidates conflict with those of the
///    rows around it, so even a lattice needs duels.
pub(super) fn near_misses(class: Class, m: usize, n: usize) -> Workload<u8> {
    assert!(m.is_multiple_of(5), "each copy is in step with the ground");
    let flaw = if class == Class::Radiant {
        (m - 1, 0)
    } else {
        (m / 2, m / 2)
    };
    let is_flaw = |x: usize, y: usize| match class {
        Class::Lattice => false,
        Class::Line => x + 3 * flaw.1 == flaw.0 + 3 * y,
        Class::NonPeriodic | Class::Radiant => (x, y) == flaw,
    };
    // A flaw splits a run of three, so the seams around it look no rarer than the others.
    let offset = 8 - (flaw.0 + 2 * flaw.1) % 5;
    let ground = |x: usize, y: usize| (x + 2 * y + offset) % 5 < 2;
    let pattern = Grid::from_fn(m, m, |x, y| u8::from(ground(x, y) || is_flaw(x, y)));

    let mut tile = Grid::from_fn(2 * m, 3 * m, |x, y| {
        let slip = usize::from(y == 2 * m + 3 * m / 4);
        match pattern.view().get(x, y) {
            Some(cell) => cell,
            None => u8::from(ground(x + slip, y) != ((x, y) == (m + 2, 2 * m + 2))),
        }
    });
    let cells = (0..m).flat_map(|y| (0..m).map(move |x| (x, y)));
    let flaws: Vec<_> = cells.filter(|&(x, y)| is_flaw(x, y)).collect();
    for link in 0..m / 5 {
        // Each step is a symmetry of the ground and not of the pattern.
        let (left, top) = if class == Class::Line {
            (4 * link, m + 3 * link)
        } else {
            (m - 2 * link, m + link)
        };
        for (x, y) in flaws.first().into_iter().chain(flaws.last()) {
            tile.row_mut(top + y)[left + x] = 1;
        }
    }
    let text = Grid::from_fn(n, n, |x, y| tile.row(y % (3 * m))[x % (2 * m)]);
    Workload::exact(vec![pattern], text)
}

/// Where the dots of a striped text lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dots {
    /// Side by side in one row.
    Comb,
    /// Each in a row of its own, so that no two candidates start in one row.
    Staircase,
}

/// Rows of two colours in turn, with dots of a third. The pattern is `height` rows of that, a
/// multiple of 4, and has a dot at its centre if `is_dotted`. A text row has a few runs on average,
/// and lies under `height / 2` candidates or more.
pub(super) fn stripes(dots: Dots, is_dotted: bool, height: usize) -> Workload<u8> {
    const PITCH: usize = 8;
    let cell = |is_dot: bool, y: usize| if is_dot { 2 } else { (y % 2) as u8 };
    let pattern = Grid::from_fn(5, height, |x, y| {
        cell(is_dotted && (x, y) == (2, height / 2), y)
    });
    let text = Grid::from_fn(PITCH * height, 3 * height, |x, y| {
        let is_in_row = match dots {
            Dots::Comb => y % height == height / 2,
            Dots::Staircase => y == 2 * (x / PITCH) + height / 2,
        };
        cell(is_in_row && x % PITCH == 2, y)
    });
    Workload::exact(vec![pattern], text)
}
