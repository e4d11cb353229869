//! Writing PNG and PNM, which store samples alike.

use std::io::Write;

use bytemuck::cast_slice;
use twod_grid::RowSource;

use super::{OutputFormat, converted};
use crate::error::{Error, ErrorKind, Result};
use crate::kind::Kind;
use crate::page::Page;
use crate::raster::Cells;

/// The page as pixels, and how many channels they need.
fn as_pixels(page: Page<'_>, format: OutputFormat) -> Result<(Page<'_>, usize)> {
    let kind = page
        .kind()
        .as_pixels()
        .ok_or_else(|| page.unfit_for(format))?;
    let channels = match kind {
        Kind::Grey8 | Kind::Grey16 => 1,
        _ => 3 + usize::from(page.facts.transparent),
    };
    Ok((page.convert(kind)?, channels))
}

fn is_deep(kind: Kind) -> bool {
    matches!(kind, Kind::Grey16 | Kind::Rgba16)
}

/// Writes the first `channels` samples of each pixel, high byte first.
fn write_samples(page: Page<'_>, channels: usize, out: &mut dyn Write) -> Result<()> {
    let mut decoding = page.into_decoding()?;
    let (kind, width) = (decoding.facts.kind, decoding.facts.width);
    let (mut cells, mut samples) = (Cells::zeroed(kind, width), Vec::new());
    while decoding.read_row(cells.bytes_mut())? {
        let row = cells.bytes();
        let mut opaque = true;
        samples.clear();
        match kind {
            Kind::Grey16 => {
                samples.extend(cast_slice(row).iter().flat_map(|v: &u16| v.to_be_bytes()))
            }
            Kind::Rgba8 if channels == 4 => {
                samples.extend(cast_slice(row).iter().flat_map(|v: &u32| v.to_le_bytes()));
            }
            Kind::Rgba8 => samples.extend(cast_slice(row).iter().flat_map(|pixel: &u32| {
                let [colour @ .., alpha] = pixel.to_le_bytes();
                opaque &= alpha == 255;
                colour
            })),
            Kind::Rgba16 => {
                for pixel in cast_slice::<u8, u64>(row) {
                    opaque &= channels == 4 || pixel >> 48 == 0xffff;
                    samples.extend(
                        (0..channels).flat_map(|i| ((pixel >> (16 * i)) as u16).to_be_bytes()),
                    );
                }
            }
            _ => samples.extend_from_slice(row),
        }
        if !opaque {
            let cause = "its transparent pixels cannot be written without an alpha channel";
            return Err(decoding
                .facts
                .locate(Error::new(ErrorKind::UnlikeKinds, cause)));
        }
        out.write_all(&samples)?;
    }
    Ok(())
}

#[cfg(feature = "png")]
pub(super) fn write_png(page: Page<'_>, out: &mut dyn Write) -> Result<()> {
    use png::{BitDepth, ColorType, EncodingError};

    let failed = |error| match error {
        EncodingError::IoError(error) => Error::from(error),
        error => Error::malformed(error),
    };
    let (page, channels) = as_pixels(page, OutputFormat::Png)?;
    page.check_expandable()?;
    let mut encoder = png::Encoder::new(out, page.width() as u32, page.height() as u32);
    encoder.set_color(match channels {
        1 => ColorType::Grayscale,
        3 => ColorType::Rgb,
        _ => ColorType::Rgba,
    });
    encoder.set_depth(if is_deep(page.kind()) {
        BitDepth::Sixteen
    } else {
        BitDepth::Eight
    });
    let mut writer = encoder.write_header().map_err(failed)?;
    let mut stream = writer
        .stream_writer_with_size(crate::input::BLOCK)
        .map_err(failed)?;
    write_samples(page, channels, &mut stream)?;
    stream.finish().map_err(failed)?;
    writer.finish().map_err(failed)
}

#[cfg(feature = "pnm")]
pub(super) fn write_pnm(page: Page<'_>, format: OutputFormat, out: &mut dyn Write) -> Result<()> {
    let (page, needed) = as_pixels(page, format)?;
    page.check_expandable()?;
    let (width, height, deep) = (page.width(), page.height(), is_deep(page.kind()));
    let channels = match format {
        OutputFormat::Pbm => return write_pbm(page, out),
        OutputFormat::Pgm => 1,
        OutputFormat::Ppm => 3,
        _ => needed,
    };
    let kind = match (channels, deep) {
        (1, false) => Kind::Grey8,
        (1, true) => Kind::Grey16,
        (_, false) => Kind::Rgba8,
        (_, true) => Kind::Rgba16,
    };
    let page = converted(page, kind, format)?;
    let max = if deep { 65535 } else { 255 };
    if format == OutputFormat::Pam || channels == 4 {
        let tuple = match channels {
            1 => "GRAYSCALE",
            3 => "RGB",
            _ => "RGB_ALPHA",
        };
        writeln!(out, "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {channels}")?;
        writeln!(out, "MAXVAL {max}\nTUPLTYPE {tuple}\nENDHDR")?;
    } else {
        let magic = if channels == 1 { "P5" } else { "P6" };
        writeln!(out, "{magic}\n{width} {height}\n{max}")?;
    }
    write_samples(page, channels, out)
}

#[cfg(feature = "pnm")]
fn write_pbm(page: Page<'_>, out: &mut dyn Write) -> Result<()> {
    let facts = page.facts.clone();
    let mut rows = page.convert(Kind::Grey8)?.into_rows::<u8>()?;
    writeln!(out, "P4\n{} {}", facts.width, facts.height)?;
    let mut bits = Vec::new();
    while let Some(row) = rows.next_row()? {
        if row.iter().any(|grey| !matches!(grey, 0 | 255)) {
            let cause = "it has greys, but PBM holds only black and white";
            return Err(facts.locate(Error::new(ErrorKind::UnlikeKinds, cause)));
        }
        bits.clear();
        bits.extend(row.chunks(8).map(|greys| {
            (greys.iter().enumerate()).fold(0, |byte, (x, grey)| byte | (!grey & 0x80 >> x))
        }));
        out.write_all(&bits)?;
    }
    Ok(())
}
