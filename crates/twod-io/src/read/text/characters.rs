//! Text grids: a line is a row, and a character a cell.

use std::path::Path;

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
///
/// Life's plain format has comments after `!`, and then only dead and live cells. Any grid may
/// look so, so that reading needs the extension `.cells` or the format's own first line.
pub(crate) fn read(mut input: Input, name: &str, memory: MemoryLimit) -> Result<Page<'static>> {
    const LIFE_OPENING: &[u8] = b"!Name:";
    let extension = Path::new(name).extension().unwrap_or_default();
    let mut is_life =
        extension.eq_ignore_ascii_case("cells") || input.peek(LIFE_OPENING.len())? == LIFE_OPENING;
    let mut lines = Lines::rewindable(input, memory)?;
    let (mut all, mut comments, mut after_comments) = (Extent::default(), 0, Extent::default());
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
            is_life = is_life && line.bytes().all(|cell| b".O*".contains(&cell));
            after_comments.add(cells);
        }
    }
    let (skipped, extent, padding) = match is_life && after_comments.height > 0 {
        true => (comments, after_comments, '.'),
        false => (0, all, ' '),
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
        row.fill(padding.into());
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
