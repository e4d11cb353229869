//! A page with a box around each match.

use twod::{Grid, PatternId, Region, Symbol};
use twod_io::{Kind, Page, Raster, with_cell_type};

use crate::builder::Builder;
use crate::error::{Error, ErrorKind, Result};
use crate::input::{Content, Input, each_page, no_such_page};
use crate::limits::MemoryLimit;
use crate::name::Name;

/// The side in pixels of a cell that is a character or an integer.
const SYMBOL_PIXELS: usize = 8;
/// The pixels of a picture's shorter side for each pixel of a box's line.
const SIDE_PER_LINE: usize = 128;
const THICKEST_LINE: usize = 3;

/// A page in 8-bit colour.
#[derive(Debug)]
pub struct Canvas {
    pixels: Grid<u32>,
    /// The side of a cell, in pixels.
    scale: usize,
}

impl Canvas {
    /// A picture of `page`, and the page again, now held in memory. Fails if the two together would
    /// take more than `memory_limit` bytes.
    pub fn of(page: Page<'_>, file: &Name, memory_limit: u64) -> Result<(Self, Page<'static>)> {
        let bytes = bytes_to_draw((page.width(), page.height()), page.kind());
        (MemoryLimit(memory_limit).check("holding the picture for --draw", bytes))
            .map_err(|error| error.about(file))?;
        let raster = page.into_raster()?;
        Ok((Self::new(&raster), Page::from(raster)))
    }

    /// A picture of one page of `input`, which is read as `builder` reads patterns.
    pub fn of_input(input: Input<'_>, page: usize, builder: &Builder) -> Result<Self> {
        let (name, reading) = (&input.name, builder.reading);
        let check = |size: (usize, usize), kind: Kind| {
            let bytes = bytes_to_draw(size, kind);
            (reading.limit.check("holding the picture to draw", bytes))
                .map_err(|error| error.about(name))
        };
        let image = match input.content {
            Content::Memory(_) if page > 0 => return Err(no_such_page(name, page, 1)),
            Content::Memory(image) => image,
            Content::Encoded(encoded) => {
                let (mut reader, mut canvas) = (encoded.open(name, &reading.options())?, None);
                each_page(&mut reader, name, Some(page), |page| {
                    check((page.width(), page.height()), page.kind())?;
                    canvas = Some(Self::new(&page.into_raster()?));
                    Ok::<_, Error>(false)
                })?;
                return Ok(canvas.expect("a missing page is an error"));
            }
        };
        let (width, height) = (image.width(), image.height());
        if width == 0 || height == 0 {
            let cause = format_args!("{name}: it is empty ({width}x{height})");
            return Err(Error::new(ErrorKind::InvalidImage, cause));
        }
        let kind = image.format().kind().map_err(|error| error.about(name))?;
        check((width, height), kind)?;
        let cells = image.to_raster(kind).map_err(|error| error.about(name))?;
        Ok(Self::new(&cells))
    }

    fn new(page: &Raster) -> Self {
        let (kind, scale) = (page.kind(), scale(page.kind()));
        let pixels = with_cell_type!(kind, T => {
            let cells = page.view::<T>();
            Grid::from_fn(page.width() * scale, page.height() * scale, |x, y| {
                pixel(kind, cells.row(y / scale)[x / scale].to_u64())
            })
        });
        Self { pixels, scale }
    }

    /// Boxes a match from outside, so that it stays in view, except at the picture's edges.
    /// What lies outside the picture is left out.
    pub fn outline(&mut self, cells: Region, pattern: PatternId) {
        let (width, height) = (self.pixels.width(), self.pixels.height());
        let cells = cells.clipped(width / self.scale, height / self.scale);
        if cells.width() == 0 || cells.height() == 0 {
            return;
        }
        let line = (width.min(height) / SIDE_PER_LINE).clamp(1, THICKEST_LINE);
        let around = |start: usize, end: usize, side: usize| {
            (start * self.scale).saturating_sub(line)..(end * self.scale + line).min(side)
        };
        let (columns, rows) = (
            around(cells.x(), cells.right(), width),
            around(cells.y(), cells.bottom(), height),
        );
        let colour = colour(pattern.index());
        for y in rows.clone() {
            let row = &mut self.pixels.row_mut(y)[columns.clone()];
            if y < rows.start + line || y + line >= rows.end {
                row.fill(colour);
            } else {
                row[..line].fill(colour);
                row[columns.len() - line..].fill(colour);
            }
        }
    }

    /// The pixels, with red in the lowest byte.
    pub fn pixels(&self) -> &Grid<u32> {
        &self.pixels
    }

    /// The picture, to be written.
    pub fn into_page(self) -> Page<'static> {
        Page::from(Raster::new(Kind::Rgba8, self.pixels))
    }
}

/// The bytes of a page's cells and of its picture.
fn bytes_to_draw((width, height): (usize, usize), kind: Kind) -> u64 {
    let per_cell = kind.cell_bytes() + scale(kind).pow(2) * size_of::<u32>();
    (width as u64)
        .saturating_mul(height as u64)
        .saturating_mul(per_cell as u64)
}

fn scale(kind: Kind) -> usize {
    if kind.as_pixels().is_some() {
        1
    } else {
        SYMBOL_PIXELS
    }
}

/// A cell's own colour to 8 bits, or if it has none, a light grey that depends on its value.
#[inline]
fn pixel(kind: Kind, cell: u64) -> u32 {
    u32::from_le_bytes(match kind.convert(cell, Kind::Rgba16) {
        Some(deep) => [8, 24, 40, 56].map(|at| (deep >> at) as u8),
        None => {
            let grey = u8::MAX - (cell.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 57) as u8;
            [grey, grey, grey, u8::MAX]
        }
    })
}

/// A vivid colour. Hues step by the golden ratio, so any few in a row lie far apart.
fn colour(pattern: usize) -> u32 {
    let sextant = (pattern as f64 * 0.618_033_988_749_895).fract() * 6.0;
    let channel = |peak: f64| {
        let distance = ((sextant - peak + 9.0) % 6.0 - 3.0).abs();
        ((2.0 - distance).clamp(0.0, 1.0) * 255.0) as u8
    };
    u32::from_le_bytes([channel(0.0), channel(2.0), channel(4.0), u8::MAX])
}
