//! Writing a compressed file.

use std::io::{self, Write};

use crc32fast::Hasher;

use super::body::{write_phrases, write_runs};
use super::{Codec, LOSSY, TRANSPARENT, VERSION};
use crate::error::{Error, Result};
use crate::format::{LZ78_MAGIC, RLE_MAGIC};
use crate::page::Page;
use crate::profile::ColourProfile;
use crate::with_cell_type;

/// Writes pages as one of twod's compressed files. It holds one compressed page at a time, and
/// never expands a page that is already in its form.
///
/// ```
/// use twod_io::{Codec, CompressedWriter, Options, Storage};
///
/// let mut image = Options::new().read(&b"P1 4 1 0011"[..], "bar.pbm")?;
/// let mut writer = CompressedWriter::new(Vec::new(), Codec::Rle);
/// while let Some(page) = image.next_page()? {
///     writer.write_page(page)?;
/// }
/// let file = std::io::Cursor::new(writer.finish()?);
/// let mut reader = Options::new().read(file, "bar.twod")?;
/// assert_eq!(reader.next_page()?.map(|page| page.storage()), Some(Storage::Runs));
/// # Ok::<(), twod_io::Error>(())
/// ```
#[derive(Debug)]
pub struct CompressedWriter<W> {
    out: W,
    codec: Codec,
    checksum: Hasher,
    has_page: bool,
}

impl<W: Write> CompressedWriter<W> {
    /// Writes nothing until the first page. `out` needs no buffering.
    pub fn new(out: W, codec: Codec) -> Self {
        Self {
            out,
            codec,
            checksum: Hasher::new(),
            has_page: false,
        }
    }

    /// Adds a page, with its kind, its colour profile's identity and whether it is lossy.
    pub fn write_page(&mut self, page: Page<'_>) -> Result<()> {
        let (header, body) = encode(page, self.codec)?;
        if self.has_page {
            self.end_page(true)?;
        } else {
            self.put(if self.codec == Codec::Rle {
                RLE_MAGIC
            } else {
                LZ78_MAGIC
            })?;
            self.put(&VERSION.to_le_bytes())?;
        }
        self.has_page = true;
        self.put(&header)?;
        Ok(self.put(&body)?)
    }

    /// Ends the file, which is not valid before, and flushes it. Fails if it has no page.
    pub fn finish(mut self) -> Result<W> {
        if !self.has_page {
            return Err(Error::malformed("there is no page to write"));
        }
        self.end_page(false)?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn end_page(&mut self, more: bool) -> io::Result<()> {
        self.put(&[more.into()])?;
        self.out
            .write_all(&self.checksum.clone().finalize().to_le_bytes())
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.out.write_all(bytes)
    }
}

/// A page's header and body.
fn encode(page: Page<'_>, codec: Codec) -> Result<(Vec<u8>, Vec<u8>)> {
    let facts = page.facts.clone();
    let (count, body) = with_cell_type!(facts.kind, T => match codec {
        Codec::Rle => {
            let grid = page.into_runs::<T>()?;
            (grid.run_count(), write_runs(&grid))
        }
        Codec::Lz78 => {
            let grid = page.into_lz78::<T>()?;
            (grid.phrases().len(), write_phrases(&grid))
        }
    });
    let flags = (u8::from(facts.lossy) * LOSSY) | (u8::from(facts.transparent) * TRANSPARENT);
    let mut header = vec![facts.kind.code(), flags];
    header.extend((facts.width as u32).to_le_bytes());
    header.extend((facts.height as u32).to_le_bytes());
    header.extend(
        facts
            .profile
            .map_or(0, ColourProfile::to_bits)
            .to_le_bytes(),
    );
    header.extend((count as u64).to_le_bytes());
    header.extend((body.len() as u64).to_le_bytes());
    Ok((header, body))
}
