//! The workloads of searches that allow differences: a web page, photographs and white pictures.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use twod_grid::Grid;

use super::Workload;
use super::files::{OPAQUE, read_png};

const FULL_HD: (usize, usize) = (1920, 1080);
const WHITE: u32 = u32::MAX;
const NEEDLE_SIDE: usize = 100;

/// The screenshot of [`web_page`], inside the folder `gui`.
pub const WEB_PAGE_SHOT: &str = "shots/base@1.png";

fn read_opaque(path: &Path) -> Result<Grid<u32>> {
    Ok(read_png(path)?.view().map(|pixel| pixel | OPAQUE))
}

/// The crops of `gui` in the screenshot that they were cut from, and their file names.
///
/// # Errors
///
/// If a file of the data folder cannot be read.
pub fn web_page(data: &Path) -> Result<(Workload<u32>, Vec<String>)> {
    let folder = data.join("gui/needles/crop");
    let mut names: Vec<String> = fs::read_dir(&folder)
        .and_then(|entries| {
            entries
                .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
                .collect()
        })
        .with_context(|| format!("cannot read {}", folder.display()))?;
    ensure!(!names.is_empty(), "{} holds no crop", folder.display());
    names.sort();
    let crops = names
        .iter()
        .map(|name| read_opaque(&folder.join(name)))
        .collect::<Result<_>>()?;
    let shot = read_opaque(&data.join("gui").join(WEB_PAGE_SHOT))?;
    Ok((Workload::exact(crops, shot), names))
}

/// The two photographs, and the first mirrored at its edges until it fills 1080p.
///
/// # Errors
///
/// If a file of the data folder cannot be read.
pub fn photographs(data: &Path) -> Result<[(&'static str, Grid<u32>); 3]> {
    let astronaut = read_opaque(&data.join("photo/astronaut.png"))?;
    let coffee = read_opaque(&data.join("photo/coffee.png"))?;
    let mirror = |at: usize, len: usize| (at % (2 * len)).min(2 * len - 1 - at % (2 * len));
    let large = Grid::from_fn(FULL_HD.0, FULL_HD.1, |x, y| {
        astronaut.row(mirror(y, astronaut.height()))[mirror(x, astronaut.width())]
    });
    Ok([
        ("astronaut", astronaut),
        ("coffee", coffee),
        ("mirrored", large),
    ])
}

fn white_needle(pixel: impl FnMut(usize, usize) -> u32) -> Workload<u32> {
    let needle = Grid::from_fn(NEEDLE_SIDE, NEEDLE_SIDE, pixel);
    Workload::exact(
        vec![needle],
        Grid::from_fn(FULL_HD.0, FULL_HD.1, |_, _| WHITE),
    )
}

/// A white 100² needle whose four corner pixels are transparent, in a white 1080p picture.
pub fn white_corners() -> Workload<u32> {
    let is_edge = |at: usize| at == 0 || at == NEEDLE_SIDE - 1;
    white_needle(|x, y| if is_edge(x) && is_edge(y) { 0 } else { WHITE })
}

/// A white 100² needle with a black 2×2 dot in its middle, in a white 1080p picture.
pub fn white_dot() -> Workload<u32> {
    let is_middle = |at: usize| at / 2 == NEEDLE_SIDE / 4;
    white_needle(|x, y| {
        if is_middle(x) && is_middle(y) {
            OPAQUE
        } else {
            WHITE
        }
    })
}
