//! Small pictures, and what was found in them.

use std::fs::File;
use std::path::Path;

use twod::Grid;
use twod_image::image::{Rgba, RgbaImage};
use twod_image::{Found, Image, Layout};
use twod_io::{Kind, OutputFormat, Page, Raster};

pub(crate) const RED: [u8; 4] = [200, 10, 30, 255];
pub(crate) const BLUE: [u8; 4] = [5, 60, 220, 255];
pub(crate) const CLEAR: [u8; 4] = [1, 2, 3, 0];
pub(crate) const FAINT: [u8; 4] = [200, 10, 30, 128];

pub(crate) fn grey_row(pixels: &[u8]) -> Image<'_> {
    Image::new(pixels, pixels.len(), 1, Layout::Grey8).unwrap()
}

pub(crate) fn row(pixels: &[[u8; 4]]) -> RgbaImage {
    RgbaImage::from_fn(pixels.len() as u32, 1, |x, _| Rgba(pixels[x as usize]))
}

pub(crate) fn cells(picture: &RgbaImage) -> Grid<u32> {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    Grid::from_fn(width, height, |x, y| {
        u32::from_le_bytes(picture.get_pixel(x as u32, y as u32).0)
    })
}

pub(crate) fn write_png(path: impl AsRef<Path>, picture: &RgbaImage) {
    let page = Page::from(Raster::new(Kind::Rgba8, cells(picture)));
    (page.write(OutputFormat::Png, File::create(path).unwrap())).unwrap();
}

pub(crate) fn places(found: &[Found]) -> Vec<(usize, usize)> {
    found.iter().map(|found| (found.x(), found.y())).collect()
}
