//! One substring search for each pattern, for its most varied row.

use std::cmp::Reverse;
use std::ops::Range;

use memchr::memmem::Finder;
use twod_grid::{Grid, PatternId, Symbol};

use super::{CutOff, Deadline, numbered, occurs_at};

/// How many hits go by between looks at the clock.
const HITS_PER_CHECK: usize = 1024;

#[derive(Debug)]
pub(super) struct Memmem<T>(Vec<Needle<T>>);

#[derive(Debug)]
struct Needle<T> {
    id: PatternId,
    pattern: Grid<T>,
    /// The stretches of fixed cells, if the pattern has a mask.
    fixed: Option<Vec<Stretch>>,
    /// The cells that `finder` looks for.
    anchor: Stretch,
    finder: Finder<'static>,
}

/// Neighbouring cells of a pattern's row.
#[derive(Clone, Debug)]
struct Stretch {
    y: usize,
    columns: Range<usize>,
}

impl Stretch {
    /// Its cells in `grid`, for a pattern placed at `(x, y)`.
    fn cells<'a, T: Symbol>(&self, grid: &'a Grid<T>, x: usize, y: usize) -> &'a [T] {
        &grid.row(y + self.y)[x..][self.columns.clone()]
    }
}

impl<T: Symbol> Memmem<T> {
    pub(super) fn new(patterns: &[Grid<T>], masks: Option<&[Grid<bool>]>) -> Self {
        let needles = numbered(patterns).map(|(id, pattern)| {
            let fixed = masks.map(|masks| fixed_stretches(&masks[id.index()]));
            let whole_rows = (0..pattern.height()).map(|y| Stretch {
                y,
                columns: 0..pattern.width(),
            });
            let stretches = fixed.clone().unwrap_or_else(|| whole_rows.collect());
            let anchor = stretches
                .into_iter()
                .min_by_key(|stretch| Reverse(variety(stretch.cells(pattern, 0, 0))))
                .expect("a pattern has a fixed cell");
            let bytes: &[u8] = bytemuck::cast_slice(anchor.cells(pattern, 0, 0));
            Needle {
                id,
                pattern: pattern.clone(),
                fixed,
                anchor,
                finder: Finder::new(bytes).into_owned(),
            }
        });
        Self(needles.collect())
    }

    pub(super) fn for_each(
        &self,
        text: &Grid<T>,
        deadline: Deadline,
        found: &mut impl FnMut(PatternId, usize, usize),
    ) -> Result<(), CutOff> {
        let bytes: &[u8] = bytemuck::cast_slice(text.cells());
        for needle in &self.0 {
            let mut from = 0;
            for hit in 0.. {
                if hit % HITS_PER_CHECK == 0 {
                    deadline.check()?;
                }
                let Some(offset) = needle.finder.find(&bytes[from..]) else {
                    break;
                };
                let (cell, misalignment) =
                    ((from + offset) / size_of::<T>(), offset % size_of::<T>());
                from = (cell + 1) * size_of::<T>();
                if misalignment == 0
                    && let Some((x, y)) = needle.confirm(text, cell)
                {
                    found(needle.id, x, y);
                }
            }
        }
        Ok(())
    }
}

impl<T: Symbol> Needle<T> {
    /// Where the pattern occurs, if it does so with its anchor at the text's `cell`.
    fn confirm(&self, text: &Grid<T>, cell: usize) -> Option<(usize, usize)> {
        let pattern = &self.pattern;
        let x = (cell % text.width()).checked_sub(self.anchor.columns.start)?;
        let y = (cell / text.width()).checked_sub(self.anchor.y)?;
        if x + pattern.width() > text.width() || y + pattern.height() > text.height() {
            return None;
        }
        let agrees = |stretch: &Stretch| stretch.cells(pattern, 0, 0) == stretch.cells(text, x, y);
        let occurs = match &self.fixed {
            Some(stretches) => stretches.iter().all(agrees),
            None => occurs_at(pattern, text, x, y),
        };
        occurs.then_some((x, y))
    }
}

fn fixed_stretches(mask: &Grid<bool>) -> Vec<Stretch> {
    let mut stretches = Vec::new();
    for (y, row) in mask.view().rows().enumerate() {
        let mut start = 0;
        for run in row.chunk_by(|a, b| a == b) {
            let columns = start..start + run.len();
            start = columns.end;
            if run[0] {
                stretches.push(Stretch { y, columns });
            }
        }
    }
    stretches
}

/// Changes from cell to cell, and then length: the more of each, the rarer the cells are likely to be.
fn variety<T: Symbol>(cells: &[T]) -> (usize, usize) {
    (cells.chunk_by(|a, b| a == b).count(), cells.len())
}
