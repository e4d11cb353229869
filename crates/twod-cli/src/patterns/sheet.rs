//! Cutting a sheet into tiles.

use anyhow::{Result, ensure};
use twod::Region;

use super::NamedPattern;
use super::allowance::Allowance;
use crate::args::Tiling;

/// The whole tiles, row by row. Fully transparent ones are left out, but keep their numbers.
pub(super) fn cut(
    sheet: &NamedPattern,
    tiling: Tiling,
    allowance: &Allowance,
) -> Result<Vec<NamedPattern>> {
    let (
        Tiling {
            tile,
            margin,
            spacing,
        },
        name,
    ) = (tiling, &sheet.name);
    let (width, height) = (sheet.cells.width(), sheet.cells.height());
    let starts = |side: usize, tile: usize| {
        (margin..(side + 1).saturating_sub(tile)).step_by(tile.saturating_add(spacing))
    };
    let (columns, rows) = (starts(width, tile.width), starts(height, tile.height));
    let count = columns.len() as u64 * rows.len() as u64;
    ensure!(
        count > 0,
        "{name}: the sheet is {width}x{height}, too small for a {}x{} tile after a margin of {margin}",
        tile.width,
        tile.height
    );
    // The tiles' cells take the place of the sheet's, which have been counted.
    allowance.take(name, count - 1, 0)?;
    let regions = rows.flat_map(|y| {
        columns
            .clone()
            .map(move |x| Region::new(x, y, tile.width, tile.height))
    });
    let tiles: Vec<_> = (0..)
        .zip(regions.map(|region| sheet.cells.crop(region)))
        .filter(|(_, cells)| !cells.is_fully_transparent())
        .map(|(number, cells)| NamedPattern {
            name: name.numbered(number),
            cells,
            fixed: None,
            ..*sheet
        })
        .collect();
    ensure!(!tiles.is_empty(), "{name}: every tile is fully transparent");
    Ok(tiles)
}
