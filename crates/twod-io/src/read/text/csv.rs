//! Tables of numbers: CSV, TSV and numbers between blanks.

use bytemuck::cast_slice_mut;

use super::fields::is_row;
use super::lines::{Lines, changed};
use super::number::{Class, Number, number};
use super::table::{SAMPLE_ROWS, TableLayout};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::kind::Kind;
use crate::options::{MemoryLimit, Options, TableOptions, check_size};
use crate::page::{Facts, Page};
use crate::rows::RowDecoder;

/// A message quotes at most this much of a field.
const QUOTED_CHARACTERS: usize = 40;
/// The sample of a wide table stops after this many rows of over `WIDE_ROW_BYTES`.
const WIDE_SAMPLE_ROWS: usize = 4;
const WIDE_ROW_BYTES: usize = 4096;

struct Csv {
    lines: Lines,
    layout: TableLayout,
    options: TableOptions,
    kind: Kind,
    /// The number of the line that holds the first row of cells.
    first_line: u64,
}

pub(crate) fn read(input: Input, options: &Options) -> Result<Page<'static>> {
    read_lines(Lines::rewindable(input, options.memory)?, options)
}

/// Takes two passes, the first only to learn the size and the kind of number.
pub(super) fn read_lines(mut lines: Lines, options: &Options) -> Result<Page<'static>> {
    lines.rewind()?;
    let sample = first_rows(&mut lines, options.memory)?;
    let layout = TableLayout::of(
        &Vec::from_iter(sample.iter().map(String::as_str)),
        &options.table,
    );
    drop(sample);
    let mut csv = Csv {
        lines,
        layout,
        options: options.table,
        kind: Kind::Integer,
        first_line: 0,
    };
    let size = csv.survey()?;
    csv.rewind()?;
    let mut facts = Facts::new(csv.kind, size);
    facts.header = csv.layout.skipped_rows > 0;
    facts.warnings = csv.layout.warnings.clone();
    Ok(facts.with_rows(csv))
}

fn first_rows(lines: &mut Lines, memory: MemoryLimit) -> Result<Vec<String>> {
    let (mut rows, mut wide_rows, mut bytes) = (Vec::new(), 0, 0);
    while rows.len() < SAMPLE_ROWS && wide_rows < WIDE_SAMPLE_ROWS && next_row(lines)? {
        let len = lines.bytes().len();
        bytes += len;
        if len > WIDE_ROW_BYTES {
            wide_rows += 1;
            memory.check("the table's first rows", &[bytes])?;
        }
        // A title or header may be in any encoding.
        rows.push(String::from_utf8_lossy(lines.bytes()).into_owned());
    }
    Ok(rows)
}

fn next_row(lines: &mut Lines) -> Result<bool> {
    while lines.advance()? {
        if is_row(lines.bytes()) {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Csv {
    /// Moves to before the first row of cells.
    fn rewind(&mut self) -> Result<()> {
        self.lines.rewind()?;
        (0..self.layout.skipped_rows).try_for_each(|_| next_row(&mut self.lines).map(drop))
    }

    /// Returns the size, and sets the kind and the first line.
    fn survey(&mut self) -> Result<(usize, usize)> {
        self.rewind()?;
        let pads_rows = self.options.empty_cell.is_some();
        let (mut rows, mut width, mut height) = (0, 0, 0);
        while next_row(&mut self.lines)? {
            let row = self.lines.text()?;
            rows += 1;
            if rows == 1 {
                self.first_line = self.lines.number();
            }
            if rows == 1 || pads_rows {
                width = width.max(self.layout.cells(row).count());
            }
            if width == 0 && !pads_rows {
                return Err(self.lines.error(
                    "every field is empty, but every cell needs a number; --empty-cell gives it one",
                ));
            }
            // A spreadsheet may end its export with rows of empty fields.
            if self.layout.separator.split(row).next().is_some() {
                height = rows;
            }
            let is_float = |cell| matches!(number(cell, &self.options), Ok(Number::Float(_)));
            let may_widen = self.options.decimal_mark.is_some() && self.kind == Kind::Integer;
            if may_widen && self.layout.cells(row).any(is_float) {
                self.kind = Kind::Float;
            }
        }
        if height == 0 {
            return Err(Error::malformed("there is no row of numbers"));
        }
        check_size(width as u64, height)
    }

    #[inline]
    fn cell(&self, field: &str) -> std::result::Result<u64, &'static str> {
        match (number(field, &self.options)?, self.kind) {
            (Number::Integer(whole), Kind::Integer) => Ok(whole as u64),
            (Number::Integer(whole), _) => (Kind::Integer.convert(whole as u64, Kind::Float))
                .ok_or("has too many digits for a table with fractions"),
            (Number::Float(_), Kind::Integer) => Err("changed while the file was being read"),
            (Number::Float(value), _) => Ok(Kind::float_cell(value)),
        }
    }

    #[cold]
    fn bad_field(&self, (x, y): (usize, usize), field: &str, fault: &str) -> Error {
        let quoted: String = field.trim().chars().take(QUOTED_CHARACTERS).collect();
        let advice = match y == 0 && Class::of(field) == Class::Name {
            true => " (if the first row or column holds labels, say so with --labels)",
            false => "",
        };
        let place = x + 1 + usize::from(self.layout.has_row_labels);
        self.lines
            .error(format_args!("field {place}, {quoted:?}, {fault}{advice}"))
    }
}

impl RowDecoder for Csv {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        if !next_row(&mut self.lines)? {
            return Err(changed());
        }
        let row = cast_slice_mut::<u8, u64>(row);
        let mut count = 0;
        for field in self.layout.cells(self.lines.text()?) {
            let value = self
                .cell(field)
                .map_err(|fault| self.bad_field((count, y), field, fault))?;
            if let Some(cell) = row.get_mut(count) {
                *cell = value;
            }
            count += 1;
        }
        match (row.get_mut(count..), self.cell("")) {
            (Some([]), _) => Ok(()),
            (Some(missing), Ok(value)) => {
                missing.fill(value);
                Ok(())
            }
            _ => Err(self.lines.error(format_args!(
                "the row is {count} wide, but the one on line {} is {}; if cells are empty, \
                 --empty-cell gives them a number",
                self.first_line,
                row.len()
            ))),
        }
    }
}
