//! Truevision TGA, which the `image` crate decodes whole.

use std::io::Cursor;

use image::codecs::tga::TgaDecoder;
use image::{ImageDecoder, ImageError};

use super::pixels::Layout;
use crate::error::{Error, Result};
use crate::input::{Input, require};
use crate::options::{MemoryLimit, check_size};
use crate::page::Page;
use crate::warning::ReadWarning;

const HEADER_BYTES: usize = 18;
/// The longest run takes two bytes or more.
const MAX_PIXELS_PER_BYTE: u64 = 64;
/// The output, and the decoder's indices into a colour map.
const BYTES_PER_PIXEL: usize = 6;

pub(super) fn read(input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let file = input.into_bytes(memory)?;
    let mut cursor = Cursor::new(&file[..]);
    let decoder = TgaDecoder::new(&mut cursor).map_err(failure)?;
    let (width, height) = decoder.dimensions();
    let size @ (width, height) = check_size(width.into(), height.into())?;
    require(
        Some(file.len() as u64),
        width as u64 * height as u64 / MAX_PIXELS_PER_BYTE,
        size,
    )?;
    memory.check("a TGA image", &[width, height, BYTES_PER_PIXEL])?;
    let channels = usize::from(decoder.color_type().channel_count());
    let mut samples = vec![0; width * height * channels];
    decoder.read_image(&mut samples).map_err(failure)?;

    // Writers with no use for alpha leave it at 0.
    if channels % 2 == 0
        && samples
            .chunks_exact(channels)
            .all(|pixel| pixel[channels - 1] == 0)
    {
        samples
            .chunks_exact_mut(channels)
            .for_each(|pixel| pixel[channels - 1] = 255);
    }
    let mut page = Layout::Direct {
        channels,
        deep: false,
    }
    .into_page(size, samples);
    // With no signature to go by, only a frame with this one's header is known for another image.
    let rest = &file[cursor.position() as usize..];
    if memchr::memmem::find(rest, &file[..HEADER_BYTES]).is_some() {
        page.facts.warnings.push(ReadWarning::UnreadPages);
    }
    Ok(page)
}

fn failure(error: ImageError) -> Error {
    match error {
        ImageError::IoError(error) => error.into(),
        ImageError::Unsupported(_) => Error::unsupported("TGA with this layout of pixels"),
        error => Error::malformed(format_args!("the TGA data is damaged: {error}")),
    }
}
