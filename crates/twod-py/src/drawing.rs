//! Pictures with boxes around matches.

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use twod::{Grid, PatternId};
use twod_image::Kind;
use twod_image::internal::Canvas;
use twod_io::{OutputFormat, Page, Raster};

use crate::errors::Failure;
use crate::options::{self, Options};
use crate::search::region_of;
use crate::source::{Bytes, Source};
use crate::threads::{self, Effort};

/// The RGBA bytes and the width of a picture of `page`. Each box is an index, x, y, width and height.
#[pyfunction]
pub(crate) fn draw<'py>(
    py: Python<'py>,
    source: Source<'_>,
    page: usize,
    boxes: Vec<(i64, i64, i64, i64, i64)>,
    options: Options<'_>,
) -> PyResult<(Bound<'py, PyArray1<u8>>, usize)> {
    let (builder, input) = (options::reading(&options)?, source.input()?);
    let drawn = threads::run(py, Effort::Brief, || {
        let mut canvas = Canvas::of_input(input, page, &builder)?;
        let side = |length: i64| usize::try_from(length).unwrap_or(0);
        for (index, x, y, width, height) in boxes {
            let region = region_of((x, y, side(width), side(height)));
            canvas.outline(region, PatternId::new(index.unsigned_abs()));
        }
        let pixels = canvas.pixels();
        let bytes = pixels.cells().iter().flat_map(|pixel| pixel.to_le_bytes());
        Ok((bytes.collect(), pixels.width()))
    })?;
    let (bytes, width) = drawn
        .map_err(|error| Failure::Library(error).into_exception(py, source.path().as_slice()))?;
    Ok((PyArray1::from_vec(py, bytes), width))
}

/// A PNG file of rows of `width` RGBA pixels.
#[pyfunction]
pub(crate) fn encode_png(py: Python<'_>, pixels: Bytes<'_>, width: usize) -> PyResult<Vec<u8>> {
    let bytes = pixels.as_slice()?;
    let encoded = threads::run(py, Effort::Brief, || {
        let cells: Vec<_> = (bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes)).collect();
        let height = cells.len() / width.max(1);
        let grid = Grid::new(cells, width, height).map_err(|error| error.to_string())?;
        let mut png = Vec::new();
        let written = Page::from(Raster::new(Kind::Rgba8, grid)).write(OutputFormat::Png, &mut png);
        written.map(|()| png).map_err(|error| error.to_string())
    })?;
    encoded.map_err(PyValueError::new_err)
}
