//! The workloads made from screenshots.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use twod_grid::{Grid, Transform};

use super::files::{OPAQUE, read_png};
use super::{Workload, random_crop};

/// A varied crop has this many distinct rows and columns, or all distinct if it has fewer.
pub(super) const VARIED: usize = 8;

const SIZES: [(usize, usize); 5] = [(16, 16), (24, 24), (32, 32), (48, 48), (64, 24)];
const LARGEST_CROP: usize = 100;
const CROPS: usize = 1000;
const DESKTOP: (usize, usize) = (3840, 2160);
const BACKGROUND: u32 = u32::from_le_bytes([0x2d, 0x4a, 0x63, 0xff]);
const WINDOWS: usize = 5;

/// A pattern on which sampling gains nothing.
#[derive(Clone, Copy)]
pub(super) enum Extra {
    Flat,
    Tiny,
}

pub(super) struct Screens {
    shots: Vec<Grid<u32>>,
    desktop: Grid<u32>,
    rng: Rng,
}

impl Screens {
    pub(super) fn load(data: &Path, mut rng: Rng) -> Result<Self> {
        let shots = read_shots(&data.join("screens"))?;
        let mut windows: Vec<&Grid<u32>> = shots.iter().collect();
        rng.shuffle(&mut windows);
        windows.truncate(WINDOWS);
        // The largest lies at the back, where it hides no other.
        windows.sort_by_key(|window| Reverse(window.cells().len()));
        let mut desktop = Grid::from_fn(DESKTOP.0, DESKTOP.1, |_, _| BACKGROUND);
        for window in windows {
            let x = rng.usize(..=DESKTOP.0 - window.width());
            let y = rng.usize(..=DESKTOP.1 - window.height());
            twod_testkit::paste(&mut desktop, window.view(), x, y);
        }
        Ok(Self {
            shots,
            desktop,
            rng,
        })
    }

    pub(super) fn five_sizes(mut self, extra: Option<Extra>) -> Result<Workload<u32>> {
        let extra = extra.map(|extra| self.extra(extra));
        let sizes = SIZES.into_iter().cycle().take(CROPS);
        let crops = sizes.map(|size| crop(&mut self.rng, &self.shots, size, VARIED));
        let patterns = crops.chain(extra).collect::<Result<_>>()?;
        Ok(Workload::exact(patterns, self.desktop))
    }

    pub(super) fn any_sizes(mut self, distinct: usize) -> Result<Workload<u32>> {
        let crops = (0..CROPS).map(|_| {
            let size = [(); 2].map(|()| self.rng.usize(4..=LARGEST_CROP));
            crop(&mut self.rng, &self.shots, size.into(), distinct)
        });
        Ok(Workload::exact(crops.collect::<Result<_>>()?, self.desktop))
    }

    pub(super) fn one_crop(self) -> Result<Workload<u32>> {
        let pattern = self.desktop_crop(32, VARIED)?;
        Ok(Workload::exact(vec![pattern], self.desktop))
    }

    pub(super) fn alone(self, extra: Extra) -> Result<Workload<u32>> {
        Ok(Workload::exact(vec![self.extra(extra)?], self.desktop))
    }

    fn extra(&self, extra: Extra) -> Result<Grid<u32>> {
        match extra {
            Extra::Flat => Ok(Grid::from_fn(16, 16, |_, _| BACKGROUND)),
            Extra::Tiny => self.desktop_crop(2, VARIED),
        }
    }

    /// Draws from a copy of the generator, so the other patterns are the same with and without it.
    fn desktop_crop(&self, side: usize, distinct: usize) -> Result<Grid<u32>> {
        let desktop = std::slice::from_ref(&self.desktop);
        crop(&mut self.rng.clone(), desktop, (side, side), distinct)
    }
}

/// The folder's PNGs in name order, without their alpha.
fn read_shots(folder: &Path) -> Result<Vec<Grid<u32>>> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .with_context(|| format!("cannot read {}", folder.display()))?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "png"));
    paths.sort();
    ensure!(!paths.is_empty(), "{} holds no PNG", folder.display());
    let read = |path: &PathBuf| {
        let shot = read_png(path)?;
        ensure!(
            (LARGEST_CROP..=DESKTOP.0).contains(&shot.width())
                && (LARGEST_CROP..=DESKTOP.1).contains(&shot.height()),
            "{} is not between {LARGEST_CROP}x{LARGEST_CROP} and {}x{}",
            path.display(),
            DESKTOP.0,
            DESKTOP.1
        );
        Ok(shot.view().map(|pixel| pixel | OPAQUE))
    };
    paths.iter().map(read).collect()
}

/// A crop of any of `images` with `distinct` distinct rows and columns, or as many as it can have.
fn crop(
    rng: &mut Rng,
    images: &[Grid<u32>],
    (width, height): (usize, usize),
    distinct: usize,
) -> Result<Grid<u32>> {
    const ATTEMPTS: usize = 100_000;
    let has_varied_rows = |grid: &Grid<u32>| {
        let rows: HashSet<&[u32]> = grid.view().rows().collect();
        rows.len() >= distinct.min(grid.height())
    };
    let mut crops = (0..ATTEMPTS).map(|_| {
        let image = &images[rng.usize(..images.len())];
        random_crop(rng, image, width, height)
    });
    crops
        .find(|crop| {
            has_varied_rows(crop) && has_varied_rows(&Transform::Transpose.apply(crop.view()))
        })
        .with_context(|| format!("the screenshots are too plain for a crop of {width}x{height}"))
}
