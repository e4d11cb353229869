//! Where an image ends in a stream, found from its structure without decoding it.

use std::io::{self, BufRead};

use crate::format::Format;
use crate::input::Input;

/// A span for data that makes no sense. Its reader gets all that is left, and names the fault.
const THE_REST: u64 = u64::MAX;

/// On a pipe, ffmpeg writes the trailer after every frame of one GIF.
pub(super) const GIF_TRAILER_BEFORE_FRAME: &[u8] = b";!\xf9\x04";

/// How far a walk through one image has come.
#[derive(Clone, Copy)]
pub(super) enum Framing {
    /// Before the first byte of an image of this format.
    Start(Format),
    /// Before this many bytes, which end the image.
    Last(u64),
    PngChunks,
    JpegSegments,
    GifBlocks,
    GifSubBlocks,
    QoiPixels {
        left: u64,
    },
    PlainPnm {
        in_comment: bool,
    },
    Ended,
}

impl Framing {
    /// The walk for a format whose reader cannot itself tell where its image ends.
    pub(super) fn of(format: Format) -> Option<Self> {
        use Format::{Bmp, Gif, Jpeg, Png, Qoi, WebP, Xwd};
        matches!(format, Bmp | Gif | Jpeg | Png | Qoi | WebP | Xwd).then_some(Self::Start(format))
    }

    /// The number of bytes ahead that belong to the image, or `None` at its end. The caller passes
    /// them before it asks again. No byte past the image is waited for.
    pub(super) fn next_span(&mut self, input: &mut Input) -> io::Result<Option<u64>> {
        if matches!(self, Self::Ended) || input.peek_byte()?.is_none() {
            return Ok(None);
        }
        let step = match *self {
            Self::Start(format) => start(format, input)?,
            Self::Last(len) => Some((len, Self::Ended)),
            Self::PngChunks => input.peek(8)?.split_first_chunk().map(|(&len, name)| {
                let next = if name == b"IEND" {
                    Self::Ended
                } else {
                    Self::PngChunks
                };
                (12 + u64::from(u32::from_be_bytes(len)), next)
            }),
            Self::JpegSegments => jpeg_segment(input)?,
            Self::GifBlocks => match input.peek_byte()? {
                Some(b';') if input.peek(4)? != GIF_TRAILER_BEFORE_FRAME => Some((1, Self::Ended)),
                Some(b'!') => Some((2, Self::GifSubBlocks)),
                Some(b',') => (input.peek(10)?.get(9))
                    .map(|&flags| (11 + gif_palette_bytes(flags), Self::GifSubBlocks)),
                _ => Some((1, Self::GifBlocks)),
            },
            Self::GifSubBlocks => input.peek_byte()?.map(|len| match len {
                0 => (1, Self::GifBlocks),
                _ => (1 + u64::from(len), Self::GifSubBlocks),
            }),
            Self::QoiPixels { left } => Some(qoi_pixels(input.fill_buf()?, left)),
            Self::PlainPnm { in_comment } => Some(plain_pnm(input.fill_buf()?, in_comment)),
            Self::Ended => None,
        };
        let (span, next) = step.unwrap_or((THE_REST, Self::Ended));
        *self = next;
        Ok(Some(span))
    }
}

type Step = (u64, Framing);

