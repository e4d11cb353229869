//! Cutting a sheet into tiles.

use twod::Region;
use twod_io::Kind;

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

    /// Appends the whole tiles to `out`, row by row. Fully transparent ones are left out, but keep their numbers.
    pub(super) fn cut(
        self,
        sheet: Pattern,
        held: &Held,
        limit: MemoryLimit,
        out: &mut Vec<Pattern>,
    ) -> Result<()> {
        let Self {
            width,
            height,
            margin,
            spacing,
        } = self;
        let name = sheet.to_name();
        let refuse = |kind, cause: &str| Err(Error::new(kind, cause).about(&name));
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
        // The tiles' cells are the sheet's, which have been counted.
        let charge = Charge {
            file: &name,
            patterns: count - 1,
            cell_bytes: 0,
        };
        held.take(charge, limit)?;
        let grid = TileGrid {
            tiling: self,
            columns: columns.len(),
            rows: rows.len(),
        };
        let before = out.len();
        out.reserve(grid.len());
        for tile in sheet.held.into_tiles(grid) {
            let cells = tile.cells().to_raster();
            if cells.is_fully_transparent() {
                continue;
            }
            // Only characters can have a second reading, which a tile must then hold by itself.
            let pattern = match cells.kind() {
                Kind::Character => Pattern::new(tile.to_name(), Origin::Tile, cells.into_owned()),
                _ => Pattern {
                    origin: Origin::Tile,
                    is_opaque: cells.is_opaque(),
                    held: tile,
                    extras: None,
                    ..sheet
                },
            };
            out.push(Pattern {
                is_lossy: sheet.is_lossy,
                is_life_text: sheet.is_life_text,
                profile: sheet.profile,
                ..pattern
            });
        }
        if out.len() == before {
            let cause = "every tile is fully transparent";
            return refuse(ErrorKind::UnusablePattern, cause);
        }
        Ok(())
    }
}

/// The whole tiles of one sheet, numbered row by row.
#[derive(Clone, Copy, Debug)]
pub(super) struct TileGrid {
    tiling: Tiling,
    columns: usize,
    rows: usize,
}

impl TileGrid {
    pub(super) fn len(self) -> usize {
        self.columns * self.rows
    }

    pub(super) fn region(self, number: usize) -> Region {
        let Tiling {
            width,
            height,
            margin,
            spacing,
        } = self.tiling;
        let start = |index: usize, side: usize| margin + index * side + index * spacing;
        let (column, row) = (number % self.columns, number / self.columns);
        Region::new(start(column, width), start(row, height), width, height)
    }
}
