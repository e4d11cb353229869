//! What a pixel's samples mean, and turning them into cells.

use bytemuck::cast_slice_mut;

use super::directory::{Directory, File, Tag};
use super::image::unsupported;
use super::ycbcr::YCbCr;
use crate::error::{Error, Result};
use crate::kind::Kind;
use crate::read::numbers::{NumberClass, NumberType, WideColour};
use crate::read::pixels::{Layout, Palette, rescale};

/// The photometric interpretations that are read.
const WHITE_IS_ZERO: u64 = 0;
const BLACK_IS_ZERO: u64 = 1;
const RGB: u64 = 2;
const PALETTE: u64 = 3;
const SEPARATED: u64 = 5;
const YCBCR: u64 = 6;

pub(super) struct Colour {
    pub(super) model: Model,
    /// How many of a pixel's first samples are read.
    pub(super) channels: usize,
    /// The bytes of a sample, or 0 if several fit in one.
    sample_bytes: usize,
    pub(super) has_alpha: bool,
    premultiplied: bool,
}

pub(super) enum Model {
    Plain(Layout),
    /// Greys of 8 or 16 bits whose 0 is white.
    Inverted(Layout),
    PaletteAndAlpha(Vec<[u8; 4]>),
    /// With the layout of the same pixels once black is merged into the other inks.
    Cmyk(Layout),
    YCbCr(YCbCr),
    /// One signed, floating-point or wide sample a pixel.
    Numbers(NumberType),
    /// RGB in such samples.
    WideRgb(WideColour),
}

impl Colour {
    pub(super) fn describe(
        file: &mut File,
        tags: &Directory,
        samples: usize,
        bits: usize,
        is_fax: bool,
    ) -> Result<Self> {
        let default = match samples {
            _ if is_fax => WHITE_IS_ZERO,
            3.. => RGB,
            _ => BLACK_IS_ZERO,
        };
        let photometric = file
            .number(tags, Tag::PhotometricInterpretation)?
            .unwrap_or(default);
        let (name, colours) = match photometric {
            WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE => ("a grey", 1),
            RGB => ("an RGB", 3),
            YCBCR => ("a YCbCr", 3),
            SEPARATED if file.number(tags, Tag::InkSet)?.unwrap_or(1) == 1 => ("a CMYK", 4),
            SEPARATED => return Err(unsupported("inks other than CMYK")),
            8..=10 => return Err(unsupported("Lab colour")),
            other => {
                return Err(unsupported(format_args!(
                    "photometric interpretation {other}"
                )));
            }
        };
        if samples < colours {
            return Err(Error::malformed(format_args!(
                "{name} image has fewer than {colours} samples a pixel"
            )));
        }
        if bits < 8 && samples > 1 {
            return Err(unsupported(format_args!(
                "several {bits}-bit samples a pixel"
            )));
        }
        let class = match file.number(tags, Tag::SampleFormat)? {
            None | Some(1 | 4) => NumberClass::Unsigned,
            Some(2) if bits >= 8 => NumberClass::Signed,
            Some(3) if bits >= 16 => NumberClass::Float,
            Some(2 | 3) => {
                return Err(unsupported(format_args!(
                    "signed or floating-point samples of {bits} bits"
                )));
            }
            Some(_) => return Err(unsupported("complex samples")),
        };
        let is_wide = class != NumberClass::Unsigned || bits > 16;
        let number = NumberType {
            class,
            bytes: bits / 8,
            big_endian: true,
        };
        // 0 is a channel of no stated meaning. Without the tag, an extra sample is alpha.
        let extra = file.number(tags, Tag::ExtraSamples)?.unwrap_or(2);
        let has_alpha =
            samples > colours && extra != 0 && photometric != YCBCR && !(is_wide && colours == 1);
        let channels = colours + usize::from(has_alpha);
        let direct = |channels| Layout::Direct {
            channels,
            deep: bits == 16,
        };
        let indexed = |palette| Model::Plain(Layout::Indexed { bits, palette });
        let model = match photometric {
            WHITE_IS_ZERO | BLACK_IS_ZERO if is_wide => Model::Numbers(number),
            RGB if is_wide && extra != 1 => Model::WideRgb(WideColour::new(number)),
            _ if is_wide => {
                return Err(unsupported(
                    "signed, floating-point or 32-bit samples that are neither grey nor straight RGB",
                ));
            }
            PALETTE if bits > 8 => return Err(unsupported("a palette of 16-bit indices")),
            PALETTE if has_alpha => Model::PaletteAndAlpha(colour_map(file, tags, bits)?),
            PALETTE => indexed(Palette::new(colour_map(file, tags, bits)?)),
            SEPARATED => Model::Cmyk(direct(channels - 1)),
            YCBCR if bits > 8 => return Err(unsupported("YCbCr colour of 16 bits")),
            YCBCR => Model::YCbCr(YCbCr::describe(file, tags)?),
            WHITE_IS_ZERO if bits < 8 => indexed(Palette::new(Palette::greys(bits).rev())),
            WHITE_IS_ZERO => Model::Inverted(direct(channels)),
            _ if bits < 8 => indexed(Palette::new(Palette::greys(bits))),
            _ => Model::Plain(direct(channels)),
        };
        let premultiplied = has_alpha && extra == 1 && photometric != PALETTE;
        Ok(Self {
            model,
            channels,
            sample_bytes: bits / 8,
            has_alpha,
            premultiplied,
        })
    }

