//! PNG and APNG. The `png` crate inflates and unfilters; samples are unpacked here, in one pass.

use png::{BlendOp, ColorType, DecodeOptions, Decoder, DecodingError, DisposeOp, Info, Limits};
use twod_grid::{Region, Symbol};

use super::canvas::{Canvas, Disposal, Frame};
use super::pixels::{Layout, Palette, map};
use super::{Lone, MAX_DEFLATE_RATIO, Pages};
use crate::convert::{OPAQUE8, OPAQUE16, convert_cells};
use crate::error::{Error, Result};
use crate::input::{BLOCK, Input, require};
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::orientation::Orientation;
use crate::page::{Facts, Page};
use crate::profile::ColourProfile;
use crate::raster::Cells;
use crate::rows::RowDecoder;

/// The `png` crate buffers up to this many rows, and this crate a few more.
const BUFFERED_ROWS: usize = 12;

struct Png {
    reader: png::Reader<Input>,
    samples: Samples,
    /// One stored row, or all of them if the image is interlaced or animated.
    stored: Vec<u8>,
    row_bytes: usize,
    memory: MemoryLimit,
}

struct Samples {
    layout: Layout,
    /// The colour that `tRNS` makes transparent where there is no palette, as an opaque cell.
    key: Option<u64>,
}

struct Animation {
    png: Png,
    facts: Facts,
    canvas: Canvas,
    frames: u32,
    next: u32,
}

pub(super) fn open(mut input: Input, memory: MemoryLimit) -> Result<Box<dyn Pages>> {
    let failed = |error| failure(error, memory);
    let len = input.remaining();
    let late_orientation = late_orientation(&mut input)?;
    let mut options = DecodeOptions::default();
    options.set_ignore_text_chunk(true);
    // A damaged tRNS chunk, if skipped, would change pixels.
    options.set_skip_ancillary_crc_failures(false);
    let mut decoder = Decoder::new_with_options(input, options);
    decoder.set_limits(Limits {
        bytes: memory.bytes() as usize,
    });

    let header = decoder.read_header_info().map_err(failed)?;
    let size @ (width, height) = check_size(header.width.into(), header.height.into())?;
    let row_bytes = header.raw_row_length() - 1;
    require(
        len,
        row_bytes as u64 * height as u64 / MAX_DEFLATE_RATIO,
        size,
    )?;
    memory.check(
        "the rows being decoded",
        &[row_bytes, BUFFERED_ROWS.min(height + 2)],
    )?;

    let reader = decoder.read_info().map_err(failed)?;
    let info = reader.info();
    let samples = Samples::new(info)?;
    // The default image is a page even where the animation leaves it out.
    let frames = (info.animation_control).map_or(1, |animation| {
        (animation.num_frames).saturating_add(info.frame_control.is_none().into())
    });
    let facts = Facts {
        transparent: samples.layout.has_alpha() || samples.key.is_some(),
        profile: (info.icc_profile.as_deref()).and_then(ColourProfile::from_icc),
        orientation: (info.exif_metadata.as_deref())
            .map_or(late_orientation, Orientation::from_exif),
        ..Facts::new(samples.kind(), size)
    };
    let kept_rows = if info.interlaced || frames > 1 {
        height
    } else {
        1
    };
    let stored = vec![0; memory.check("an interlaced or animated image", &[row_bytes, kept_rows])?];
    let png = Png {
        reader,
        samples,
        stored,
        row_bytes,
        memory,
    };
    if frames <= 1 {
        return Ok(Lone::boxed(facts.with_rows(png)));
    }
    Ok(Box::new(Animation {
        canvas: Canvas::new(facts.kind.join(Kind::Rgba8)?, (width, height), memory)?,
        png,
        facts,
        frames,
        next: 0,
    }))
}

/// The orientation in an `eXIf` chunk after the pixels, where ImageMagick puts it. The chunk is
/// looked for near the end of an input whose length is known.
fn late_orientation(input: &mut Input) -> Result<Option<Orientation>> {
    const TAIL_BYTES: u64 = 2 * BLOCK as u64;
    let (start, Some(len)) = (input.position(), input.remaining()) else {
        return Ok(None);
    };
    input.seek_to(start + len.saturating_sub(TAIL_BYTES))?;
    let tail = input.peek(TAIL_BYTES as usize)?;
    let mut names = memchr::memmem::find_iter(tail, b"eXIf");
    let orientation = names.find_map(|at| Orientation::from_exif(&tail[at + 4..]));
    input.seek_to(start)?;
    Ok(orientation)
}

