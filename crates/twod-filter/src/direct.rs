//! Seeks the few grams of a lattice of stride 1 by their cells.
//!
//! Such a lattice reads the whole text. Comparing two cells at each place is then bound by memory,
//! and takes half the time of hashing.

use fearless_simd::dispatch;
use twod_approx::kernels::{Kernels, prefetch_far};
use twod_grid::{GridView, Symbol};

use crate::shape::Shape;
use crate::table::Entry;

/// With more grams than this, hashing the text of `tiny` once is quicker than comparing it with each.
pub(crate) const MAX_DIRECT_GRAMS: usize = 2;
/// The places that are tested together.
const CHUNK: usize = 64;
/// The text is prefetched this many bytes early, as suits `tiny`.
const LEAD_BYTES: usize = 4096;

/// A gram with its cells.
#[derive(Clone, Debug)]
pub(crate) struct DirectGram {
    pub(crate) entry: Entry,
    /// The column, row and value of each. The first two differ, so flat text fails at once.
    cells: Box<[(u8, u8, u64)]>,
}

impl DirectGram {
    /// Takes the gram's cells row by row. A flat one gives `None`, since hashing finds its runs.
    pub(crate) fn new<T: Symbol>(entry: Entry, shape: Shape, cells: &[T]) -> Option<Self> {
        let other = cells.iter().rposition(|&cell| cell != cells[0])?;
        let placed = cells.iter().enumerate().map(|(at, cell)| {
            let (x, y) = (at % shape.gram_width(), at / shape.gram_width());
            (x as u8, y as u8, cell.to_u64())
        });
        let mut cells: Box<[_]> = placed.collect();
        cells.swap(1, other);
        Some(Self { entry, cells })
    }

    /// Calls `found` with each of the first `points` columns at which the gram starts in row `top`.
    /// The gram must fit at them all.
    #[inline(never)]
    pub(crate) fn find_in_row<T: Symbol>(
        &self,
        kernels: Kernels,
        text: GridView<'_, T>,
        (top, points): (usize, usize),
        found: &mut dyn FnMut(usize),
    ) {
        let column = |&(x, y, value): &(u8, u8, u64)| {
            let row = text.row(top + usize::from(y));
            (&row[x.into()..][..points], T::from_low_bits(value))
        };
        let ((first, a), (second, b)) = (column(&self.cells[0]), column(&self.cells[1]));
        let mut test_all = |start: usize, len: usize| {
            let mut is_equal = [true; CHUNK];
            for (cells, value) in self.cells.iter().map(column) {
                let pairs = is_equal.iter_mut().zip(&cells[start..start + len]);
                pairs.for_each(|(is_equal, &cell)| *is_equal &= cell == value);
            }
            if is_equal[..len].iter().fold(false, |any, &one| any | one) {
                (0..len)
                    .filter(|&at| is_equal[at])
                    .for_each(|at| found(start + at));
            }
        };
        let test_all: &mut dyn FnMut(usize, usize) = &mut test_all;
        let chunks = (first.as_chunks::<CHUNK>().0.iter()).zip(second.as_chunks::<CHUNK>().0);
        // The loop is plain Rust, which the compiler vectorises for each instruction set.
        dispatch!(kernels.level(), _simd => {
            for (at, (first, second)) in chunks.enumerate() {
                for line in 0..size_of::<T>() {
                    prefetch_far(second, (LEAD_BYTES + 64 * line) / size_of::<T>());
                }
                let pairs = first.iter().zip(second);
                if pairs.fold(false, |any, (&x, &y)| any | ((x == a) & (y == b))) {
                    test_all(at * CHUNK, CHUNK);
                }
            }
        });
        test_all(points - points % CHUNK, points % CHUNK);
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.cells)
    }
}
