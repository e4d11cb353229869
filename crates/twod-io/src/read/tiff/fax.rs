//! Fax pages, decoded straight to runs.

use hayro_ccitt::{DecodeError, DecodeSettings, EncodingMode};
use twod_compressed::{RunGrid, RunGridBuilder};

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
    if image.bits != 1 || image.layout.kind() != Kind::Grey8 {
        return Err(Error::unsupported(
            "fax compression of anything but two greys",
        ));
    }
    if chunks.tiled {
        return Err(Error::unsupported("fax compression in tiles"));
    }
    // A row takes at least a bit.
    require(Some(chunks.total_bytes()), height as u64 / 8, image.size)?;
    let mut sink = Sink {
        builder: RunGrid::builder(width)?,
        cells: [0; 2],
        pieces: 0,
        memory: file.memory,
        outcome: Ok(()),
    };
    image.layout.unpack(&[0b0100_0000], &mut sink.cells)?;

    let mut reversed = Vec::new();
    for top in (0..height).step_by(chunks.height) {
        let (strip, rows) = (chunks.at(0, 0, top), chunks.height.min(height - top));
        let mut data = file.bytes("a strip", strip.offset, strip.len)?;
        if image.bits_reversed {
            reversed.clear();
            reversed.extend(data.iter().map(|byte| byte.reverse_bits()));
            data = &reversed;
        }
        let decoded = hayro_ccitt::decode(data, &mut sink, &settings(coding, width, rows));
        std::mem::replace(&mut sink.outcome, Ok(()))?;
        let y = sink.builder.height();
        match decoded {
            Ok(_) if y == top + rows => {}
            Ok(_) | Err(DecodeError::UnexpectedEof) => {
                return Err(Error::malformed(format_args!(
                    "the fax data is truncated: it ends in row {y} of {height}"
                )));
            }
            Err(_) => {
                return Err(Error::malformed(format_args!(
                    "row {y} of the fax data has a bad code or a run past its end"
                )));
            }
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
