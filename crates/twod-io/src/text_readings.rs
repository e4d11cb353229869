//! What else a grid of characters may be: a table of numbers, or a Life field.

use crate::error::Result;
use crate::kind::Kind;
use crate::options::{Options, TextFormat};
use crate::page::{Content, Page};
use crate::raster::{Cells, Raster};
use crate::read::text::table::{Likeness, likeness};
use crate::rows::RowsFrom;
use crate::warning::ReadWarning;

/// The state of a character that is neither a dead cell nor a live one.
const NOT_A_CELL: u64 = 255;

impl Page<'_> {
    /// Whether these characters are also a table, as numbers between blanks are.
    #[doc(hidden)]
    pub fn has_table_reading(&self) -> bool {
        self.kind() == Kind::Character && self.warnings().contains(&ReadWarning::NumbersAsText)
    }

    /// The table that the characters spell, or the page itself if it has no such reading.
    #[doc(hidden)]
    pub fn into_table(mut self) -> Result<Self> {
        let has_table = self.has_table_reading();
        let table = match self.content {
            Content::Rows(rows) if has_table => rows.into_table(),
            _ => return Ok(self),
        };
        let table = table.expect("only the reader of text raises that warning");
        let table = table.map_err(|error| self.facts.locate(error))?;
        (self.facts.width, self.facts.height) = (table.width(), table.height());
        (self.facts.kind, self.facts.warnings) = (table.facts.kind, table.facts.warnings);
        self.content = table.content;
        Ok(self)
    }

    /// Whether this is a table from above which a title or header was dropped.
    #[doc(hidden)]
    pub fn has_header(&self) -> bool {
        self.facts.header
    }

    /// Whether these characters come from a file in Life's plain format, and so are Life cells.
    #[doc(hidden)]
    pub fn is_life_text(&self) -> bool {
        self.kind() == Kind::Character && self.facts.life_text
    }

    /// Whether this is a text file in which every character spells a Life cell.
    #[doc(hidden)]
    pub fn has_only_life_characters(&self) -> bool {
        self.kind() == Kind::Character && self.facts.life_characters
    }

    /// Characters as Life states, under every spelling that [`Kind::convert`] lists. Any other
    /// character becomes state 255. Other kinds of cell are unchanged.
    #[doc(hidden)]
    pub fn into_life_states(mut self) -> Result<Self> {
        if self.kind() != Kind::Character {
            return Ok(self);
        }
        let mut state = |cell| {
            Kind::Character
                .convert(cell, Kind::State)
                .unwrap_or(NOT_A_CELL)
        };
        self.content = match self.content {
            Content::Stored(grid) => Content::Stored(grid.mapped(Kind::State, &mut state)),
            Content::Rows(mut rows) => {
                self.facts.check_row()?;
                let mut characters = Cells::zeroed(Kind::Character, self.facts.width);
                let height = self.facts.height;
                Content::Rows(Box::new(RowsFrom(move |y, row: &mut [u8]| {
                    rows.read_row(y, characters.bytes_mut())?;
                    let cells = bytemuck::cast_slice::<u8, u32>(characters.bytes());
                    for (slot, &cell) in row.iter_mut().zip(cells) {
                        *slot = state(cell.into()) as u8;
                    }
                    if y + 1 == height {
                        rows.finish()
                    } else {
                        Ok(())
                    }
                })))
            }
        };
        self.facts.kind = Kind::State;
        self.facts
            .warnings
            .retain(|&warning| warning != ReadWarning::NumbersAsText);
        Ok(self)
    }
}

impl Raster {
    /// The table that these characters spell, if they spell one.
    #[doc(hidden)]
    pub fn to_table(&self) -> Option<Self> {
        if self.kind() != Kind::Character {
            return None;
        }
        let mut text = String::new();
        for row in self.view::<u32>().rows() {
            text.extend(row.iter().map(|&cell| char::from_u32(cell).unwrap_or('?')));
            text.push('\n');
        }
        let options = Options::new().text_format(TextFormat::Csv);
        let head = &text.as_bytes()[..text.len().min(crate::input::BLOCK)];
        if likeness(head, true, &options.table) == Likeness::Text {
            return None;
        }
        let mut reader = options.read(std::io::Cursor::new(text), "").ok()?;
        reader.next_page().ok()??.into_raster().ok()
    }
}
