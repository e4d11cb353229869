//! The rows of a page, decoded one at a time.

use std::fmt;

use twod_grid::{RowSource, Symbol};

use crate::alpha::Alpha;
use crate::convert::convert_cells;
use crate::error::{Error, Result};
use crate::kind::Kind;
use crate::page::{Facts, Page};
use crate::raster::{Cells, Raster};
use crate::with_cell_type;

/// What a format supplies for a page. It is not generic, so each format is compiled once.
pub(crate) trait RowDecoder: Send {
    /// Fills `row`, the bytes of an aligned row of cells. `y` counts up from 0 and stays below the
    /// height, and no call follows a failure.
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()>;

    /// Checks what follows the last row.
    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    /// The same file read as a table, if this decoder reads text and has given no row.
    fn into_table(self: Box<Self>) -> Option<Result<Page<'static>>> {
        None
    }
}

pub(crate) type BoxedDecoder<'a> = Box<dyn RowDecoder + 'a>;

/// Drives a decoder, keeping its contract and naming the file in its errors.
pub(crate) struct Decoding<'a> {
    pub(crate) facts: Facts,
    decoder: BoxedDecoder<'a>,
    /// `None` after a failure.
    next: Option<usize>,
}

impl<'a> Decoding<'a> {
    pub(crate) fn new(facts: Facts, decoder: BoxedDecoder<'a>) -> Self {
        Self {
            facts,
            decoder,
            next: Some(0),
        }
    }

    /// Returns whether there was another row. The end of the page is checked with its last row, so
    /// a caller that counts rows misses no error.
    pub(crate) fn read_row(&mut self, row: &mut [u8]) -> Result<bool> {
        let Some(y) = self.next else {
            return Err(self
                .facts
                .locate(Error::malformed("an earlier row was unreadable")));
        };
        if y == self.facts.height {
            return Ok(false);
        }
        self.next = None;
        let mut result = self.decoder.read_row(y, row);
        if y + 1 == self.facts.height {
            result = result.and_then(|()| self.decoder.finish());
        }
        result.map_err(|error| self.facts.locate(error))?;
        self.next = Some(y + 1);
        Ok(true)
    }
}

/// The rows of a [`Page`], as a [`RowSource`] that holds one row of cells.
///
/// Damage is reported at the row where it is met, so earlier rows may have been handed out.
///
/// ```
/// use twod_grid::RowSource;
/// use twod_io::Options;
///
/// let mut reader = Options::new().read(&b"1,2\n3,x\n"[..], "map.csv")?;
/// let page = reader.next_page()?.expect("a file has a first page");
/// let mut rows = page.into_rows::<u64>()?;
/// assert_eq!(rows.next_row()?, Some(&[1, 2][..]));
/// let message = rows.next_row().unwrap_err().to_string();
/// assert_eq!(message, r#"map.csv: line 2: field 2, "x", is not an integer"#);
/// # Ok::<(), twod_io::Error>(())
/// ```
pub struct Rows<'a, T> {
    decoding: Decoding<'a>,
    row: Vec<T>,
}

impl<'a, T: Symbol> Rows<'a, T> {
    pub(crate) fn new(decoding: Decoding<'a>) -> Self {
        let row = vec![T::default(); decoding.facts.width];
        Self { decoding, row }
    }

    /// The number of rows in all.
    pub fn height(&self) -> usize {
        self.decoding.facts.height
    }

    /// Decodes the next row into `row`, which has the page's width, and says whether there was one.
    #[doc(hidden)]
    pub fn read_into(&mut self, row: &mut [T]) -> Result<bool> {
        assert_eq!(row.len(), self.row.len(), "the row has the wrong width");
        self.decoding.read_row(bytemuck::cast_slice_mut(row))
    }
}

impl<T: Symbol> RowSource<T> for Rows<'_, T> {
    type Error = Error;

    fn width(&self) -> usize {
        self.row.len()
    }

    fn next_row(&mut self) -> Result<Option<&[T]>> {
        let more = self
            .decoding
            .read_row(bytemuck::cast_slice_mut(&mut self.row))?;
        Ok(more.then_some(&self.row))
    }
}

impl<T> fmt::Debug for Rows<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Rows"))
            .field("page", &self.decoding.facts)
            .field("next", &self.decoding.next)
            .finish_non_exhaustive()
    }
}

/// Rows converted to another kind.
pub(crate) struct Converted<'a> {
    pub(crate) inner: BoxedDecoder<'a>,
    pub(crate) from: Kind,
    pub(crate) to: Kind,
    pub(crate) source: Cells,
}

impl RowDecoder for Converted<'_> {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        self.inner.read_row(y, self.source.bytes_mut())?;
        convert_cells(self.from, self.source.bytes(), self.to, row)
    }

    fn finish(&mut self) -> Result<()> {
        self.inner.finish()
    }
}

/// Rows with their transparency rewritten for a comparison.
pub(crate) struct Normalised<'a> {
    pub(crate) inner: BoxedDecoder<'a>,
    pub(crate) kind: Kind,
    pub(crate) alpha: Alpha,
}

impl RowDecoder for Normalised<'_> {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        self.inner.read_row(y, row)?;
        with_cell_type!(self.kind, T => {
            self.alpha.normalise::<T>(self.kind, bytemuck::cast_slice_mut(row));
        });
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.inner.finish()
    }
}

impl RowDecoder for Raster {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        row.copy_from_slice(&self.bytes()[y * row.len()..][..row.len()]);
        // Only these kinds have cells that mean nothing, and no reader would take them back.
        let kind = self.kind();
        if matches!(kind, Kind::Boolean | Kind::Character) {
            with_cell_type!(kind, T => {
                let cells = bytemuck::cast_slice::<u8, T>(row);
                cells.iter().try_for_each(|cell| kind.check_holds(cell.to_u64()))?;
            });
        }
        Ok(())
    }
}

/// A decoder that is a function of the row's number and bytes.
pub(crate) struct RowsFrom<F>(pub(crate) F);

impl<F: FnMut(usize, &mut [u8]) -> Result<()> + Send> RowDecoder for RowsFrom<F> {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        self.0(y, row)
    }
}

/// Rows of Life states, cut down to alive and dead.
pub(crate) struct OddStatesAlive<'a>(pub(crate) BoxedDecoder<'a>);

impl RowDecoder for OddStatesAlive<'_> {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        self.0.read_row(y, row)?;
        row.iter_mut().for_each(|state| *state &= 1);
        Ok(())
    }
}
