//! Workloads as RGB bytes, which is how users of `twod-image` hold their pictures.

use anyhow::{Result, bail, ensure};
use twod::Dictionary;
use twod_benches::peers::scan_within;
use twod_benches::workloads::{AnyWorkload, Name, Source, Workload};
use twod_grid::Grid;
use twod_image::{Builder, Image, ImageDictionary, Layout};

use crate::check::{Basis, Bound, Check};
use crate::measure::{median, median_time, timed};
use crate::show::{self, Table};

const TOLERANCE: u8 = 16;

/// A picture with three bytes a pixel.
pub(super) struct Rgb {
    pub(super) bytes: Vec<u8>,
    pub(super) width: usize,
    pub(super) height: usize,
}

impl Rgb {
    pub(super) fn new(grid: &Grid<u32>) -> Self {
        let bytes = grid
            .cells()
            .iter()
            .flat_map(|pixel| pixel.to_le_bytes().into_iter().take(3))
            .collect();
        Self {
            bytes,
            width: grid.width(),
            height: grid.height(),
        }
    }

    pub(super) fn all(grids: &[Grid<u32>]) -> Vec<Self> {
        grids.iter().map(Self::new).collect()
    }

    pub(super) fn image(&self) -> Image<'_> {
        Image::new(&self.bytes, self.width, self.height, Layout::Rgb8)
            .expect("there are three bytes for each pixel")
    }
}

/// Adds the patterns in order, so that their ids are their positions, and builds.
pub(super) fn build(mut builder: Builder, patterns: &[Rgb]) -> Result<ImageDictionary> {
    for (index, pattern) in patterns.iter().enumerate() {
        builder = builder.pattern(index.to_string(), pattern.image())?;
    }
    Ok(builder.build()?)
}

pub(super) fn load_colour(source: &Source, name: Name) -> Result<Workload<u32>> {
    match source.load(name)? {
        AnyWorkload::Colour(workload) => Ok(workload),
        AnyWorkload::Bytes(_) => bail!("{name} is not in colour"),
    }
}

/// An exact search of `screen` as RGB bytes, against one of ready cells.
pub(super) fn rgb(source: &Source, rounds: u32) -> Result<Vec<Check>> {
    let workload = load_colour(source, Name::Screen)?;
    let of_cells = Dictionary::new(&workload.patterns)?;
    let of_bytes = build(ImageDictionary::builder(), &Rgb::all(&workload.patterns))?;
    let text = Rgb::new(&workload.text);
    // The first search finishes the build, which is not timed here.
    let expected = of_bytes.count(text.image())?;
    let (mut cell_times, mut byte_times) = (Vec::new(), Vec::new());
    for _ in 0..rounds {
        let (in_cells, cell_time) = timed(|| of_cells.count(workload.text.view()));
        let (in_bytes, byte_time) = timed(|| of_bytes.count(text.image()));
        ensure!(
            [in_cells, in_bytes?] == [expected; 2],
            "cells have {in_cells} matches, and bytes {expected}"
        );
        cell_times.push(cell_time);
        byte_times.push(byte_time);
    }
    let (cells, bytes) = (median(&cell_times), median(&byte_times));
    let mut table = Table::new(["u32 cells", "RGB bytes", "Matches"]);
    table.push([
        show::seconds(cells),
        show::seconds(bytes),
        show::number(expected as f64),
    ]);
    println!("{table}");
    Ok(vec![Check::new(
        Basis::Timed,
        "rgb: time of RGB bytes over ready cells",
        bytes / cells,
        Bound::AtMost(4.0),
    )])
}

/// `screen` within a tolerance, against a vector scan for each pattern.
pub(super) fn tolerance(source: &Source, rounds: u32) -> Result<Vec<Check>> {
    let workload = load_colour(source, Name::Screen)?;
    let (patterns, text) = (Rgb::all(&workload.patterns), Rgb::new(&workload.text));
    let dictionary = || build(ImageDictionary::builder().tolerance(TOLERANCE), &patterns);
    let (_, seconds) = median_time(rounds, || Ok(dictionary()?.count(text.image())?))?;
    let (mut expected, peer_seconds) = median_time(rounds, || {
        let mut places = Vec::new();
        for (index, pattern) in workload.patterns.iter().enumerate() {
            scan_within(pattern, &workload.text, TOLERANCE, &mut |x, y| {
                places.push((index, y, x))
            });
        }
        Ok(places)
    })?;
    let matches = dictionary()?.find(text.image())?;
    let mut found: Vec<_> = matches
        .iter()
        .map(|found| (found.pattern().index(), found.y(), found.x()))
        .collect();
    found.sort_unstable();
    expected.sort_unstable();
    ensure!(
        found == expected,
        "twod's {} places are not the vector scan's {}",
        found.len(),
        expected.len()
    );
    let mut table = Table::new(["Patterns", "twod, with its build", "Vector scan", "Matches"]);
    table.push([
        show::number(patterns.len() as f64),
        show::seconds(seconds),
        show::seconds(peer_seconds),
        show::number(found.len() as f64),
    ]);
    println!("{table}");
    Ok(vec![Check::new(
        Basis::Timed,
        "tolerance: speed over the vector scan",
        peer_seconds / seconds,
        Bound::AtLeast(8.0),
    )])
}
