//! QOI, which the `qoi` crate decodes whole.

use super::pixels::Layout;
use crate::error::{Error, Result};
use crate::input::{Input, require};
use crate::options::{MemoryLimit, check_size};
use crate::page::Page;

/// The longest run.
const MAX_PIXELS_PER_BYTE: u64 = 62;

pub(super) fn read(mut input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let (&[_, width, height], &[channels]) = input.peek(13)?.as_chunks() else {
        return Err(Error::truncated());
    };
    let size @ (width, height) = check_size(
        u32::from_be_bytes(width).into(),
        u32::from_be_bytes(height).into(),
    )?;
    let channels = usize::from(channels);
    memory.check("a QOI image", &[width, height, channels])?;
    let file = input.into_bytes(memory)?;
    require(
        Some(file.len() as u64),
        width as u64 * height as u64 / MAX_PIXELS_PER_BYTE,
        size,
    )?;
    let (_, samples) = qoi::decode_to_vec(&file).map_err(|error| match error {
        qoi::Error::UnexpectedBufferEnd => Error::truncated(),
        error => Error::malformed(format_args!("the QOI data is damaged: {error}")),
    })?;
    Ok(Layout::Direct {
        channels,
        deep: false,
    }
    .into_page(size, samples))
}
