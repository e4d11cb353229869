//! Cutting a sheet into tiles.

use twod::Region;

use super::{Origin, Pattern};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Charge, Held, MemoryLimit};

/// Where the tiles of a sheet lie.
///
/// ```
/// use twod_image::{Image, ImageDictionary, Layout, Tiling};
///
/// let sheet = Image::new(&[1, 2, 0, 3, 4], 5, 1, Layout::Grey8)?;
/// let tiles = ImageDictionary::builder().sheet("tile", sheet, Tiling::new(2, 1).spacing(1))?.build()?;
/// assert_eq!(tiles.find(Image::new(&[3, 4], 2, 1, Layout::Grey8)?)?[0].name(), "tile#1");
/// # Ok::<(), twod_image::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Tiling {
    width: usize,
    height: usize,
    margin: usize,
    spacing: usize,
}

impl Tiling {
    /// Tiles of this size, side by side from the top left corner.
    pub fn new(width: usize, height: usize) -> Self {
        Self {
            width,
            height,
            margin: 0,
            spacing: 0,
        }
    }

    /// Sets the cells above and to the left of the first tile.
    pub fn margin(self, margin: usize) -> Self {
        Self { margin, ..self }
    }

    /// Sets the cells between tiles.
    pub fn spacing(self, spacing: usize) -> Self {
        Self { spacing, ..self }
    }

    /// The whole tiles, row by row. Fully transparent ones are left out, but keep their numbers.
    pub(super) fn cut(
        self,
        sheet: &Pattern,
        held: &Held,
        limit: MemoryLimit,
    ) -> Result<Vec<Pattern>> {
        let Self {
            width,
            height,
            margin,
            spacing,
        } = self;
        let refuse = |kind, cause: &str| Err(Error::new(kind, cause).about(&sheet.name));
        if width == 0 || height == 0 {
            let cause = format!("a tile of {width}x{height} has no cells");
            return refuse(ErrorKind::InvalidOption, &cause);
        }
        let starts = |side: usize, tile: usize| {
            (margin..(side + 1).saturating_sub(tile)).step_by(tile.saturating_add(spacing))
        };
        let (sheet_width, sheet_height) = sheet.size();
        let (columns, rows) = (starts(sheet_width, width), starts(sheet_height, height));
        let count = columns.len() as u64 * rows.len() as u64;
        if count == 0 {
            let cause = format!(
                "the sheet is {sheet_width}x{sheet_height}, too small for a {width}x{height} tile \
                 after a margin of {margin}"
            );
            return refuse(ErrorKind::UnusablePattern, &cause);
        }
        // The tiles' cells take the place of the sheet's, which have been counted.
        let charge = Charge {
            file: &sheet.name,
            patterns: count - 1,
            cell_bytes: 0,
        };
        held.take(charge, limit)?;
        let regions =
            rows.flat_map(|y| (columns.clone()).map(move |x| Region::new(x, y, width, height)));
        let tiles: Vec<_> = (0..)
            .zip(regions.map(|region| sheet.cells.crop(region)))
            .filter(|(_, cells)| !cells.is_fully_transparent())
            .map(|(number, cells)| Pattern {
                is_lossy: sheet.is_lossy,
                is_life_text: sheet.is_life_text,
                profile: sheet.profile,
                ..Pattern::new(sheet.name.numbered(number), Origin::Tile, cells)
            })
            .collect();
        if tiles.is_empty() {
            let cause = "every tile is fully transparent";
            return refuse(ErrorKind::UnusablePattern, cause);
        }
        Ok(tiles)
    }
}
