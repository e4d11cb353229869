//! The cells of one segment's rows, in either profile.

use lyndon::common_prefix;
use twod_core::MemoryUsage;
use twod_grid::Symbol;

use super::compressed::CompressedRows;
use super::names::Segment;
use crate::tables::{reserve, vec_bytes};

/// Rows are known by their index in the segment.
#[derive(Clone, Debug)]
pub(super) enum Cells<T> {
    /// Profile `fast`: the rows, one after another.
    Plain(Vec<T>),
    /// Profile `small`.
    Compressed(Box<CompressedRows>),
}

impl<T> Default for Cells<T> {
    /// No rows and no heap, as under the id of a segment that is gone.
    fn default() -> Self {
        Self::Plain(Vec::new())
    }
}

impl<T: Symbol> Cells<T> {
    /// Fills `out` with a row's cells from column `from` on.
    #[inline]
    pub(super) fn read(&self, width: usize, row: usize, from: usize, out: &mut [T]) {
        match self {
            Self::Plain(cells) => out.copy_from_slice(&cells[row * width + from..][..out.len()]),
            Self::Compressed(rows) => {
                let decoded = rows.decode(row, from..from + out.len());
                for (cell, symbol) in out.iter_mut().zip(decoded) {
                    *cell = T::from_low_bits(symbol);
                }
            }
        }
    }

    /// How many leading cells of `text` equal those of a row from column `from` on.
    #[inline]
    pub(super) fn agreement(&self, width: usize, row: usize, from: usize, text: &[T]) -> usize {
        match self {
            Self::Plain(cells) => common_prefix(&cells[row * width..][from..width], text),
            Self::Compressed(rows) => {
                let pairs = text.iter().zip(rows.decode(row, from..from + text.len()));
                pairs
                    .take_while(|&(cell, symbol)| cell.to_u64() == symbol)
                    .count()
            }
        }
    }

    /// Appends one or more rows, and returns the number of cells that were copied or indexed.
    /// `is_last` says that they fill the segment.
    pub(super) fn append(&mut self, rows: &[&[T]], is_last: bool) -> usize {
        let len = rows.len() * rows[0].len();
        match self {
            Self::Plain(cells) => {
                reserve(cells, len);
                rows.iter().for_each(|row| cells.extend_from_slice(row));
                if is_last {
                    cells.shrink_to_fit();
                }
                len
            }
            Self::Compressed(compressed) => {
                let mut symbols = Vec::with_capacity(len);
                for row in rows {
                    symbols.extend(row.iter().map(|cell| cell.to_u64()));
                }
                compressed.append(&symbols, is_last)
            }
        }
    }

    /// Keeps the rows that `segment` has in use, and appends those of `merged`. Returns the number of
    /// cells that were copied or indexed.
    pub(super) fn compact(
        &mut self,
        width: usize,
        segment: &Segment,
        merged: Option<(Self, &Segment)>,
    ) -> usize {
        match (self, merged) {
            (Self::Plain(cells), merged) => {
                retain_rows(cells, width, segment);
                if let Some((Self::Plain(mut more), segment)) = merged {
                    retain_rows(&mut more, width, segment);
                    cells.reserve_exact(more.len());
                    cells.extend(more);
                }
                cells.shrink_to_fit();
                cells.len()
            }
            (Self::Compressed(rows), Some((Self::Compressed(more), merged))) => {
                rows.compact(segment, Some((*more, merged)))
            }
            (Self::Compressed(rows), _) => rows.compact(segment, None),
        }
    }

    pub(super) fn memory_usage(&self) -> MemoryUsage {
        match self {
            Self::Plain(cells) => MemoryUsage::leaf("plain rows", vec_bytes(cells)),
            Self::Compressed(rows) => rows.memory_usage(),
        }
    }
}

/// Cuts `cells` down to the rows that `segment` has in use. Neighbouring rows move together.
pub(super) fn retain_rows<T: Copy>(cells: &mut Vec<T>, width: usize, segment: &Segment) {
    let (mut start, mut kept) = (0, 0);
    let unused = (0..segment.len()).filter(|&row| !segment.is_live(row));
    for end in unused.chain([segment.len()]) {
        cells.copy_within(start * width..end * width, kept * width);
        kept += end - start;
        start = end + 1;
    }
    cells.truncate(kept * width);
}
