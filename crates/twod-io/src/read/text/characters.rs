//! Text grids: a line is a row, and a character a cell.

use std::path::Path;

use bytemuck::cast_slice_mut;

use super::lines::{Lines, changed};
use super::table::{Likeness, likeness};
use crate::error::{Error, Result};
use crate::input::{BLOCK, Input};
use crate::kind::Kind;
use crate::options::{Options, check_size};
use crate::page::{Facts, Page};
use crate::rows::RowDecoder;
use crate::warning::ReadWarning;

/// The dead and live cells of Life's plain format.
const LIFE_CELLS: &[u8] = b". Oo*#X";
/// The usual wildcard, which a pattern in that format may hold besides.
const ANY_CELL: u8 = b'?';

struct Characters {
    lines: Lines,
    /// Whether the file is in Life's plain format.
    is_life: bool,
    options: Options,
}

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
/// Life's plain format has comments after `!`, and otherwise only dead and live cells. Any grid may
/// look so, so that reading needs the extension `.cells` or the format's own first line.
pub(crate) fn read(mut input: Input, name: &str, options: &Options) -> Result<Page<'static>> {
    let head = input.peek(BLOCK)?;
    let extension = Path::new(name).extension().unwrap_or_default();
    let may_be_life = extension.eq_ignore_ascii_case("cells") || head.starts_with(b"!Name:");
    let may_be_table = cfg!(feature = "csv")
        && options.text_format.is_none()
        && likeness(head, true, &options.table) == Likeness::Either;

    let mut lines = Lines::rewindable(input, options.memory)?;
    let life = if may_be_life {
        measure_life(&mut lines)?
    } else {
        None
    };
    let is_life = life.is_some();
    let (extent, has_only_states) = match life {
        Some(life) => life,
        None => measure_text(&mut lines)?,
    };
    let mut facts = Facts::new(
        Kind::Character,
        check_size(extent.width as u64, extent.height)?,
    );
    facts.life_text = is_life && has_only_states;
    facts.life_characters = has_only_states;
    if may_be_table {
        facts.warnings.push(ReadWarning::NumbersAsText);
    }
    lines.rewind()?;
    Ok(facts.with_rows(Characters {
        lines,
        is_life,
        options: *options,
    }))
}

/// The size of a text, and whether each of its characters spells a Life cell.
fn measure_text(lines: &mut Lines) -> Result<(Extent, bool)> {
    lines.rewind()?;
    let (mut extent, mut has_only_states) = (Extent::default(), true);
    let is_state = |byte: u8| Kind::Character.convert(byte.into(), Kind::State).is_some();
    while lines.advance()? {
        let line = lines.text()?;
        if line.contains('\0') {
            return Err(lines.error("there is a NUL character, so this is not text"));
        }
        has_only_states = has_only_states && line.bytes().all(is_state);
        extent.add(line.chars().count());
    }
    if extent.height == 0 {
        return Err(Error::malformed(
            "every line is empty, so there are no cells",
        ));
    }
    Ok((extent, has_only_states))
}

/// The size of a file in Life's plain format, and whether it is free of wildcards.
fn measure_life(lines: &mut Lines) -> Result<Option<(Extent, bool)>> {
    let (mut extent, mut has_wildcard) = (Extent::default(), false);
    while next_life_row(lines)? {
        let row = lines.bytes().trim_ascii_end();
        if !row
            .iter()
            .all(|cell| *cell == ANY_CELL || LIFE_CELLS.contains(cell))
        {
            return Ok(None);
        }
        has_wildcard |= row.contains(&ANY_CELL);
        extent.add(row.len());
    }
    Ok((extent.height > 0).then_some((extent, !has_wildcard)))
}

fn next_life_row(lines: &mut Lines) -> Result<bool> {
    while lines.advance()? {
        if !lines.bytes().starts_with(b"!") {
            return Ok(true);
        }
    }
    Ok(false)
}

impl RowDecoder for Characters {
    fn read_row(&mut self, _: usize, row: &mut [u8]) -> Result<()> {
        let lines = &mut self.lines;
        let has_row = if self.is_life {
            next_life_row(lines)?
        } else {
            lines.advance()?
        };
        if !has_row {
            return Err(changed());
        }
        let (line, padding) = match self.is_life {
            true => (lines.text()?.trim_ascii_end(), '.'),
            false => (lines.text()?, ' '),
        };
        let row = cast_slice_mut::<u8, u32>(row);
        row.fill(padding.into());
        if line.is_ascii() {
            (row.iter_mut().zip(line.bytes())).for_each(|(cell, byte)| *cell = byte.into());
        } else {
            (row.iter_mut().zip(line.chars()))
                .for_each(|(cell, character)| *cell = character.into());
        }
        Ok(())
    }

    #[cfg(feature = "csv")]
    fn into_table(self: Box<Self>) -> Option<Result<Page<'static>>> {
        Some(super::csv::read_lines(self.lines, &self.options))
    }
}
