//! The chunks whose symbols occur more than once in the text, at any alignment.
//!
//! The suffixes that start with a chunk's symbols form one range of rows. If that range is the
//! chunk's own row alone, its sample names it. The wider ranges are listed here.

use crate::bits::{Sorted, SortedWriter};

/// The number of a range, in row order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Repeat(usize);

#[derive(Clone)]
pub(crate) struct Repeats {
    /// Each range's first row and its last.
    bounds: Sorted,
    /// The rows within those ranges at which a chunk starts.
    chunk_rows: Sorted,
}

impl Repeats {
    /// The range that holds `row`.
    pub(crate) fn find(&self, row: usize) -> Option<Repeat> {
        match self.bounds.search(row as u64) {
            Ok(bound) => Some(Repeat(bound / 2)),
            Err(after) => (after % 2 == 1).then_some(Repeat(after / 2)),
        }
    }

    /// The rows of the equal chunks that a range stands for.
    pub(crate) fn chunk_rows(&self, repeat: Repeat) -> impl Iterator<Item = usize> {
        let (first, last) = self.bounds.pair(2 * repeat.0);
        let (Ok(from) | Err(from)) = self.chunk_rows.search(first);
        (from..self.chunk_rows.len())
            .map(|index| self.chunk_rows.get(index))
            .take_while(move |&row| row <= last)
            .map(|row| row as usize)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of::<Self>() + self.bounds.heap_bytes() + self.chunk_rows.heap_bytes()
    }
}

/// Finds the ranges in one pass over the rows.
pub(crate) struct RepeatsWriter {
    chunk_len: u32,
    bounds: SortedWriter,
    chunk_rows: SortedWriter,
    /// The first of the rows that agree with the latest for a whole chunk length.
    first_row: u32,
    /// Whether a chunk starts at one of those rows.
    has_chunk: bool,
}

impl RepeatsWriter {
    pub(crate) fn new(chunk_len: usize) -> Self {
        Self {
            chunk_len: chunk_len as u32,
            bounds: SortedWriter::new(),
            chunk_rows: SortedWriter::new(),
            first_row: 0,
            has_chunk: false,
        }
    }

    /// Takes the next row, from 1, which shares `lcp` symbols with the row before it.
    #[inline]
    pub(crate) fn push(&mut self, row: u32, lcp: u32, starts_chunk: bool) {
        if lcp < self.chunk_len {
            self.close(row - 1);
            (self.first_row, self.has_chunk) = (row, starts_chunk);
            return;
        }
        if self.has_chunk && self.first_row == row - 1 {
            self.chunk_rows.push(self.first_row.into());
        }
        if starts_chunk {
            self.chunk_rows.push(row.into());
            self.has_chunk = true;
        }
    }

    #[inline]
    fn close(&mut self, last_row: u32) {
        if self.has_chunk && self.first_row < last_row {
            self.bounds.push(self.first_row.into());
            self.bounds.push(last_row.into());
        }
    }

    /// `None` if no chunk is repeated.
    pub(crate) fn finish(mut self, last_row: u32) -> Option<Repeats> {
        self.close(last_row);
        let (bounds, chunk_rows) = (self.bounds.finish(), self.chunk_rows.finish());
        (bounds.len() > 0).then_some(Repeats { bounds, chunk_rows })
    }
}
