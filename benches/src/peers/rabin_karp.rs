//! Rabin-Karp in two dimensions: a hash rolls down each column, and another along their hashes.

use std::cell::Cell;
use std::collections::BTreeMap;

use hashbrown::HashMap;
use twod_grid::{Grid, PatternId, Symbol};

use super::{CutOff, Deadline, numbered, occurs_at};

/// The base down a column. It is large, and mixes each cell into the hash's top bits.
const DOWN: u64 = 0x9e37_79b9_7f4a_7c15;
/// The base along a row. Each step waits for the last, so it is one that needs no multiplier.
const ACROSS: u64 = 5;
/// Keeps false alarms, each a mispredicted branch, to a small part of the time.
const FILTER_BITS_PER_PATTERN: usize = 256;

#[derive(Debug)]
pub(super) struct RabinKarp<T> {
    patterns: Vec<Grid<T>>,
    passes: Vec<Pass>,
}

/// The patterns of one size.
#[derive(Debug)]
struct Pass {
    width: usize,
    height: usize,
    filter: BitFilter,
    by_hash: HashMap<u64, Vec<PatternId>>,
}

impl<T: Symbol> RabinKarp<T> {
    pub(super) fn new(patterns: &[Grid<T>]) -> Self {
        let mut by_size: BTreeMap<_, HashMap<u64, Vec<PatternId>>> = BTreeMap::new();
        for (id, pattern) in numbered(patterns) {
            let mut columns = vec![0; pattern.width()];
            for row in pattern.view().rows() {
                append_row(&mut columns, row);
            }
            let size = (pattern.width(), pattern.height());
            let by_hash = by_size.entry(size).or_default();
            by_hash.entry(hash_across(&columns)).or_default().push(id);
        }
        let passes = by_size.into_iter().map(|((width, height), by_hash)| Pass {
            width,
            height,
            filter: BitFilter::new(by_hash.keys().copied()),
            by_hash,
        });
        Self {
            patterns: patterns.to_vec(),
            passes: passes.collect(),
        }
    }

    pub(super) fn for_each(
        &self,
        text: &Grid<T>,
        deadline: Deadline,
        found: &mut impl FnMut(PatternId, usize, usize),
    ) -> Result<(), CutOff> {
        let mut hits = Vec::with_capacity(text.width());
        let fits = |pass: &&Pass| pass.width <= text.width() && pass.height <= text.height();
        for pass in self.passes.iter().filter(fits) {
            let mut columns = vec![0; text.width()];
            for row in text.view().rows().take(pass.height) {
                append_row(&mut columns, row);
            }
            for y in 0..=text.height() - pass.height {
                deadline.check()?;
                // Below the last window any row will do, as the columns are not used again.
                let entering = text.row((y + pass.height).min(text.height() - 1));
                pass.scan_row(&mut columns, text.row(y), entering, &mut hits);
                for (x, hash) in hits.drain(..) {
                    for &id in pass.by_hash.get(&hash).into_iter().flatten() {
                        if occurs_at(&self.patterns[id.index()], text, x, y) {
                            found(id, x, y);
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

impl Pass {
    /// Lists the windows of this row that pass the filter, and rolls the columns down a row.
    #[inline(never)]
    fn scan_row<T: Symbol>(
        &self,
        columns: &mut [u64],
        leaving: &[T],
        entering: &[T],
        hits: &mut Vec<(usize, u64)>,
    ) {
        let left_weight = ACROSS.wrapping_pow(self.width as u32 - 1);
        let top_weight = DOWN.wrapping_pow(self.height as u32);
        let roll_down = |column: u64, leaving: T, entering: T| {
            let rest = column.wrapping_sub(leaving.to_u64().wrapping_mul(top_weight));
            append(rest, entering)
        };
        let (words, shift) = (&self.filter.words[..], self.filter.shift);
        let mut hash = hash_across(&columns[..self.width - 1]);
        // A column rolls down as soon as the window has left it.
        let columns = Cell::from_mut(columns).as_slice_of_cells();
        let changes = || columns.iter().zip(leaving).zip(entering);
        let windows = changes().zip(&columns[self.width - 1..]);
        for (x, (((left, &leaving), &entering), right)) in windows.enumerate() {
            let window = hash.wrapping_mul(ACROSS).wrapping_add(right.get());
            if BitFilter::test(words, shift, window) {
                record(hits, x, window);
            }
            hash = window.wrapping_sub(left.get().wrapping_mul(left_weight));
            left.set(roll_down(left.get(), leaving, entering));
        }
        for ((column, &leaving), &entering) in changes().skip(columns.len() + 1 - self.width) {
            column.set(roll_down(column.get(), leaving, entering));
        }
    }
}

/// Out of line, to keep the loop that seldom calls it in registers.
#[cold]
#[inline(never)]
fn record(hits: &mut Vec<(usize, u64)>, x: usize, hash: u64) {
    hits.push((x, hash));
}

#[inline]
fn append<T: Symbol>(column: u64, cell: T) -> u64 {
    column.wrapping_add(cell.to_u64()).wrapping_mul(DOWN)
}

fn append_row<T: Symbol>(columns: &mut [u64], row: &[T]) {
    for (column, &cell) in columns.iter_mut().zip(row) {
        *column = append(*column, cell);
    }
}

fn hash_across(columns: &[u64]) -> u64 {
    let step = |hash: u64, &column| hash.wrapping_mul(ACROSS).wrapping_add(column);
    columns.iter().fold(0, step)
}

/// One bit for each value of a hash's top bits.
#[derive(Debug)]
struct BitFilter {
    words: Vec<u64>,
    shift: u32,
}

impl BitFilter {
    fn new(hashes: impl ExactSizeIterator<Item = u64>) -> Self {
        let wanted = (hashes.len() * FILTER_BITS_PER_PATTERN).next_power_of_two();
        let bits = wanted.clamp(1 << 16, 1 << 22);
        let shift = u64::BITS - bits.ilog2();
        let mut words = vec![0; bits / 64];
        for bit in hashes.map(|hash| (hash >> shift) as usize) {
            words[bit / 64] |= 1 << (bit % 64);
        }
        Self { words, shift }
    }

    #[inline]
    fn test(words: &[u64], shift: u32, hash: u64) -> bool {
        let bit = (hash >> shift) as usize;
        words[bit / 64] >> (bit % 64) & 1 != 0
    }
}
