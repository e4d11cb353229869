//! Windows icons and cursors. Each size is a page, where the decoders on offer give only the
//! largest. An image is a PNG file, or a BMP without its file header and with a mask after it.

use std::io::Cursor;

use twod_grid::Grid;

use super::{Pages, bmp, png};
use crate::convert::OPAQUE8;
use crate::error::{Error, Result};
use crate::input::Input;
use crate::kind::Kind;
use crate::options::MemoryLimit;
use crate::page::Page;
use crate::raster::Raster;

const LIST_OFFSET: u64 = 6;
const ENTRY_BYTES: u64 = 16;
const BMP_FILE_HEADER_BYTES: u32 = 14;
const BMP_HEADER_BYTES: usize = 40;

struct Ico {
    input: Input,
    count: u64,
    next: u64,
    /// The reader of the last page, if that was a PNG.
    png: Option<Box<dyn Pages>>,
    memory: MemoryLimit,
}

pub(super) fn open(mut input: Input, memory: MemoryLimit) -> Result<Box<dyn Pages>> {
    input.make_seekable(memory)?;
    let [.., count, _] = input.array::<6>()?;
    Ok(Box::new(Ico {
        input,
        count: count.into(),
        next: 0,
        png: None,
        memory,
    }))
}

impl Pages for Ico {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        if self.next == self.count {
            return Ok(None);
        }
        self.input
            .seek_to(LIST_OFFSET + self.next * ENTRY_BYTES + 8)?;
        self.next += 1;
        let len = u32::from_le_bytes(self.input.array()?);
        let offset = u32::from_le_bytes(self.input.array()?);
        self.input.seek_to(offset.into())?;
        if self.input.remaining() < Some(len.into()) {
            return Err(Error::truncated());
        }
        // The input's buffer, a copy, and the buffer of the copy's reader.
        self.memory.check("an icon's image", &[len as usize, 3])?;
        let image = self.input.take_exact(len as usize)?;
        let page = if image.starts_with(b"\x89PNG") {
            let reader = png::open(in_memory(image.to_vec(), self.memory)?, self.memory)?;
            self.png.insert(reader).next_page()?
        } else {
            Some(masked_bitmap(image, self.memory)?.into())
        };
        Ok(page.map(|mut page| {
            page.facts.one_of_several = self.count > 1;
            page
        }))
    }
}

fn in_memory(file: Vec<u8>, memory: MemoryLimit) -> Result<Input> {
    let mut input = Input::pipe(Box::new(Cursor::new(file)));
    input.make_seekable(memory)?;
    Ok(input)
}

fn masked_bitmap(image: &[u8], memory: MemoryLimit) -> Result<Raster> {
    let header: &[u8; BMP_HEADER_BYTES] = image.first_chunk().ok_or_else(Error::truncated)?;
    let word = |index: usize| u32::from_le_bytes(header.as_chunks().0[index]);
    let (header_len, bits, compression, used_colours) = (word(0), word(3) >> 16, word(4), word(8));
    if compression != 0 || !(BMP_HEADER_BYTES as u32..=124).contains(&header_len) {
        return Err(Error::unsupported(
            "an icon whose image is neither PNG nor a plain bitmap",
        ));
    }
    let colours = match (bits, used_colours) {
        (9.., _) => 0,
        (_, 0) => 1 << bits,
        _ => used_colours.min(256),
    };
    let data_offset = header_len + 4 * colours;
    let file_offset = (BMP_FILE_HEADER_BYTES + data_offset).to_le_bytes();
    // The stated height counts the rows of the mask too.
    let height = (word(2) / 2).to_le_bytes();
    let file = [
        b"BM\0\0\0\0\0\0\0\0",
        &file_offset[..],
        &image[..8],
        &height,
        &image[12..],
    ]
    .concat();
    let mut page = bmp::read(in_memory(file, memory)?, memory)?;
    page.facts.memory = memory;
    let has_alpha = page.facts.transparent;
    let colours = page.convert(Kind::Rgba8)?.into_raster()?;
    if has_alpha {
        return Ok(colours);
    }

    let (width, height) = (colours.width(), colours.height());
    let stride = |bits: usize| (width * bits).div_ceil(32) * 4;
    let mask = image
        .get(data_offset as usize + stride(bits as usize) * height..)
        .unwrap_or_default();
    // Some writers leave the mask out.
    if mask.len() < stride(1) * height {
        return Ok(colours);
    }
    let mut cells = colours.into_grid::<u32>().into_cells();
    for (row, mask) in cells
        .chunks_exact_mut(width)
        .rev()
        .zip(mask.chunks_exact(stride(1)))
    {
        for (x, cell) in row.iter_mut().enumerate() {
            if mask[x / 8] & (0x80 >> (x % 8)) != 0 {
                *cell &= !OPAQUE8;
            }
        }
    }
    Ok(Raster::new(
        Kind::Rgba8,
        Grid::new(cells, width, height).expect("no cell was added or lost"),
    ))
}
