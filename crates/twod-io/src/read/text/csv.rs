//! CSV and TSV grids of integers.

use bytemuck::cast_slice_mut;

use super::fields::{Separator, integer, is_blank_or_comment};
use super::lines::{Lines, changed};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::page::{Facts, Page};
use crate::rows::RowDecoder;

/// A message quotes at most this much of a field.
const QUOTED_CHARACTERS: usize = 40;

struct Csv {
    lines: Lines,
    separator: Separator,
    /// The number of the line that holds the first row.
    first_line: u64,
}

/// Takes two passes, the first only to count the rows.
pub(crate) fn read(input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let mut lines = Lines::rewindable(input, memory)?;
    let mut declared = None;
    let separator = loop {
        if !next_row(&mut lines)? {
            return Err(Error::malformed("there is no row of numbers"));
        }
        match Separator::declared(lines.text()?) {
            None => break declared.unwrap_or(Separator::of(lines.text()?)),
            separator => declared = separator,
        }
    };
    let (first_line, width) = (lines.number(), separator.split(lines.text()?).count());
    if width == 0 {
        return Err(lines.error("every field is empty, but every cell needs a number"));
    }
    // A spreadsheet may end its export with rows of empty fields.
    let (mut rows, mut height) = (1, 1);
    while next_row(&mut lines)? {
        rows += 1;
        if separator.split(lines.text()?).next().is_some() {
            height = rows;
        }
    }
    let size = check_size(width as u64, height)?;

    lines.rewind()?;
    for _ in 1..first_line {
        lines.advance()?;
    }
    Ok(Facts::new(Kind::Integer, size).with_rows(Csv {
        lines,
        separator,
        first_line,
    }))
}

fn next_row(lines: &mut Lines) -> Result<bool> {
    while lines.advance()? {
        if !is_blank_or_comment(lines.bytes()) {
            return Ok(true);
        }
        // A spreadsheet writes a failed formula as #N/A or #REF!, which is a row and no comment.
        if matches!(
            lines.bytes().trim_ascii_start(),
            [b'#', b'A'..=b'Z', b'A'..=b'Z' | b'/', ..]
        ) {
            return Ok(true);
        }
    }
    Ok(false)
}

impl RowDecoder for Csv {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        if !next_row(&mut self.lines)? {
            return Err(changed());
        }
        let (lines, row) = (&self.lines, cast_slice_mut::<u8, i64>(row));
        let mut count = 0;
        for field in self.separator.split(lines.text()?) {
            let value = integer(field).map_err(|fault| {
                let quoted: String = field.trim().chars().take(QUOTED_CHARACTERS).collect();
                let advice = if y == 0 && !lines.bytes().iter().any(u8::is_ascii_digit) {
                    " (a grid has no title or header row)"
                } else {
                    ""
                };
                lines.error(format_args!(
                    "field {}, {quoted:?}, {fault}{advice}",
                    count + 1
                ))
            })?;
            if let Some(cell) = row.get_mut(count) {
                *cell = value;
            }
            count += 1;
        }
        if count != row.len() {
            return Err(lines.error(format_args!(
                "the row is {count} wide, but the one on line {} is {}",
                self.first_line,
                row.len()
            )));
        }
        Ok(())
    }
}
