//! Reading the data folder.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use twod_grid::Grid;
use twod_io::{Kind, Options};

/// The public data for criterion, which can measure the generated workloads without it. Says so on
/// standard error if there is no such folder.
pub fn data_folder() -> Option<PathBuf> {
    let folder = twod_testkit::data_folder();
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
