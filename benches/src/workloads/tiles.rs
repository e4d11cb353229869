//! The workloads made from the tiles of Dungeon Crawl Stone Soup.

use std::path::Path;

use anyhow::{Result, ensure};
use fastrand::Rng;
use twod_grid::{Grid, Region};

use super::files::{OPAQUE, read_png};
use super::{Workload, mosaic};

const SIDE: usize = 32;

pub(super) fn tiles(data: &Path, rng: &mut Rng) -> Result<Workload<u32>> {
    let Sheet { ground, .. } = Sheet::load(data)?;
    let map = mosaic(rng, &ground, 4096, 4096);
    Ok(Workload::exact(ground, map))
}

pub(super) fn sprites(data: &Path, rng: &mut Rng) -> Result<Workload<u32>> {
    let Sheet { ground, sprites } = Sheet::load(data)?;
    let mut text = mosaic(rng, &ground, 2048, 2048);
    for _ in 0..2000 {
        let sprite = &sprites[rng.usize(..sprites.len())];
        let [left, top] = [(); 2].map(|()| rng.usize(..=text.width() - SIDE));
        for (y, row) in (top..).zip(sprite.view().rows()) {
            let covered = text.row_mut(y)[left..].iter_mut().zip(row);
            for (below, &pixel) in covered.filter(|&(_, &pixel)| is_opaque(pixel)) {
                *below = pixel;
            }
        }
    }
    let masks = sprites.iter().map(|sprite| sprite.view().map(is_opaque));
    Ok(Workload {
        masks: Some(masks.collect()),
        patterns: sprites,
        text,
    })
}

struct Sheet {
    /// Opaque, and neither flat nor plain stripes.
    ground: Vec<Grid<u32>>,
    /// With on/off transparency and at least 64 opaque pixels.
    sprites: Vec<Grid<u32>>,
}

impl Sheet {
    fn load(data: &Path) -> Result<Self> {
        let path = data.join("tiles/crawl/sheet.png");
        let sheet = read_png(&path)?;
        let (mut ground, mut sprites) = (Vec::new(), Vec::new());
        let across = sheet.width() / SIDE;
        for index in 0..across * (sheet.height() / SIDE) {
            let region = Region::new(index % across * SIDE, index / across * SIDE, SIDE, SIDE);
            let tile = sheet.view().crop(region).to_grid();
            let pixels = || tile.cells().iter().copied();
            let opaque = pixels().filter(|&pixel| is_opaque(pixel)).count();
            let clear = pixels().filter(|pixel| pixel & OPAQUE == 0).count();
            if opaque == SIDE * SIDE {
                ground.extend((!is_striped(&tile)).then_some(tile));
            } else if opaque >= 64 && opaque + clear == SIDE * SIDE {
                sprites.push(tile);
            }
        }
        ensure!(
            !ground.is_empty() && !sprites.is_empty(),
            "{} lacks opaque tiles or sprites of {SIDE}x{SIDE}",
            path.display()
        );
        Ok(Self { ground, sprites })
    }
}

fn is_opaque(pixel: u32) -> bool {
    pixel & OPAQUE == OPAQUE
}

fn is_striped(tile: &Grid<u32>) -> bool {
    let rows = || tile.view().rows();
    rows().all(|row| row == tile.row(0)) || rows().all(|row| row.iter().all(|&cell| cell == row[0]))
}
