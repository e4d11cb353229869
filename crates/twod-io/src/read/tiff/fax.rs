//! Fax pages, decoded straight to runs.

use std::borrow::Cow;
use std::ops::Range;

use hayro_ccitt::{DecodeError, DecodeSettings, EncodingMode};
use twod_grid::{RunGrid, RunGridBuilder};

use super::colour::Model;
use super::directory::File;
use super::image::{FaxCoding, Image};
use crate::error::{Error, Result};
use crate::input::require;
use crate::kind::Kind;
use crate::options::MemoryLimit;

/// A run's end and its cell, twice over for a vector that has just doubled. A row costs no more.
const RUN_BYTES: u64 = 10;

struct Sink {
    builder: RunGridBuilder<u8>,
    /// The cells of the code's white and black.
    cells: [u8; 2],
    pieces: u64,
    memory: MemoryLimit,
    /// The decoder's callback cannot fail, so the first error waits here.
    outcome: Result<()>,
}

pub(super) fn read(file: &mut File, image: &Image, coding: FaxCoding) -> Result<RunGrid<u8>> {
    let (chunks, (width, height)) = (&image.chunks, image.size);
    let (Model::Plain(layout), 1, Kind::Grey8) =
        (&image.colour.model, image.bits, image.colour.kind())
    else {
        return Err(Error::unsupported(
            "fax compression of anything but two greys",
        ));
    };
    // A row takes at least a bit.
    require(Some(chunks.total_bytes()), height as u64 / 8, image.size)?;
    let mut sink = Sink {
        builder: RunGrid::builder(width)?,
        cells: [0; 2],
        pieces: 0,
        memory: file.memory,
        outcome: Ok(()),
    };
    layout.unpack(&[0b0100_0000], &mut sink.cells)?;

    for top in (0..height).step_by(chunks.height) {
        let rows = top..height.min(top + chunks.height);
        if chunks.tiled {
            sink.add_tiles(file, image, coding, rows)?;
        } else {
            sink.add_chunk(file, image, coding, 0, rows)?;
        }
    }
    Ok(sink.builder.finish()?)
}

fn settings(coding: FaxCoding, width: usize, rows: usize) -> DecodeSettings {
    DecodeSettings {
        columns: width as u32,
        rows: rows as u32,
        end_of_block: coding != FaxCoding::ModifiedHuffman,
        end_of_line: false,
        rows_are_byte_aligned: coding == FaxCoding::ModifiedHuffman,
        encoding: match coding {
            FaxCoding::ModifiedHuffman | FaxCoding::Group3 => EncodingMode::Group3_1D,
            FaxCoding::Group3TwoDimensional => EncodingMode::Group3_2D,
            FaxCoding::Group4 => EncodingMode::Group4,
        },
        // The lenient mode makes up what is missing.
        strict: true,
        cancel: None,
    }
}

impl Sink {
    /// Appends `rows` of a strip or tile, which is as wide as the builder.
    fn add_chunk(
        &mut self,
        file: &mut File,
        image: &Image,
        coding: FaxCoding,
        column: usize,
        rows: Range<usize>,
    ) -> Result<()> {
        let chunk = image.chunks.at(0, column, rows.start);
        let mut data = Cow::from(file.bytes("a strip", chunk.offset, chunk.len)?);
        if image.bits_reversed {
            data = data.iter().map(|byte| byte.reverse_bits()).collect();
        }
        let before = self.builder.height();
        let decoded = hayro_ccitt::decode(
            &data,
            self,
            &settings(coding, image.chunks.width, rows.len()),
        );
        std::mem::replace(&mut self.outcome, Ok(()))?;
        let y = rows.start + self.builder.height() - before;
        match decoded {
            Ok(_) if y == rows.end => Ok(()),
            Ok(_) | Err(DecodeError::UnexpectedEof) => Err(Error::malformed(format_args!(
                "the fax data is truncated: it ends in row {y} of {}",
                image.size.1
            ))),
            Err(_) => Err(Error::malformed(format_args!(
                "row {y} of the fax data has a bad code or a run past its end"
            ))),
        }
    }

    /// Decodes a row of tiles one below the other, and appends them side by side.
    fn add_tiles(
        &mut self,
        file: &mut File,
        image: &Image,
        coding: FaxCoding,
        rows: Range<usize>,
    ) -> Result<()> {
        let page = std::mem::replace(&mut self.builder, RunGrid::builder(image.chunks.width)?);
        for column in 0..image.chunks.across {
            self.add_chunk(file, image, coding, column, rows.clone())?;
        }
        let tiles = std::mem::replace(&mut self.builder, page).finish()?;
        for y in 0..rows.len() {
            for (cell, len) in (y..tiles.height())
                .step_by(rows.len())
                .flat_map(|y| tiles.runs(y))
            {
                // The last tile may reach past the page.
                let room = image.size.0 - self.builder.column();
                self.builder.push(cell, len.min(room) as u64)?;
            }
            self.builder.end_row()?;
        }
        Ok(())
    }

    fn add_row(&mut self, changes: &[u32]) -> Result<()> {
        self.pieces += changes.len() as u64 + 2;
        self.memory
            .check_total("the page's runs", self.pieces * RUN_BYTES)?;
        let mut start = 0;
        for (run, &end) in changes.iter().enumerate() {
            self.builder
                .push(self.cells[run % 2], (end - start).into())?;
            start = end;
        }
        Ok(self.builder.end_row_with(self.cells[changes.len() % 2])?)
    }
}

impl hayro_ccitt::Decoder for Sink {
    fn push_row(&mut self, changes: &[u32]) {
        if self.outcome.is_ok() {
            self.outcome = self.add_row(changes);
        }
    }
}
