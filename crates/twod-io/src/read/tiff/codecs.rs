//! The codecs that take a whole strip or tile at once: JPEG and Zstandard.

use std::io::{Cursor, Read};

use super::image::Image;
use crate::error::{Error, Result};
use crate::options::MemoryLimit;

/// The decoded bytes of one strip or tile.
pub(super) type Decoded = Box<dyn Read + Send>;

/// Each chunk is a JPEG file that may leave its tables to the directory. The directory also names
/// the colour space, so the decoder's guess at it is not used.
#[cfg(feature = "jpeg")]
pub(super) fn jpeg(chunk: &[u8], image: &Image, memory: MemoryLimit) -> Result<Decoded> {
    use crate::read::jpeg::{Channels, decode};

    let file = match (
        image.jpeg_tables.strip_suffix(b"\xff\xd9"),
        chunk.strip_prefix(b"\xff\xd8"),
    ) {
        (Some(tables), Some(rest)) => &[tables, rest].concat(),
        _ => chunk,
    };
    let picture = decode(file, Channels::AsStored, memory)?;
    if (picture.size.0, picture.channels) != (image.chunks.width, image.samples / image.planes) {
        return Err(Error::malformed(
            "a strip or tile holds a JPEG image of another width or number of samples",
        ));
    }
    Ok(Box::new(Cursor::new(picture.samples)))
}

#[cfg(not(feature = "jpeg"))]
pub(super) fn jpeg(_: &[u8], _: &Image, _: MemoryLimit) -> Result<Decoded> {
    Err(Error::left_out("TIFF with JPEG compression"))
}

/// The decoder holds the compressed chunk, and as much of its output as the data may refer back to.
#[cfg(feature = "zstd")]
pub(super) fn zstd(chunk: &[u8], image: &Image, memory: MemoryLimit) -> Result<Decoded> {
    use ruzstd::decoding::errors::FrameDecoderError;
    use ruzstd::decoding::{DEFAULT_MAX_WINDOW_SIZE, StreamingDecoder};

    // The window's buffer grows to a power of two, and each plane has its own.
    let max_window = DEFAULT_MAX_WINDOW_SIZE.min(memory.bytes() / (2 * image.planes as u64));
    match StreamingDecoder::new_with_max_window_size(Cursor::new(chunk.to_vec()), max_window) {
        Ok(decoder) => Ok(Box::new(decoder)),
        Err(FrameDecoderError::WindowSizeTooBig { .. }) if max_window < DEFAULT_MAX_WINDOW_SIZE => {
            Err(memory.exceeded("a Zstandard window"))
        }
        Err(error) => Err(damaged_zstd(error)),
    }
}

#[cfg(not(feature = "zstd"))]
pub(super) fn zstd(_: &[u8], _: &Image, _: MemoryLimit) -> Result<Decoded> {
    Err(Error::left_out("TIFF with Zstandard compression"))
}

pub(super) fn damaged_zstd(error: impl std::fmt::Display) -> Error {
    Error::malformed(format_args!("the Zstandard data is damaged: {error}"))
}
