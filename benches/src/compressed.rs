//! Texts that are kept as runs, and patterns for them.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result};
use fastrand::Rng;
use twod_compressed::RunGrid;
use twod_grid::{Grid, Region};

/// The sizes of the crops in a mixed dictionary, which are those of the screen workload.
pub const MIXED_SIZES: [(usize, usize); 5] = [(16, 16), (24, 24), (32, 32), (48, 48), (64, 24)];

const GLIDER: [[u8; 3]; 3] = [[0, 1, 0], [0, 0, 1], [1, 1, 1]];

/// The name and the first page of each file in `folder`, in name order. Its cells must be bytes.
///
/// # Errors
///
/// If the folder or a file in it cannot be read.
pub fn read_runs(folder: &Path) -> Result<Vec<(String, RunGrid<u8>)>> {
    let entries = std::fs::read_dir(folder).with_context(|| folder.display().to_string())?;
    let mut paths = entries
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    paths.sort();
    let read = |path: &Path| {
        let mut reader = twod_io::Options::new().open(path)?;
        let page = reader
            .next_page()?
            .with_context(|| format!("{} holds no page", path.display()))?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Ok((name.into_owned(), page.into_runs()?))
    };
    paths.iter().map(|path| read(path)).collect()
}

/// `count` random crops of `text`, of the `sizes` in turn, each with 8 or more distinct rows. The
/// text must have such places.
pub fn inked_crops(
    rng: &mut Rng,
    text: &RunGrid<u8>,
    sizes: &[(usize, usize)],
    count: usize,
) -> Vec<Grid<u8>> {
    let mut crop = |&(width, height): &(usize, usize)| loop {
        let (x, y) = (
            rng.usize(..=text.width() - width),
            rng.usize(..=text.height() - height),
        );
        let crop = text.crop(Region::new(x, y, width, height));
        if crop.run_count() >= height + 7 {
            let crop = crop.to_grid();
            if crop.view().rows().collect::<HashSet<_>>().len() >= 8 {
                break crop;
            }
        }
    };
    sizes.iter().cycle().take(count).map(&mut crop).collect()
}

/// A Life glider with `border` dead cells on each side.
pub fn glider(border: usize) -> Grid<u8> {
    let cell = |x: usize, y: usize| {
        Some(
            *GLIDER
                .get(y.checked_sub(border)?)?
                .get(x.checked_sub(border)?)?,
        )
    };
    Grid::from_fn(3 + 2 * border, 3 + 2 * border, |x, y| {
        cell(x, y).unwrap_or(0)
    })
}

/// A dead field with one glider in each of `across` by `down` equal plots, at least `margin` cells
/// from the plot's edges. A seed gives the same rows and the same runs in them at any width.
///
/// # Errors
///
/// If the field is past the limits of a run-length grid.
pub fn glider_field(
    seed: u64,
    (width, height): (usize, usize),
    (across, down): (usize, usize),
    margin: usize,
) -> Result<RunGrid<u8>> {
    let mut rng = Rng::with_seed(seed);
    let mut place = |plot: usize, size: usize| {
        plot * size + margin + (rng.f64() * (size - 3 - 2 * margin) as f64) as usize
    };
    let mut live = Vec::new();
    for plot in 0..across * down {
        let (x, y) = (
            place(plot % across, width / across),
            place(plot / across, height / down),
        );
        let cells = (0..3).flat_map(|dy| (0..3).map(move |dx| (dx, dy)));
        live.extend(
            cells
                .filter(|&(dx, dy)| GLIDER[dy][dx] == 1)
                .map(|(dx, dy)| (y + dy, x + dx)),
        );
    }
    live.sort_unstable();
    let mut field = RunGrid::builder(width)?;
    for (y, x) in live {
        field.push_flat_rows(0, (y - field.height()) as u64)?;
        field.push(0, (x - field.column()) as u64)?;
        field.push(1, 1)?;
    }
    field.push_flat_rows(0, (height - field.height()) as u64)?;
    Ok(field.finish()?)
}

/// A square of two colours whose rows are independent, with runs of `mean_len` cells on average.
pub fn random_runs(rng: &mut Rng, side: usize, mean_len: usize) -> Grid<u8> {
    let mut colour = 0;
    Grid::from_fn(side, side, |_, _| {
        colour ^= u8::from(rng.usize(..mean_len) == 0);
        colour
    })
}
