//! GIF. A still image is streamed, and an animation's frames are composed.

use std::num::NonZeroU64;

use gif::{DecodeOptions, Decoder, DecodingError, DisposalMethod};
use twod_grid::Region;

use super::canvas::{Canvas, Disposal, Frame};
use super::pixels::{Layout, Palette};
use super::{Lone, MAX_LZW_RATIO, Pages};
use crate::convert::convert_cells;
use crate::error::{Error, Result};
use crate::input::{Input, require};
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::page::{Facts, Page};
use crate::profile::ColourProfile;
use crate::raster::Cells;
use crate::rows::RowsFrom;

struct Animation {
    decoder: Decoder<Input>,
    canvas: Canvas,
    several: bool,
    len: u64,
    memory: MemoryLimit,
}

pub(super) fn open(mut input: Input, memory: MemoryLimit) -> Result<Box<dyn Pages>> {
    let failed = |error| failure(error, memory);
    let len = input.make_seekable(memory)?;

    // A first pass, without decoding, learns whether there is a second frame.
    let mut skipping = options(memory);
    skipping.skip_frame_decoding(true);
    let mut survey = skipping.read_info(&mut input).map_err(failed)?;
    let first = survey.next_frame_info().map_err(failed)?;
    let first = first.ok_or_else(|| Error::malformed("the file holds no image"))?;
    let (first_region, interlaced) = (region(first), first.interlaced);
    let several = survey.next_frame_info().map_err(failed)?.is_some();
    // Like browsers, grow a screen that is too small for the first frame.
    let width = first_region.right().max(survey.width().into());
    let height = first_region.bottom().max(survey.height().into());
    let size = check_size(width as u64, height as u64)?;

    input.seek_to(0)?;
    let mut decoder = options(memory).read_info(input).map_err(failed)?;
    if several || interlaced || first_region != Region::new(0, 0, width, height) {
        require(
            Some(len),
            first_region.width() as u64 * first_region.height() as u64 / MAX_LZW_RATIO,
            size,
        )?;
        let canvas = Canvas::new(Kind::Rgba8, size, memory)?;
        return Ok(Box::new(Animation {
            decoder,
            canvas,
            several,
            len,
            memory,
        }));
    }
    let (_, layout) = next_frame(&mut decoder, len, memory)?.ok_or_else(Error::truncated)?;
    let facts = Facts {
        transparent: layout.has_alpha(),
        profile: decoder.icc_profile().and_then(ColourProfile::from_icc),
        ..Facts::new(layout.kind(), size)
    };
    let mut indices = vec![0; width];
    Ok(Lone::boxed(facts.with_rows(RowsFrom(
        move |y, row: &mut [u8]| {
            if !decoder
                .fill_buffer(&mut indices)
                .map_err(|error| failure(error, memory))?
            {
                return Err(Error::malformed(format_args!(
                    "the image data ends in row {y}"
                )));
            }
            layout.unpack(&indices, row)
        },
    ))))
}

fn options(memory: MemoryLimit) -> DecodeOptions {
    let mut options = DecodeOptions::new();
    let bytes = NonZeroU64::new(memory.bytes()).unwrap_or(NonZeroU64::MIN);
    options.set_memory_limit(gif::MemoryLimit::Bytes(bytes));
    options
}

fn region(frame: &gif::Frame<'_>) -> Region {
    Region::new(
        frame.left.into(),
        frame.top.into(),
        frame.width.into(),
        frame.height.into(),
    )
}

/// Reads up to the next frame's indices.
fn next_frame(
    decoder: &mut Decoder<Input>,
    len: u64,
    memory: MemoryLimit,
) -> Result<Option<(Frame, Layout)>> {
    let failed = |error| failure(error, memory);
    let Some(info) = decoder.next_frame_info().map_err(failed)? else {
        return Ok(None);
    };
    let clear = info.transparent.map(usize::from);
    let frame = Frame {
        region: region(info),
        disposal: match info.dispose {
            DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
            DisposalMethod::Background => Disposal::Clear,
            DisposalMethod::Previous => Disposal::Restore,
        },
        blend: true,
    };
    let size @ (width, height) = (frame.region.width(), frame.region.height());
    require(
        Some(len),
        width as u64 * height as u64 / MAX_LZW_RATIO,
        size,
    )?;
    let colours = decoder.palette().map_err(failed)?.as_chunks::<3>().0;
    // Some encoders give transparency an index past the palette.
    let count = colours.len().max(clear.map_or(0, |index| index + 1));
    let palette = Palette::new((0..count).map(|index| {
        let [r, g, b] = colours.get(index).copied().unwrap_or_default();
        [r, g, b, if clear == Some(index) { 0 } else { 255 }]
    }));
    Ok(Some((frame, Layout::Indexed { bits: 8, palette })))
}

impl Pages for Animation {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        let Some((frame, layout)) = next_frame(&mut self.decoder, self.len, self.memory)? else {
            return Ok(None);
        };
        let (width, height) = (frame.region.width(), frame.region.height());
        let mut indices = vec![0; self.memory.check("a frame", &[width, height])?];
        if !indices.is_empty() {
            (self.decoder.read_into_buffer(&mut indices))
                .map_err(|error| failure(error, self.memory))?;
        }
        let mut cells = Cells::zeroed(layout.kind(), width);
        let mut page = self.canvas.draw(frame, &mut |y, row| {
            layout.unpack(&indices[y * width..], cells.bytes_mut())?;
            convert_cells(layout.kind(), cells.bytes(), Kind::Rgba8, row)
        })?;
        page.facts.profile = self.decoder.icc_profile().and_then(ColourProfile::from_icc);
        page.facts.one_of_several = self.several;
        Ok(Some(page))
    }
}

fn failure(error: DecodingError, memory: MemoryLimit) -> Error {
    match error {
        DecodingError::Io(error) => error.into(),
        DecodingError::UnexpectedEof => Error::truncated(),
        DecodingError::MemoryLimit => memory.exceeded("a block"),
        error => Error::malformed(format_args!("the GIF data is damaged: {error}")),
    }
}
