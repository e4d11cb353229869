//! Decoding from any place in an LZ78 grid.

use std::convert::Infallible;

use super::trie::{PhraseId, Trie};
use crate::{RowSource, Symbol};

/// A place between two cells: `offset` cells into `phrase`, which may be all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(super) phrase: PhraseId,
    pub(super) offset: u32,
}

impl Place {
    pub(super) const START: Self = Self {
        phrase: PhraseId::EMPTY,
        offset: 0,
    };
}

/// Reads on from a place in an [`Lz78Grid`](crate::Lz78Grid), which may be inside a phrase.
///
/// It holds no heap, and a copy keeps the place. The end of a row leads into the next.
///
/// ```
/// use twod_grid::Lz78Grid;
/// use twod_grid::Grid;
///
/// let grid = Lz78Grid::from_view(Grid::from_rows([b"ababab", b"abcabc"])?.view())?;
/// let mut cursor = grid.cursor(1, 1);
/// let mut cells = [0; 2];
/// cursor.read(&mut cells);
/// assert_eq!(&cells, b"bc");
/// cursor.read(&mut cells);
/// assert_eq!(&cells, b"ab");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Lz78Cursor<'a, T> {
    pub(super) trie: &'a Trie<T>,
    pub(super) place: Place,
}

impl<T: Symbol> Lz78Cursor<'_, T> {
    /// Decodes the next cells into `cells`, and returns how many: fewer than its length only at the
    /// end of the grid. Takes O(cells + log L) for phrases of up to L cells.
    #[inline]
    pub fn read(&mut self, cells: &mut [T]) -> usize {
        let trie = self.trie;
        self.advance(cells.len(), |place, done, len| {
            let part = &mut cells[done..done + len];
            trie.read(place.phrase, place.offset as usize, part);
        })
    }

    /// Passes over `count` cells, a phrase at a time, and returns how many there were.
    pub fn skip(&mut self, count: usize) -> usize {
        self.advance(count, |_, _, _| {})
    }

    /// Calls `visit(place, cells before, length)` for each part of a phrase in the next `count` cells.
    #[inline]
    fn advance(&mut self, count: usize, mut visit: impl FnMut(Place, usize, usize)) -> usize {
        let mut done = 0;
        while done < count {
            let left = self.trie.len(self.place.phrase) - self.place.offset as usize;
            if left > 0 {
                let len = left.min(count - done);
                visit(self.place, done, len);
                self.place.offset += len as u32;
                done += len;
            } else if (self.place.phrase.0 as usize) < self.trie.count() {
                self.place = Place {
                    phrase: self.place.phrase.next(),
                    offset: 0,
                };
            } else {
                break;
            }
        }
        done
    }
}

/// The rows of an [`Lz78Grid`](crate::Lz78Grid) as a [`RowSource`]. It holds one decoded row.
#[derive(Clone, Debug)]
pub struct Lz78Rows<'a, T> {
    pub(super) cursor: Lz78Cursor<'a, T>,
    pub(super) width: usize,
    pub(super) rows_left: usize,
    pub(super) cells: Vec<T>,
}

impl<T: Symbol> RowSource<T> for Lz78Rows<'_, T> {
    type Error = Infallible;

    fn width(&self) -> usize {
        self.width
    }

    fn next_row(&mut self) -> Result<Option<&[T]>, Infallible> {
        if self.rows_left == 0 {
            return Ok(None);
        }
        self.rows_left -= 1;
        self.cells.resize(self.width, T::default());
        self.cursor.read(&mut self.cells);
        Ok(Some(&self.cells))
    }
}
