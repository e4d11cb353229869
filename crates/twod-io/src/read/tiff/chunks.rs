//! Where the strips or tiles of an image are.

use super::directory::{Directory, File, Tag};
use crate::error::{Error, Result};
use crate::options::check_size;

/// A strip is a chunk as wide as the image.
pub(super) struct Chunks {
    pub(super) tiled: bool,
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) across: usize,
    down: usize,
    /// One for each chunk of each plane, all within the file.
    extents: Vec<Extent>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub(super) offset: u64,
    pub(super) len: u64,
}

impl Chunks {
    pub(super) fn locate(
        file: &mut File,
        tags: &Directory,
        (image_width, image_height): (usize, usize),
        planes: usize,
    ) -> Result<Self> {
        let tile_width = file.number(tags, Tag::TileWidth)?;
        let (width, height) = match tile_width {
            Some(width) => check_size(width, file.required(tags, Tag::TileLength)?)?,
            None => {
                let rows = file
                    .number(tags, Tag::RowsPerStrip)?
                    .filter(|&rows| rows > 0);
                (
                    image_width,
                    rows.unwrap_or(u64::MAX).min(image_height as u64) as usize,
                )
            }
        };
        // Some old tiled files use the tags of strips.
        let mut either = |tile_tag, strip_tag| match file.numbers(tags, tile_tag)? {
            none if none.is_empty() => file.numbers(tags, strip_tag),
            values => Ok(values),
        };
        let offsets = either(Tag::TileOffsets, Tag::StripOffsets)?;
        let mut lens = either(Tag::TileByteCounts, Tag::StripByteCounts)?;
        if let ([offset], []) = (&offsets[..], &lens[..]) {
            lens.push(file.len.saturating_sub(*offset));
        }

        let (across, down) = (image_width.div_ceil(width), image_height.div_ceil(height));
        let needed = across as u64 * down as u64 * planes as u64;
        let listed = offsets.len().min(lens.len());
        if (listed as u64) < needed {
            return Err(Error::malformed(format_args!(
                "a {image_width}x{image_height} image needs {needed} strips or tiles, but {listed} \
                 are listed"
            )));
        }
        let extents = (offsets.into_iter().zip(lens).take(needed as usize))
            .map(|(offset, len)| {
                file.check_within(offset, len)
                    .map(|()| Extent { offset, len })
            })
            .collect::<Result<_>>()?;
        let tiled = tile_width.is_some();
        Ok(Self {
            tiled,
            width,
            height,
            across,
            down,
            extents,
        })
    }

    /// The chunk of `plane` that holds row `y` and is the `column`th from the left.
    pub(super) fn at(&self, plane: usize, column: usize, y: usize) -> Extent {
        self.extents[(plane * self.down + y / self.height) * self.across + column]
    }

    /// The offset after the chunk that lies last in the file.
    pub(super) fn end(&self) -> u64 {
        (self.extents.iter()).fold(0, |end, extent| end.max(extent.offset + extent.len))
    }

    pub(super) fn total_bytes(&self) -> u64 {
        (self.extents.iter()).fold(0, |total, extent| total.saturating_add(extent.len))
    }
}
