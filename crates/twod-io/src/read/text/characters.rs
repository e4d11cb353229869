//! Text grids: a line is a row, and a character a cell.

use bytemuck::cast_slice_mut;

use super::lines::{Lines, changed};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::page::{Facts, Page};
use crate::rows::RowsFrom;

/// The size of the lines seen so far, without the empty ones at their end.
#[derive(Default)]
struct Extent {
    width: usize,
    height: u64,
    lines: u64,
}

impl Extent {
    fn add(&mut self, cells: usize) {
        self.lines += 1;
        if cells > 0 {
            (self.width, self.height) = (self.width.max(cells), self.lines);
        }
    }
}

/// Takes two passes, since short lines are padded to the longest.
pub(crate) fn read(input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let mut lines = Lines::rewindable(input, memory)?;
    let mut all = Extent::default();
    // Life's plain format opens with comments after `!`, and then has only dead and live cells.
    let (mut comments, mut after_comments, mut is_life) = (0, Extent::default(), true);
    while lines.advance()? {
        let line = lines.text()?;
        if line.contains('\0') {
            return Err(lines.error("there is a NUL character, so this is not text"));
        }
        let cells = line.chars().count();
        all.add(cells);
        if line.starts_with('!') && after_comments.lines == 0 {
            comments += 1;
        } else {
            is_life = is_life && comments > 0 && line.bytes().all(|cell| b".O*".contains(&cell));
            after_comments.add(cells);
        }
    }
    let (skipped, extent) = match is_life && after_comments.height > 0 {
        true => (comments, after_comments),
        false => (0, all),
    };
    if extent.height == 0 {
        return Err(Error::malformed(
            "every line is empty, so there are no cells",
        ));
    }
    let size = check_size(extent.width as u64, extent.height)?;

    lines.rewind()?;
    for _ in 0..skipped {
        lines.advance()?;
    }
    let rows = RowsFrom(move |_, row: &mut [u8]| {
        if !lines.advance()? {
            return Err(changed());
        }
        let (line, row) = (lines.text()?, cast_slice_mut::<u8, u32>(row));
        row.fill(' '.into());
        if line.is_ascii() {
            (row.iter_mut().zip(line.bytes())).for_each(|(cell, byte)| *cell = byte.into());
        } else {
            (row.iter_mut().zip(line.chars()))
                .for_each(|(cell, character)| *cell = character.into());
        }
        Ok(())
    });
    Ok(Facts::new(Kind::Character, size).with_rows(rows))
}
