//! The LZ78 grid.

use super::cursor::{Lz78Cursor, Lz78Rows, Place};
use super::encoder::Lz78Encoder;
use super::trie::{Phrase, PhraseId, Trie};
use crate::limits::{Cause, GridError, MAX_PIECES, check_height, check_width};
use crate::{Grid, GridView, Symbol};

/// A grid kept as the LZ78 phrases of its rows, laid end to end. A phrase may span rows.
///
/// It takes 16 bytes a phrase (24 for `u64` cells) and one cursor of 8 bytes a row.
///
/// ```
/// use twod_grid::Lz78Grid;
/// use twod_grid::Grid;
///
/// let plain = Grid::from_fn(100, 100, |x, _| (x % 2) as u8);
/// let grid = Lz78Grid::from_view(plain.view())?;
/// assert!(grid.phrases().len() < 200);
/// assert_eq!(Lz78Grid::from_phrases(100, 100, grid.phrases())?.to_grid(), plain);
/// # Ok::<(), twod_grid::GridError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lz78Grid<T> {
    trie: Trie<T>,
    row_starts: Vec<Place>,
    width: usize,
}

impl<T: Symbol> Lz78Grid<T> {
    /// Starts a grid of the given width. Fails if that is over [`MAX_WIDTH`](crate::MAX_WIDTH).
    pub fn encoder(width: usize) -> Result<Lz78Encoder<T>, GridError> {
        Lz78Encoder::new(width)
    }

    /// Compresses `view`, in expected time linear in its area. Fails if it is past a limit.
    pub fn from_view(view: GridView<'_, T>) -> Result<Self, GridError> {
        check_height(0, view.height() as u64)?;
        let mut encoder = Self::encoder(view.width())?;
        view.rows().try_for_each(|row| encoder.push_row(row))?;
        Ok(encoder.finish())
    }

    /// Takes phrases from elsewhere, in time linear in their number and the height.
    ///
    /// Fails if the size is past a limit, if a phrase extends one that does not come before it, or
    /// if they do not spell exactly `width * height` cells.
    pub fn from_phrases(
        width: usize,
        height: usize,
        phrases: impl IntoIterator<Item = Phrase<T>>,
    ) -> Result<Self, GridError> {
        check_width(width)?;
        check_height(0, height as u64)?;
        let area = width as u64 * height as u64;
        let (mut trie, mut cells) = (Trie::new(), 0);
        for (number, phrase) in (1..).zip(phrases) {
            let prefix = phrase.prefix();
            if number > MAX_PIECES {
                return Err(Cause::TooManyPieces("phrases").into());
            }
            if prefix as usize >= number {
                return Err(Cause::BadPrefix { number, prefix }.into());
            }
            let added = trie.push(PhraseId(prefix), phrase.last());
            cells += trie.len(added) as u64;
            if cells > area {
                return Err(Cause::PhrasePastEnd {
                    number,
                    width,
                    height,
                }
                .into());
            }
        }
        if cells < area {
            return Err(Cause::TooFewCells {
                cells,
                width,
                height,
            }
            .into());
        }
        Ok(Self::from_trie(trie, width, height))
    }

    /// The phrases must spell `width * height` cells.
    pub(super) fn from_trie(mut trie: Trie<T>, width: usize, height: usize) -> Self {
        trie.shrink_to_fit();
        let mut cursor = Lz78Cursor {
            trie: &trie,
            place: Place::START,
        };
        let next_row = |_| {
            let start = cursor.place;
            cursor.skip(width);
            start
        };
        let row_starts = (0..height).map(next_row).collect();
        Self {
            trie,
            row_starts,
            width,
        }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.row_starts.len()
    }

    /// The phrases, from number 1 on.
    pub fn phrases(&self) -> impl ExactSizeIterator<Item = Phrase<T>> + Clone {
        self.trie.phrases()
    }

    /// A cursor before column `x` of row `y`, found in one step for each phrase to its left.
    /// Panics if there is no such row or `x` is over the width.
    pub fn cursor(&self, x: usize, y: usize) -> Lz78Cursor<'_, T> {
        assert!(x <= self.width, "the column is outside the grid");
        let mut cursor = self.cursor_at(self.row_starts[y]);
        cursor.skip(x);
        cursor
    }

    /// The rows, decoded one at a time.
    pub fn rows(&self) -> Lz78Rows<'_, T> {
        Lz78Rows {
            cursor: self.cursor_at(Place::START),
            width: self.width,
            rows_left: self.height(),
            cells: Vec::new(),
        }
    }

    /// Decodes the whole grid, which takes memory for every cell.
    pub fn to_grid(&self) -> Grid<T> {
        let mut cells = vec![T::default(); self.width.saturating_mul(self.height())];
        self.cursor_at(Place::START).read(&mut cells);
        Grid::new(cells, self.width, self.height()).expect("there is a cell for each place")
    }

    /// The grid with `convert` applied to each cell, in one call a phrase.
    pub fn map<U: Symbol>(&self, mut convert: impl FnMut(T) -> U) -> Lz78Grid<U> {
        let mut trie = Trie::new();
        for phrase in self.phrases() {
            trie.push(PhraseId(phrase.prefix()), convert(phrase.last()));
        }
        Lz78Grid::from_trie(trie, self.width, self.height())
    }

    /// The heap that the grid keeps.
    pub fn heap_bytes(&self) -> usize {
        self.trie.heap_bytes() + self.row_starts.capacity() * size_of::<Place>()
    }

    fn cursor_at(&self, place: Place) -> Lz78Cursor<'_, T> {
        Lz78Cursor {
            trie: &self.trie,
            place,
        }
    }
}
