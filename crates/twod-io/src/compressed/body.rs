//! The runs or phrases of a page, as bytes.

use twod_grid::{Lz78Grid, Phrase, RunGrid, Symbol};

use crate::alpha::opaque_bits;
use crate::error::{Error, Result};
use crate::page::Facts;

/// Predicts the value of each run, so that two-colour grids store almost no values.
#[derive(Default)]
struct Predictor {
    last: u64,
    /// The latest value that differs from `last`.
    other: u64,
}

impl Predictor {
    fn guess(&self, starts_row: bool) -> u64 {
        if starts_row { self.last } else { self.other }
    }

    fn saw(&mut self, value: u64) {
        if value != self.last {
            (self.other, self.last) = (self.last, value);
        }
    }
}

pub(super) fn write_runs<T: Symbol>(grid: &RunGrid<T>) -> Vec<u8> {
    let (mut body, mut predictor) = (Vec::new(), Predictor::default());
    for y in 0..grid.height() {
        for (run, (value, len)) in grid.runs(y).enumerate() {
            let spelled = value.to_u64() != predictor.guess(run == 0);
            push_number(&mut body, (len as u64) << 1 | u64::from(spelled));
            if spelled {
                push_cell(&mut body, value);
            }
            predictor.saw(value.into());
        }
    }
    body
}

pub(super) fn write_phrases<T: Symbol>(grid: &Lz78Grid<T>) -> Vec<u8> {
    let mut body = Vec::new();
    for phrase in grid.phrases() {
        push_number(&mut body, phrase.prefix().into());
        push_cell(&mut body, phrase.last());
    }
    body
}

fn push_number(body: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        body.push(number as u8 | 0x80);
        number >>= 7;
    }
    body.push(number as u8);
}

fn push_cell<T: Symbol>(body: &mut Vec<u8>, cell: T) {
    body.extend_from_slice(&cell.to_u64().to_le_bytes()[..size_of::<T>()]);
}

/// The unread bytes of a page's body.
pub(super) struct Body<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) facts: &'a Facts,
}

impl Body<'_> {
    pub(super) fn runs<T: Symbol>(mut self, count: usize) -> Result<RunGrid<T>> {
        let (width, height) = (self.facts.width, self.facts.height);
        let mut builder = RunGrid::builder(width)?;
        let mut predictor = Predictor::default();
        for _ in 0..count {
            let code = self.number()?;
            if code < 2 {
                return Err(Error::malformed("a run has no cells"));
            }
            let value = match code & 1 {
                0 => self.checked(predictor.guess(builder.column() == 0))?,
                _ => self.cell::<T>()?,
            };
            predictor.saw(value.to_u64());
            builder.push(value, code >> 1)?;
            if builder.column() == width {
                builder.end_row()?;
            }
        }
        if builder.height() != height || builder.column() != 0 {
            return Err(Error::malformed(format_args!(
                "the runs do not make a {width}x{height} grid"
            )));
        }
        self.end()?;
        Ok(builder.finish()?)
    }

    pub(super) fn phrases<T: Symbol>(mut self, count: usize) -> Result<Lz78Grid<T>> {
        let (width, height) = (self.facts.width, self.facts.height);
        let mut failure = None;
        let phrases = (0..count).map_while(|_| self.phrase().map_err(|e| failure = Some(e)).ok());
        let grid = Lz78Grid::from_phrases(width, height, phrases);
        failure.map_or(Ok(()), Err)?;
        let grid = grid?;
        self.end()?;
        Ok(grid)
    }

    fn phrase<T: Symbol>(&mut self) -> Result<Phrase<T>> {
        let prefix = u32::try_from(self.number()?)
            .map_err(|_| Error::malformed("a phrase number overflows 32 bits"))?;
        Ok(Phrase::new(prefix, self.cell()?))
    }

    /// Five bytes hold any run's code and any phrase number.
    #[inline]
    fn number(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in [0, 7, 14, 21, 28] {
            let &byte = self.bytes.split_off_first().ok_or_else(short)?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Error::malformed("a count overflows five bytes"))
    }

    #[inline]
    fn cell<T: Symbol>(&mut self) -> Result<T> {
        let mut bytes = [0; 8];
        let stored = self.bytes.split_off(..size_of::<T>()).ok_or_else(short)?;
        bytes[..stored.len()].copy_from_slice(stored);
        self.checked(u64::from_le_bytes(bytes))
    }

    #[inline]
    fn checked<T: Symbol>(&self, cell: u64) -> Result<T> {
        let kind = self.facts.kind;
        kind.check_holds(cell)?;
        if !self.facts.transparent && !cell & opaque_bits(kind) != 0 {
            return Err(Error::malformed(
                "a page marked opaque has a transparent pixel",
            ));
        }
        Ok(T::from_low_bits(cell))
    }

    fn end(&self) -> Result<()> {
        match self.bytes {
            [] => Ok(()),
            _ => Err(Error::malformed(
                "the page has more data than its header counts",
            )),
        }
    }
}

fn short() -> Error {
    Error::malformed("the page has less data than its header counts")
}
