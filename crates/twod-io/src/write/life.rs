//! Writing Life RLE. A page does not know its rule, so the header has none.

use std::io::{self, Write};

use super::{OutputFormat, converted};
use crate::error::Result;
use crate::kind::Kind;
use crate::page::Page;

/// The longest line that the format allows.
const LINE_BYTES: usize = 70;

pub(super) fn write(page: Page<'_>, out: &mut impl Write) -> Result<()> {
    let grid = converted(page, Kind::State, OutputFormat::Life)?.into_runs::<u8>()?;
    let two_states = (0..grid.height()).all(|y| grid.runs(y).all(|(state, _)| state <= 1));
    writeln!(out, "x = {}, y = {}", grid.width(), grid.height())?;
    let mut lines = Lines { out, column: 0 };
    let mut current_row = 0;
    for y in 0..grid.height() {
        let count = grid.runs(y).len();
        for (run, (state, len)) in (1..).zip(grid.runs(y)) {
            if state == 0 && run == count {
                break;
            }
            if y > current_row {
                lines.put(y - current_row, b"$")?;
                current_row = y;
            }
            let letter = b'A' + state.wrapping_sub(1) % 24;
            match state {
                0 if two_states => lines.put(len, b"b"),
                1 if two_states => lines.put(len, b"o"),
                0 => lines.put(len, b"."),
                1..=24 => lines.put(len, &[letter]),
                _ => lines.put(len, &[b'p' + (state - 25) / 24, letter]),
            }?;
        }
    }
    lines.put(1, b"!")?;
    Ok(writeln!(out)?)
}

struct Lines<'a, W> {
    out: &'a mut W,
    column: usize,
}

impl<W: Write> Lines<'_, W> {
    fn put(&mut self, count: usize, tag: &[u8]) -> io::Result<()> {
        let digits = if count == 1 {
            0
        } else {
            count.ilog10() as usize + 1
        };
        if self.column + digits + tag.len() > LINE_BYTES {
            writeln!(self.out)?;
            self.column = 0;
        }
        self.column += digits + tag.len();
        if count > 1 {
            write!(self.out, "{count}")?;
        }
        self.out.write_all(tag)
    }
}
