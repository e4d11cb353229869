//! Reading the data folder.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use twod_grid::Grid;

/// The public data for tests and criterion: `$TWOD_DATA`, or else `shared/data` beside the checkout.
/// Says so on standard error if there is no such folder.
pub fn data_folder() -> Option<PathBuf> {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    let folder = std::env::var_os("TWOD_DATA").map_or(beside, PathBuf::from);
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
    decode_png(path).with_context(|| format!("cannot read {}", path.display()))
}

fn decode_png(path: &Path) -> Result<Grid<u32>> {
    let mut decoder = png::Decoder::new(BufReader::new(File::open(path)?));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let mut bytes = vec![0; reader.output_buffer_size().context("it is too large")?];
    let frame = reader.next_frame(&mut bytes)?;
    let pixels = bytes[..frame.buffer_size()].chunks_exact(frame.color_type.samples());
    let cells = pixels.map(|pixel| match *pixel {
        [grey] => [grey, grey, grey, u8::MAX],
        [grey, alpha] => [grey, grey, grey, alpha],
        [red, green, blue] => [red, green, blue, u8::MAX],
        _ => [pixel[0], pixel[1], pixel[2], pixel[3]],
    });
    let cells = cells.map(u32::from_le_bytes).collect();
    Ok(Grid::new(
        cells,
        frame.width as usize,
        frame.height as usize,
    )?)
}

/// The alpha bits of a colour cell.
pub(super) const OPAQUE: u32 = 0xff00_0000;