impl Samples {
    fn new(info: &Info<'_>) -> Result<Self> {
        let (bits, channels) = (info.bit_depth as usize, info.color_type.samples());
        // Below 16 bits, the `png` crate has cut each sample of tRNS to one byte.
        let trns = info.trns.as_deref().unwrap_or_default();
        let palette = match info.color_type {
            ColorType::Indexed => {
                let colours = info.palette.as_deref();
                let colours = colours.ok_or_else(|| Error::malformed("the palette is missing"))?;
                let alphas = trns.iter().copied().chain(std::iter::repeat(255));
                let entries = colours.as_chunks().0.iter().zip(alphas).take(1 << bits);
                Palette::new(entries.map(|(&[r, g, b], alpha)| [r, g, b, alpha]))
            }
            ColorType::Grayscale if bits < 8 || (bits == 8 && !trns.is_empty()) => {
                let levels = Palette::greys(bits).zip(0..=255);
                Palette::new(levels.map(|([r, g, b, _], level)| {
                    [r, g, b, if trns.first() == Some(&level) { 0 } else { 255 }]
                }))
            }
            _ => {
                let deep = bits == 16;
                let key = match (channels, deep, trns) {
                    (1, true, &[v, w, ..]) => Some(deep_grey([v, w])),
                    (3, false, &[r, g, b, ..]) => Some(u32::from_le_bytes([r, g, b, 255]).into()),
                    (3, true, &[r, s, g, h, b, c, ..]) => {
                        Some(u64::from_le_bytes([s, r, h, g, c, b, 255, 255]))
                    }
                    _ => None,
                };
                let layout = Layout::Direct { channels, deep };
                return Ok(Self { layout, key });
            }
        };
        let layout = Layout::Indexed { bits, palette };
        Ok(Self { layout, key: None })
    }

    fn kind(&self) -> Kind {
        match self.layout.kind() {
            Kind::Grey16 if self.key.is_some() => Kind::Rgba16,
            kind => kind,
        }
    }

    fn unpack(&self, stored: &[u8], row: &mut [u8]) -> Result<()> {
        if self.kind() == self.layout.kind() {
            self.layout.unpack(stored, row)?;
        } else {
            map(stored, row, deep_grey);
        }
        match (self.key, self.kind()) {
            (None, _) => {}
            (Some(key), Kind::Rgba8) => clear_key::<u32>(row, key, OPAQUE8.into()),
            (Some(key), _) => clear_key::<u64>(row, key, OPAQUE16),
        }
        Ok(())
    }
}

fn deep_grey([high, low]: [u8; 2]) -> u64 {
    u64::from_le_bytes([low, high, low, high, low, high, 255, 255])
}

/// Clears the alpha of each pixel that equals `key`.
fn clear_key<T: Symbol>(row: &mut [u8], key: u64, opaque: u64) {
    let (key, clear) = (T::from_low_bits(key), T::from_low_bits(key & !opaque));
    for pixel in bytemuck::cast_slice_mut::<u8, T>(row) {
        *pixel = if *pixel == key { clear } else { *pixel };
    }
}

impl RowDecoder for Png {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        let failed = |error| failure(error, self.memory);
        if self.reader.info().interlaced {
            if y == 0 {
                self.reader.next_frame(&mut self.stored).map_err(failed)?;
            }
            return self.samples.unpack(&self.stored[y * self.row_bytes..], row);
        }
        let verbatim = self.samples.layout.is_verbatim();
        let target = if verbatim {
            &mut *row
        } else {
            &mut self.stored
        };
        (self.reader.read_row(target).map_err(failed)?).ok_or_else(Error::truncated)?;
        if verbatim {
            Ok(())
        } else {
            self.samples.unpack(&self.stored, row)
        }
    }

    fn finish(&mut self) -> Result<()> {
        (self.reader.finish()).map_err(|error| failure(error, self.memory))
    }
}

impl Pages for Animation {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        if self.next == self.frames {
            return Ok(None);
        }
        self.next += 1;
        let png = &mut self.png;
        // Interlaced passes are merged into what is there.
        png.stored.fill(0);
        let output = png.reader.next_frame(&mut png.stored);
        let output = output.map_err(|error| failure(error, png.memory))?;
        let info = png.reader.info();
        let stride = if info.interlaced {
            png.row_bytes
        } else {
            output.line_size
        };
        let (width, height) = (output.width as usize, output.height as usize);
        let frame = match info.frame_control {
            None => Frame {
                region: Region::new(0, 0, width, height),
                disposal: Disposal::Clear,
                blend: false,
            },
            Some(control) => Frame {
                region: Region::new(
                    control.x_offset as usize,
                    control.y_offset as usize,
                    width,
                    height,
                ),
                disposal: match control.dispose_op {
                    DisposeOp::None => Disposal::Keep,
                    DisposeOp::Background => Disposal::Clear,
                    DisposeOp::Previous => Disposal::Restore,
                },
                blend: control.blend_op == BlendOp::Over,
            },
        };
        let kind = self.facts.kind;
        let (mut cells, with_alpha) = (Cells::zeroed(kind, width), kind.join(Kind::Rgba8)?);
        let mut page = self.canvas.draw(frame, &mut |y, row| {
            png.samples
                .unpack(&png.stored[y * stride..], cells.bytes_mut())?;
            convert_cells(kind, cells.bytes(), with_alpha, row)
        })?;
        if self.next == self.frames {
            png.finish()?;
        }
        page.facts.profile = self.facts.profile;
        page.facts.orientation = self.facts.orientation;
        page.facts.one_of_several = true;
        Ok(Some(page))
    }

    fn is_done(&mut self) -> Result<bool> {
        Ok(self.next == self.frames)
    }
}

fn failure(error: DecodingError, memory: MemoryLimit) -> Error {
    match error {
        DecodingError::IoError(error) => error.into(),
        DecodingError::LimitsExceeded => memory.exceeded("a chunk"),
        error => Error::malformed(format_args!("the PNG data is damaged: {error}")),
    }
}
