//! Patterns at other sizes than their own.

use std::borrow::Cow;

use twod::{Grid, Symbol};
use twod_approx::Channels;
use twod_core::MAX_CELLS;
use twod_io::{Kind, Raster, with_cell_type};

use super::fit::{Changed, Fitted};
use crate::error::{Error, ErrorKind, Result};
use crate::patterns::Pattern;
use crate::rules::{Rules, Scales};

pub(super) type Size = (usize, usize);

/// The size of a pattern that appears `factor` times as large: rounded, and at least one cell.
pub(crate) fn scaled_size((width, height): Size, factor: f32) -> Size {
    let scaled = |side: usize| ((side as f64 * f64::from(factor)).round() as usize).max(1);
    (scaled(width), scaled(height))
}

/// Each of `factors`, which are in ascending order, with the size that it gives. Where several give one
/// size, the one that is nearest to 1 stands for them all.
pub(super) fn distinct_sizes(size: Size, factors: &[f32]) -> impl Iterator<Item = (f32, Size)> {
    let same = move |a: &f32, b: &f32| scaled_size(size, *a) == scaled_size(size, *b);
    factors.chunk_by(same).map(move |alike| {
        let nearest = |a: &&f32, b: &&f32| (*a - 1.0).abs().total_cmp(&(*b - 1.0).abs());
        let factor = *alike.iter().min_by(nearest).expect("a chunk is not empty");
        (factor, scaled_size(size, factor))
    })
}

/// The greatest width and the greatest height of any match.
pub(crate) fn largest_size<'p>(patterns: impl Iterator<Item = &'p Pattern>, rules: &Rules) -> Size {
    let factor = rules.factors(true).last().copied().unwrap_or(1.0);
    let sizes = patterns.map(|pattern| scaled_size(pattern.size(), factor));
    let (width, height) = sizes.fold((0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1)));
    match rules.may_turn() {
        true => (width.max(height), width.max(height)),
        false => (width, height),
    }
}

/// Fails if the scales take the patterns past the cells that an index can hold.
pub(crate) fn check_scales(patterns: &[Pattern], rules: &Rules) -> Result<()> {
    if rules.scales == Scales::Own {
        return Ok(());
    }
    let (factors, forms) = (
        rules.factors(rules.best),
        rules.symmetries.transforms().len(),
    );
    let mut cells = 0usize;
    for pattern in patterns {
        for (factor, (width, height)) in distinct_sizes(pattern.size(), &factors) {
            cells = cells.saturating_add(width.saturating_mul(height).saturating_mul(forms));
            if cells > MAX_CELLS {
                return Err(Error::naming_options(ErrorKind::TooLarge, |spell| {
                    format!(
                        "{}: at {} {factor} it takes the dictionary past the limit of {MAX_CELLS} cells",
                        pattern.name(),
                        spell("scale")
                    )
                }));
            }
        }
    }
    Ok(())
}

/// The pattern at `size`. Each new cell is the mean of the fixed cells that it covers, by area, so a
/// whole factor repeats cells. It is fixed if most of what it covers is.
pub(super) fn resize(pattern: &Fitted<'_>, size: Size, channels: Channels) -> Fitted<'static> {
    let (kind, (width, height)) = (pattern.cells().kind(), size);
    let own = pattern.cells().size();
    let (cells, fixed) = with_cell_type!(kind, T => {
        let source = pattern.cells().view::<T>();
        if width.is_multiple_of(own.0) && height.is_multiple_of(own.1) {
            let (across, down) = (width / own.0, height / own.1);
            let cells = Grid::from_fn(width, height, |x, y| source.row(y / down)[x / across]);
            let repeat = |fixed: &Grid<bool>| {
                Grid::from_fn(width, height, |x, y| fixed.row(y / down)[x / across])
            };
            (Raster::new(kind, cells), pattern.fixed().map(repeat))
        } else {
            let numbers = Numbers::new(kind, channels);
            let (cells, fixed) = average(&source.map(Symbol::to_u64), pattern, size, numbers);
            (Raster::new(kind, cells.view().map(T::from_low_bits)), fixed)
        }
    });
    let (cells, beyond) = (Cow::Owned(cells), pattern.beyond());
    Changed {
        cells,
        fixed,
        beyond,
    }
    .into()
}

/// The means by area, and their mask if the pattern has one.
fn average(
    source: &Grid<u64>,
    pattern: &Fitted<'_>,
    (width, height): Size,
    numbers: Numbers,
) -> (Grid<u64>, Option<Grid<bool>>) {
    let mut shares = Vec::with_capacity(width * height);
    let cells = Grid::from_fn(width, height, |x, y| {
        let (mut sums, mut covered) = ([0.0; 4], 0.0);
        for (row, down) in overlaps(y, height, source.height()) {
            for (column, across) in overlaps(x, width, source.width()) {
                if pattern.fixed().is_none_or(|fixed| fixed.row(row)[column]) {
                    let values = numbers.split(source.row(row)[column]);
                    (0..4).for_each(|at| sums[at] += values[at] * down * across);
                    covered += down * across;
                }
            }
        }
        shares.push(covered / (source.width() * source.height()) as f64);
        match covered > 0.0 {
            true => numbers.join(sums.map(|sum| sum / covered)),
            false => 0,
        }
    });
    // A pattern of thin lines may have no cell that is mostly fixed, and keeps its most fixed ones.
    let least = shares.iter().copied().fold(0.0, f64::max).min(0.5);
    let is_fixed = |x: usize, y: usize| shares[y * width + x] >= least;
    let fixed = pattern
        .fixed()
        .map(|_| Grid::from_fn(width, height, is_fixed));
    (cells, fixed)
}

/// The old cells along one axis that new cell `at` of `len` covers, with the length that it covers of
/// each. An old cell is `len` long, and a new one `old_len`.
fn overlaps(at: usize, len: usize, old_len: usize) -> impl Iterator<Item = (usize, f64)> {
    let (start, end) = (at * old_len, (at + 1) * old_len);
    (start / len..end.div_ceil(len)).map(move |old| {
        (
            old,
            (end.min((old + 1) * len) - start.max(old * len)) as f64,
        )
    })
}

/// How a cell splits into numbers that can be averaged.
#[derive(Clone, Copy)]
enum Numbers {
    /// Four channels of this many bits.
    Channels(u32),
    Unsigned,
    Signed,
    Float,
}

impl Numbers {
    fn new(kind: Kind, channels: Channels) -> Self {
        match channels {
            Channels::Rgb | Channels::Rgba => Self::Channels(2 * kind.cell_bytes() as u32),
            Channels::Unsigned => Self::Unsigned,
            Channels::Signed => Self::Signed,
            Channels::Float => Self::Float,
        }
    }

    fn split(self, cell: u64) -> [f64; 4] {
        match self {
            Self::Channels(bits) => {
                [0, 1, 2, 3].map(|at| (cell >> (at * bits) & ((1 << bits) - 1)) as f64)
            }
            Self::Unsigned => [cell as f64; 4],
            Self::Signed => [cell as i64 as f64; 4],
            Self::Float => [f64::from_bits(cell); 4],
        }
    }

    fn join(self, values: [f64; 4]) -> u64 {
        match self {
            Self::Channels(bits) => {
                (values.iter().rev()).fold(0, |cell, value| cell << bits | value.round() as u64)
            }
            Self::Unsigned => values[0].round() as u64,
            Self::Signed => values[0].round() as i64 as u64,
            Self::Float => Kind::float_cell(values[0]),
        }
    }
}