    pub(super) fn kind(&self) -> Kind {
        match &self.model {
            Model::Plain(layout) | Model::Inverted(layout) | Model::Cmyk(layout) => layout.kind(),
            Model::Numbers(number) => number.kind(),
            Model::PaletteAndAlpha(_) | Model::YCbCr(_) | Model::WideRgb(_) => Kind::Rgba8,
        }
    }

    /// Fills `row` from the samples that are read, high byte first, and spoils them.
    pub(super) fn unpack(&self, samples: &mut [u8], row: &mut [u8]) -> Result<()> {
        let (size, pixel_bytes) = (self.sample_bytes, self.sample_bytes * self.channels);
        if self.premultiplied {
            (samples.chunks_exact_mut(pixel_bytes)).for_each(|pixel| unpremultiply(pixel, size));
        }
        match &self.model {
            Model::Plain(layout) => layout.unpack(samples, row)?,
            Model::Inverted(layout) => {
                for pixel in samples.chunks_exact_mut(pixel_bytes) {
                    pixel[..size].iter_mut().for_each(|byte| *byte = !*byte);
                }
                layout.unpack(samples, row)?;
            }
            Model::PaletteAndAlpha(colours) => {
                let cells = cast_slice_mut::<u8, u32>(row).iter_mut();
                for (cell, &[index, alpha]) in cells.zip(samples.as_chunks().0) {
                    let colour = colours.get(usize::from(index));
                    let &[red, green, blue, _] = colour.ok_or_else(|| {
                        Error::malformed("the colour map is missing or incomplete")
                    })?;
                    *cell = u32::from_le_bytes([red, green, blue, alpha]);
                }
            }
            Model::Cmyk(layout) => {
                merge_black(samples, self.channels, size);
                layout.unpack(samples, row)?;
            }
            Model::YCbCr(conversion) => conversion.unpack(samples, row),
            Model::Numbers(number) => number.unpack(samples, row)?,
            Model::WideRgb(colour) => colour.unpack(self.channels, samples, row),
        }
        Ok(())
    }
}

/// Writers scale 8-bit colours by 256 or by 257, so only the high byte is theirs for sure. Some do
/// not scale them at all, which shows in a map with no high byte.
fn colour_map(file: &mut File, tags: &Directory, bits: usize) -> Result<Vec<[u8; 4]>> {
    let map = file.numbers(tags, Tag::ColorMap)?;
    let len = map.len() / 3;
    if len == 0 || map.len() % 3 != 0 {
        return Err(Error::malformed("the colour map is missing or incomplete"));
    }
    let shift = if map.iter().all(|&level| level < 256) {
        0
    } else {
        8
    };
    let colour = |index| {
        let [r, g, b] = [0, 1, 2].map(|channel| (map[channel * len + index] >> shift) as u8);
        [r, g, b, 255]
    };
    Ok((0..len.min(1 << bits)).map(colour).collect())
}

fn value(sample: &[u8]) -> u32 {
    sample
        .iter()
        .fold(0, |value, &byte| value << 8 | u32::from(byte))
}

fn store(value: u32, sample: &mut [u8]) {
    sample.copy_from_slice(&value.to_be_bytes()[4 - sample.len()..]);
}

/// Divides each colour sample of `size` bytes by the pixel's alpha, to nearest.
fn unpremultiply(pixel: &mut [u8], size: usize) {
    let (colours, alpha) = pixel.split_at_mut(pixel.len() - size);
    let (alpha, full) = (value(alpha), (1 << (8 * size)) - 1);
    if alpha != 0 && alpha != full {
        for sample in colours.chunks_exact_mut(size) {
            store(rescale(value(sample).min(alpha), alpha, full), sample);
        }
    }
}

/// Rewrites CMYK pixels, with or without alpha, as RGB ones packed from the row's start. Each
/// colour is the light that both its ink and the black let through.
fn merge_black(samples: &mut [u8], channels: usize, size: usize) {
    let full = (1 << (8 * size)) - 1;
    for pixel in 0..samples.len() / (channels * size) {
        let (from, to) = (pixel * channels * size, pixel * (channels - 1) * size);
        let white = full - value(&samples[from + 3 * size..][..size]);
        for at in [0, size, 2 * size] {
            let light = full - value(&samples[from + at..][..size]);
            store(rescale(light, full, white), &mut samples[to + at..][..size]);
        }
        samples.copy_within(from + 4 * size..from + channels * size, to + 3 * size);
    }
}
