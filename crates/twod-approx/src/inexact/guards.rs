//! A few cells of a pattern that reject most false candidates before its rows are fetched.

use twod_grid::Symbol;

use super::pieces::weights;
use crate::kernels::prefetch;
use crate::searcher::NewPattern;

/// A pattern has this many guards, which reject nearly all false candidates of `sprites`.
const BASE_GUARDS: u64 = 4;
/// It has this many more for each mismatch that is allowed, as in `screen` with mismatches.
const GUARDS_PER_MISMATCH: u64 = 3;
/// Past this many, comparing the rows of a `screen` crop is as quick.
const MAX_GUARDS: u64 = 64;
/// The guards between two tests of their count. On `glyphs`, a test after each is mispredicted.
const GUARDS_PER_BRANCH: usize = 8;
/// The guards whose cells in the text are prefetched. Few candidates of `sprites` get further.
const PREFETCHED_GUARDS: usize = 2;

#[derive(Clone, Copy, Debug)]
struct Guard<T> {
    x: u32,
    y: u32,
    cell: T,
}

/// Distinct fixed cells, spread evenly over a pattern's detail.
#[derive(Clone, Debug, Default)]
pub(super) struct Guards<T>(Box<[Guard<T>]>);

impl<T: Symbol> Guards<T> {
    pub(super) fn new(
        pattern: NewPattern<'_, T>,
        row_weights: &[u64],
        max_mismatches: u32,
    ) -> Self {
        let count = (BASE_GUARDS + GUARDS_PER_MISMATCH * u64::from(max_mismatches)).min(MAX_GUARDS);
        let total: u64 = row_weights.iter().sum();
        let (mut guards, mut above) = (Vec::with_capacity(count as usize), 0);
        // Each guard lies in the middle of its share of the weight.
        let is_due = |seen: u64, taken: usize| 2 * seen * count > total * (2 * taken as u64 + 1);
        for (y, &row_weight) in row_weights.iter().enumerate() {
            if is_due(above + row_weight, guards.len()) {
                let mut seen = above;
                for (x, weight) in weights(pattern, y).enumerate() {
                    seen += weight;
                    if weight > 0 && is_due(seen, guards.len()) {
                        guards.push(Guard {
                            x: x as u32,
                            y: y as u32,
                            cell: pattern.cells.row(y)[x],
                        });
                    }
                }
            }
            above += row_weight;
        }
        Self(guards.into())
    }

    /// Starts to load the guards themselves.
    #[inline]
    pub(super) fn prefetch_self(&self) {
        prefetch(&self.0, 0);
        prefetch(&self.0, self.0.len().saturating_sub(1));
    }

    /// Starts to load the cells that the first guards meet in the window at `text[start]`.
    #[inline]
    pub(super) fn prefetch_text(&self, text: &[T], start: usize, stride: usize) {
        for guard in self.0.iter().take(PREFETCHED_GUARDS) {
            prefetch(text, start + guard.y as usize * stride + guard.x as usize);
        }
    }

    /// Whether at most `max_mismatches` guards differ from the window at `text[0]`.
    #[inline]
    pub(super) fn hold(&self, text: &[T], stride: usize, max_mismatches: u32) -> bool {
        let differs =
            |guard: &Guard<T>| text[guard.y as usize * stride + guard.x as usize] != guard.cell;
        let mut differing = 0;
        self.0.chunks(GUARDS_PER_BRANCH).all(|guards| {
            differing += guards
                .iter()
                .map(|guard| u32::from(differs(guard)))
                .sum::<u32>();
            differing <= max_mismatches
        })
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}
