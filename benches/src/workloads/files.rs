//! Reading the data folder.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use twod_grid::Grid;
use twod_io::{Kind, Options};

/// The public data for tests and criterion: `$TWOD_DATA`, or else `shared/data` beside the checkout.
/// Says so on standard error if there is no such folder.
pub fn data_folder() -> Option<PathBuf> {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    let folder = std::env::var_os("TWOD_DATA").map_or(beside, PathBuf::from);
    if !folder.is_dir() {
        eprintln!(
            "skipped what needs the public data: {} is no folder",
            folder.display()
        );
        return None;
    }
    Some(folder)
}

/// A PNG as RGBA cells, with red in the low byte.
pub(super) fn read_png(path: &Path) -> Result<Grid<u32>> {
    let mut reader = Options::new().open(path)?;
    let page = reader
        .next_page()?
        .with_context(|| format!("{} holds no image", path.display()))?;
    Ok(page.convert(Kind::Rgba8)?.into_raster()?.into_grid())
}

/// The alpha bits of a colour cell.
pub(super) const OPAQUE: u32 = 0xff00_0000;
