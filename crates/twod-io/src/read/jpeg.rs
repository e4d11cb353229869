//! JPEG, which `zune-jpeg` decodes whole.

use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::pixels::Layout;
use crate::error::{Error, Result};
use crate::input::{Input, require};
use crate::options::{MemoryLimit, check_size};
use crate::orientation::Orientation;
use crate::page::Page;
use crate::profile::ColourProfile;

/// A block of 8x8 pixels takes at least a bit.
const MAX_PIXELS_PER_BYTE: u64 = 64 * 8;
/// The output, and the coefficients of a progressive image.
const BYTES_PER_SAMPLE: usize = 3;

/// The samples of a decoded image, with the channels of each pixel together.
pub(super) struct Picture {
    pub(super) size: (usize, usize),
    pub(super) channels: usize,
    pub(super) samples: Vec<u8>,
    profile: Option<ColourProfile>,
    orientation: Option<Orientation>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Channels {
    GreyOrRgb,
    /// The components at full size, with no change of colour space.
    AsStored,
}

pub(super) fn read(input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let picture = decode(&input.into_bytes(memory)?, Channels::GreyOrRgb, memory)?;
    let layout = Layout::Direct {
        channels: picture.channels,
        deep: false,
    };
    let mut page = layout.into_page(picture.size, picture.samples);
    page.facts.lossy = true;
    page.facts.profile = picture.profile;
    page.facts.orientation = picture.orientation;
    Ok(page)
}

pub(super) fn decode(file: &[u8], channels: Channels, memory: MemoryLimit) -> Result<Picture> {
    check_markers(file)?;
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into());
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(failure)?;
    let info = decoder.info().ok_or_else(Error::truncated)?;
    let size @ (width, height) = check_size(info.width.into(), info.height.into())?;
    require(
        Some(file.len() as u64),
        width as u64 * height as u64 / MAX_PIXELS_PER_BYTE,
        size,
    )?;
    memory.check(
        "a JPEG image",
        &[width, height, info.components.into(), BYTES_PER_SAMPLE],
    )?;

    let space = match (channels, decoder.input_colorspace()) {
        _ if info.components == 1 => ColorSpace::Luma,
        (Channels::AsStored, Some(stored)) => stored,
        _ => ColorSpace::RGB,
    };
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    let samples = decoder.decode().map_err(failure)?;
    let channels = space.num_components();
    if samples.len() != width * height * channels {
        return Err(Error::unsupported("this JPEG's arrangement of components"));
    }
    Ok(Picture {
        size,
        channels,
        samples,
        profile: (decoder.icc_profile().as_deref()).and_then(ColourProfile::from_icc),
        orientation: decoder.exif().and_then(|exif| Orientation::from_exif(exif)),
    })
}

/// Names the codings that the decoder lacks, and requires the end marker, since the decoder fills
/// in a last row that was cut.
fn check_markers(file: &[u8]) -> Result<()> {
    let mut rest = file.get(2..).unwrap_or_default();
    loop {
        let skipped = match *rest {
            [0xff, 0xda, ..] => break,
            [0xff, 0xff, ..] => 1,
            [0xff, 0xc3 | 0xc5..=0xc7, ..] => {
                return Err(Error::unsupported("lossless or hierarchical JPEG"));
            }
            [0xff, 0xc9..=0xcf, ..] => return Err(Error::unsupported("arithmetic-coded JPEG")),
            [0xff, 0xc0..=0xc2, _, _, bits, ..] if bits != 8 => {
                return Err(Error::unsupported(format_args!("{bits}-bit JPEG")));
            }
            [
                0xff,
                0xc0..=0xc2,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                count,
                ref components @ ..,
            ] if (components.as_chunks().0.iter().take(count.into()))
                .any(|&[_, factors, _]| factors >> 4 == 3) =>
            {
                return Err(Error::unsupported("JPEG whose colour is subsampled by 3"));
            }
            [0xff, _, high, low, ..] => 2 + usize::from(u16::from_be_bytes([high, low])),
            _ => 1,
        };
        rest = rest.get(skipped..).ok_or_else(Error::truncated)?;
    }
    let end = memchr::memmem::rfind(rest, &[0xff, 0xd9]);
    end.map(drop).ok_or_else(Error::truncated)
}

fn failure(error: DecodeErrors) -> Error {
    let cause = error.to_string();
    let cause = cause.trim().trim_matches('"');
    Error::malformed(format_args!("the JPEG data is damaged: {cause}"))
}
