//! The workload made from GNU Unifont.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use flate2::read::GzDecoder;
use twod_grid::Grid;

use super::{Workload, mosaic};

const IDEOGRAPHS: RangeInclusive<u32> = 0x4e00..=0x9fff;
const SIDE: usize = 16;

pub(super) fn glyphs(data: &Path, rng: &mut Rng) -> Result<Workload<u8>> {
    let path = data.join("font/unifont.hex.gz");
    let patterns = ideographs(&path).with_context(|| format!("cannot read {}", path.display()))?;
    let page = mosaic(rng, &patterns, 4096, 4096);
    Ok(Workload::exact(patterns, page))
}

/// Each line is a code point, a colon and the glyph's rows, all in hexadecimal. Ink is 1.
fn ideographs(path: &Path) -> Result<Vec<Grid<u8>>> {
    let mut glyphs = Vec::new();
    for line in BufReader::new(GzDecoder::new(File::open(path)?)).lines() {
        let line = line?;
        let (code, bitmap) = line.split_once(':').context("a line has no colon")?;
        if !IDEOGRAPHS.contains(&u32::from_str_radix(code, 16)?) {
            continue;
        }
        let digits: Option<Vec<u32>> = bitmap.chars().map(|digit| digit.to_digit(16)).collect();
        let digits = digits
            .filter(|digits| 4 * digits.len() == SIDE * SIDE)
            .with_context(|| format!("U+{code} is not a 16x16 bitmap"))?;
        let ink = |x, y| (digits[(y * SIDE + x) / 4] >> (3 - x % 4)) as u8 & 1;
        glyphs.push(Grid::from_fn(SIDE, SIDE, ink));
    }
    ensure!(!glyphs.is_empty(), "it has no ideographs");
    Ok(glyphs)
}
