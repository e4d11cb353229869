//! WebP, still or animated. `image-webp` decodes each picture whole.

use std::io::Cursor;
use std::ops::Range;

use image_webp::{DecodingError, WebPDecoder};
use twod_grid::Region;

use super::canvas::{Canvas, Disposal, Frame};
use super::pixels::Layout;
use super::{Lone, Pages};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::orientation::Orientation;
use crate::page::{Facts, Page};
use crate::profile::ColourProfile;
use crate::rows::RowsFrom;

/// The output and the decoder's own copy.
const BYTES_PER_PIXEL: usize = 8;
const FRAME_HEADER_BYTES: usize = 16;

/// Frames are composed here, by the rules that GIF and APNG follow too.
struct Animation {
    file: Vec<u8>,
    frames: std::vec::IntoIter<Range<usize>>,
    canvas: Canvas,
    facts: Facts,
    memory: MemoryLimit,
}

struct Picture {
    samples: Vec<u8>,
    layout: Layout,
    width: usize,
}

pub(super) fn open(input: Input, memory: MemoryLimit) -> Result<Box<dyn Pages>> {
    let file = input.into_bytes(memory)?;
    let (mut frames, mut profile, mut orientation) = (Vec::new(), None, None);
    for (name, body) in chunks(&file)? {
        match &name {
            b"ANMF" => frames.push(body),
            b"EXIF" => orientation = Orientation::from_exif(&file[body]),
            b"ICCP" => profile = ColourProfile::from_icc(&file[body]),
            _ => {}
        }
    }
    let mut decoder = start(&file)?;
    let (width, height) = decoder.dimensions();
    let size = check_size(width.into(), height.into())?;
    let facts = Facts {
        lossy: decoder.is_lossy(),
        transparent: decoder.has_alpha(),
        one_of_several: decoder.is_animated() && frames.len() > 1,
        profile,
        orientation,
        ..Facts::new(Kind::Rgba8, size)
    };
    if !decoder.is_animated() {
        let picture = Picture::decode(decoder, memory)?;
        let rows = RowsFrom(move |y, row: &mut [u8]| picture.read_row(y, row));
        return Ok(Lone::boxed(facts.with_rows(rows)));
    }
    Ok(Box::new(Animation {
        canvas: Canvas::new(Kind::Rgba8, size, memory)?,
        frames: frames.into_iter(),
        file,
        facts,
        memory,
    }))
}

/// Reads the headers. Lossy data has a size of its own, for which the decoder would take memory
/// before comparing it with the file's.
fn start(file: &[u8]) -> Result<WebPDecoder<Cursor<&[u8]>>> {
    let decoder = WebPDecoder::new(Cursor::new(file)).map_err(failure)?;
    for (name, body) in chunks(file)? {
        if let (b"VP8 ", Some(&[a, b, c, d])) = (&name, file[body].get(6..10)) {
            let [width, height] = [[a, b], [c, d]].map(|side| u16::from_le_bytes(side) & 0x3fff);
            if (width.into(), height.into()) != decoder.dimensions() {
                return Err(Error::malformed(format_args!(
                    "the WebP data is {width}x{height}, unlike its header"
                )));
            }
        }
    }
    Ok(decoder)
}

/// The name and body of each chunk. The decoder would take a cut file for a shorter one.
fn chunks(file: &[u8]) -> Result<Vec<([u8; 4], Range<usize>)>> {
    let chunk_at = |at: usize| {
        let (&[name, len], _) = file.get(at..at + 8)?.as_chunks() else {
            return None;
        };
        let end = (at + 8).checked_add(u32::from_le_bytes(len) as usize)?;
        (end <= file.len()).then_some((name, at + 8..end))
    };
    let (_, riff) = chunk_at(0).ok_or_else(Error::truncated)?;
    let (mut chunks, mut at) = (Vec::new(), riff.start + 4);
    while at < riff.end {
        let (name, body) = chunk_at(at).ok_or_else(Error::truncated)?;
        at = body.end.next_multiple_of(2);
        chunks.push((name, body));
    }
    Ok(chunks)
}

impl Picture {
    fn decode(mut decoder: WebPDecoder<Cursor<&[u8]>>, memory: MemoryLimit) -> Result<Self> {
        let (width, height) = decoder.dimensions();
        let (width, height) = (width as usize, height as usize);
        memory.check("a WebP image", &[width, height, BYTES_PER_PIXEL])?;
        let channels = 3 + usize::from(decoder.has_alpha());
        let mut samples = vec![0; width * height * channels];
        decoder.read_image(&mut samples).map_err(failure)?;
        let layout = Layout::Direct {
            channels,
            deep: false,
        };
        Ok(Self {
            samples,
            layout,
            width,
        })
    }

    fn read_row(&self, y: usize, row: &mut [u8]) -> Result<()> {
        (self.layout).unpack(&self.samples[y * self.layout.row_bytes(self.width)..], row)
    }
}

impl Pages for Animation {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        let Some(body) = self.frames.next() else {
            return Ok(None);
        };
        let split = self.file[body].split_first_chunk::<FRAME_HEADER_BYTES>();
        let (header, data) = split.ok_or_else(Error::truncated)?;
        let [x, y, width, height] = [0, 3, 6, 9]
            .map(|at| u32::from_le_bytes([header[at], header[at + 1], header[at + 2], 0]) as usize);
        let frame = Frame {
            region: Region::new(2 * x, 2 * y, width + 1, height + 1),
            disposal: if header[15] & 1 == 0 {
                Disposal::Keep
            } else {
                Disposal::Clear
            },
            blend: header[15] & 2 == 0,
        };
        if frame.region.right() > self.facts.width || frame.region.bottom() > self.facts.height {
            return Err(Error::malformed("the frame lies outside the canvas"));
        }
        let still = as_still(&header[6..12], data);
        let decoder = start(&still)?;
        let picture = Picture::decode(decoder, self.memory)?;
        let mut page = self
            .canvas
            .draw(frame, &mut |y, row| picture.read_row(y, row))?;
        page.facts.lossy = self.facts.lossy;
        page.facts.profile = self.facts.profile;
        page.facts.one_of_several = self.facts.one_of_several;
        page.facts.orientation = self.facts.orientation;
        Ok(Some(page))
    }

    fn is_done(&mut self) -> Result<bool> {
        Ok(self.frames.len() == 0)
    }
}

/// Wraps a frame's chunks, and its size as a frame header stores it, as a file of their own.
fn as_still(size: &[u8], data: &[u8]) -> Vec<u8> {
    const ALPHA_FLAG: u8 = 0x10;
    let flags = if data.starts_with(b"VP8 ") {
        0
    } else {
        ALPHA_FLAG
    };
    let body = [&b"WEBPVP8X\x0a\0\0\0"[..], &[flags, 0, 0, 0], size, data].concat();
    [&b"RIFF"[..], &(body.len() as u32).to_le_bytes(), &body].concat()
}

fn failure(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) => error.into(),
        DecodingError::UnsupportedFeature(feature) => {
            Error::unsupported(format_args!("WebP with {feature}"))
        }
        error => Error::malformed(format_args!("the WebP data is damaged: {error}")),
    }
}