fn start(format: Format, input: &mut Input) -> io::Result<Option<Step>> {
    let mut word = |at: usize, read: fn([u8; 4]) -> u32| {
        let bytes = input.peek(at + 4)?.get(at..).and_then(<[u8]>::first_chunk);
        io::Result::Ok(bytes.map(|&bytes| u64::from(read(bytes))))
    };
    let (little, big) = (u32::from_le_bytes, u32::from_be_bytes);
    Ok(match format {
        Format::Png => Some((8, Framing::PngChunks)),
        Format::Jpeg => Some((2, Framing::JpegSegments)),
        Format::Gif => {
            word(10, little)?.map(|flags| (13 + gif_palette_bytes(flags as u8), Framing::GifBlocks))
        }
        Format::WebP => word(4, little)?.map(|len| (8 + len, Framing::Ended)),
        Format::Bmp => {
            // Some writers leave the file's length at 0, or leave a closing colour profile out of it.
            let (len, data_offset) = (word(2, little)?, word(10, little)?);
            let profile = match word(14, little)? {
                Some(124) => word(126, little)?.zip(word(130, little)?),
                _ => None,
            };
            let profile_end = profile.map_or(0, |(offset, len)| 14 + offset + len);
            len.filter(|_| len > data_offset)
                .map(|len| (len.max(profile_end), Framing::Ended))
        }
        Format::Qoi => (word(4, big)?.zip(word(8, big)?)).map(|(width, height)| {
            (
                14,
                Framing::QoiPixels {
                    left: width * height,
                },
            )
        }),
        Format::Xwd => match [
            word(0, big)?,
            word(20, big)?,
            word(48, big)?,
            word(76, big)?,
        ] {
            [Some(header), Some(height), Some(stride), Some(colours)] => Some((
                (height * stride).saturating_add(header + 12 * colours),
                Framing::Ended,
            )),
            _ => None,
        },
        _ => None,
    })
}

fn gif_palette_bytes(flags: u8) -> u64 {
    if flags & 0x80 == 0 {
        0
    } else {
        6 << (flags & 7)
    }
}

fn jpeg_segment(input: &mut Input) -> io::Result<Option<Step>> {
    // In coded data, 0xff is followed by a stuffed 0 or by a restart marker.
    let ahead = input.fill_buf()?;
    let is_marker = |&at: &usize| !matches!(ahead.get(at + 1), Some(0 | 0xd0..=0xd7));
    let coded = memchr::memchr_iter(0xff, ahead)
        .find(is_marker)
        .unwrap_or(ahead.len());
    let span = match (coded, input.peek(if coded == 0 { 2 } else { 0 })?) {
        (1.., _) => coded as u64,
        (_, [_, 0xd9]) => return Ok(Some((2, Framing::Ended))),
        // The next image starts, so this one was cut.
        (_, [_, 0xd8]) => return Ok(Some((0, Framing::Ended))),
        (_, [_, 0 | 1 | 0xd0..=0xd7 | 0xff]) => 1,
        _ => match *input.peek(4)? {
            [_, _, high, low] => 2 + u64::from(u16::from_be_bytes([high, low])),
            _ => return Ok(None),
        },
    };
    Ok(Some((span, Framing::JpegSegments)))
}

fn qoi_pixels(ahead: &[u8], mut left: u64) -> Step {
    const END_MARKER_BYTES: u64 = 8;
    let mut len = 0;
    while let (Some(&code), 1..) = (ahead.get(len), left) {
        let (bytes, pixels) = match code {
            0xff => (5, 1),
            0xfe => (4, 1),
            0xc0.. => (1, code - 0xbf),
            0x80.. => (2, 1),
            _ => (1, 1),
        };
        (len, left) = (len + bytes, left.saturating_sub(pixels.into()));
    }
    match left {
        0 => (len as u64, Framing::Last(END_MARKER_BYTES)),
        _ => (len as u64, Framing::QoiPixels { left }),
    }
}

/// The samples of a plain PNM image end where a `P` outside any comment starts the next.
fn plain_pnm(ahead: &[u8], in_comment: bool) -> Step {
    let found = match in_comment {
        true => memchr::memchr2(b'\n', b'\r', ahead),
        false => memchr::memchr2(b'#', b'P', ahead),
    };
    match found {
        None => (ahead.len() as u64, Framing::PlainPnm { in_comment }),
        Some(at) if ahead[at] == b'P' => (at as u64, Framing::Ended),
        Some(at) => (
            at as u64 + 1,
            Framing::PlainPnm {
                in_comment: !in_comment,
            },
        ),
    }
}
