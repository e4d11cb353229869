//! The rows of the sampled positions, both ways.

use crate::bits::{Permutation, Sorted};

/// A sampled row's number among the sampled rows, in row order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Mark(usize);

#[derive(Clone)]
pub(crate) struct Samples {
    rows: Sorted,
    /// From samples to marks. This is the quick direction, since every extract starts with it.
    marks: Permutation,
}

impl Samples {
    /// Takes the row of each sample.
    pub(crate) fn new(mut rows: Vec<u32>) -> Self {
        let mut by_row: Vec<u64> = rows
            .iter()
            .zip(0..)
            .map(|(&row, sample)| u64::from(row) << 32 | sample)
            .collect();
        by_row.sort_unstable();
        for (&pair, mark) in by_row.iter().zip(0..) {
            rows[pair as u32 as usize] = mark;
        }
        Self {
            marks: Permutation::new(&rows),
            rows: by_row.iter().map(|pair| pair >> 32).collect(),
        }
    }

    pub(crate) fn row(&self, sample: usize) -> usize {
        self.rows.get(self.marks.get(sample)) as usize
    }

    pub(crate) fn mark(&self, row: usize) -> Option<Mark> {
        self.rows.search(row as u64).ok().map(Mark)
    }

    pub(crate) fn sample(&self, mark: Mark) -> usize {
        self.marks.invert(mark.0)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.rows.heap_bytes() + self.marks.heap_bytes()
    }
}
