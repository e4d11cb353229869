//! What a directory's tags say about its pixels, checked once.

use super::chunks::Chunks;
use super::directory::{Directory, File, Tag};
use crate::error::{Error, Result};
use crate::options::{check_sides, check_size};
use crate::profile::ColourProfile;
use crate::read::pixels::{Layout, Palette};

/// Samples past colour and alpha are skipped, up to this many in all.
const MAX_SAMPLES: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    PackBits,
    Lzw,
    Deflate,
    Fax(FaxCoding),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FaxCoding {
    ModifiedHuffman,
    Group3,
    Group3TwoDimensional,
    Group4,
}

pub(super) struct Image {
    pub(super) size: (usize, usize),
    pub(super) bits: usize,
    /// In a pixel. The layout takes the first of them.
    pub(super) samples: usize,
    /// 1, or the number of samples if each has strips or tiles of its own.
    pub(super) planes: usize,
    pub(super) layout: Layout,
    /// Whether a direct layout's 0 is white.
    pub(super) inverted: bool,
    pub(super) premultiplied: bool,
    pub(super) compression: Compression,
    /// Whether each sample is stored as its difference from the pixel to its left.
    pub(super) differenced: bool,
    /// Whether the bits of each stored byte run from the lowest.
    pub(super) bits_reversed: bool,
    pub(super) chunks: Chunks,
    pub(super) orientation: u64,
    pub(super) profile: Option<ColourProfile>,
}

fn unsupported(feature: impl std::fmt::Display) -> Error {
    Error::unsupported(format_args!("TIFF with {feature}"))
}

impl Image {
    pub(super) fn describe(file: &mut File, tags: &Directory) -> Result<Self> {
        let compression = compression(file, tags)?;
        let is_fax = matches!(compression, Compression::Fax(_));
        let width = file.required(tags, Tag::ImageWidth)?;
        let height = file.required(tags, Tag::ImageLength)?;
        let size = if is_fax {
            check_sides(width, height)
        } else {
            check_size(width, height)
        }?;
        if file
            .number(tags, Tag::ImageDepth)?
            .is_some_and(|depth| depth > 1)
        {
            return Err(unsupported("a volume of slices"));
        }

        let samples = file.number(tags, Tag::SamplesPerPixel)?.unwrap_or(1);
        if !(1..=MAX_SAMPLES).contains(&samples) {
            return Err(unsupported(format_args!("{samples} samples a pixel")));
        }
        let (samples, bits) = (samples as usize, bits(file, tags)?);
        let default = if is_fax {
            0
        } else {
            1 + u64::from(samples >= 3)
        };
        let photometric = file
            .number(tags, Tag::PhotometricInterpretation)?
            .unwrap_or(default);
        let colours = match photometric {
            0 | 1 | 3 => 1,
            2 if samples >= 3 => 3,
            2 => {
                return Err(Error::malformed(
                    "an RGB image has fewer than 3 samples a pixel",
                ));
            }
            5 => return Err(unsupported("CMYK colour")),
            6 => return Err(unsupported("YCbCr colour")),
            8..=10 => return Err(unsupported("Lab colour")),
            other => {
                return Err(unsupported(format_args!(
                    "photometric interpretation {other}"
                )));
            }
        };
        // 0 is a channel of no stated meaning. Without the tag, an extra sample is alpha.
        let extra = file.number(tags, Tag::ExtraSamples)?.unwrap_or(2);
        let alpha = samples > colours && extra != 0;
        let indexed = |palette| Layout::Indexed { bits, palette };
        let layout = match photometric {
            3 if samples > 1 || bits > 8 => {
                return Err(unsupported("a palette and alpha or 16-bit indices"));
            }
            3 => indexed(colour_map(file, tags, bits)?),
            _ if bits >= 8 => Layout::Direct {
                channels: colours + usize::from(alpha),
                deep: bits == 16,
            },
            _ if samples > 1 => {
                return Err(unsupported(format_args!(
                    "several {bits}-bit samples a pixel"
                )));
            }
            0 => indexed(Palette::new(Palette::greys(bits).rev())),
            _ => indexed(Palette::new(Palette::greys(bits))),
        };

        // Rewriting a file without compression can leave this tag behind.
        let predicts = !is_fax && compression != Compression::None;
        let differenced = match file.number(tags, Tag::Predictor)?.filter(|_| predicts) {
            None | Some(1) => false,
            // Some writers apply it there and some do not.
            Some(_) if compression == Compression::PackBits => {
                return Err(unsupported("a predictor under PackBits"));
            }
            Some(2) if bits >= 8 => true,
            Some(other) => {
                return Err(unsupported(format_args!(
                    "predictor {other} on {bits}-bit samples"
                )));
            }
        };
        let planar = file.number(tags, Tag::PlanarConfiguration)? == Some(2);
        let planes = if planar { samples } else { 1 };
        Ok(Self {
            size,
            bits,
            samples,
            planes,
            inverted: photometric == 0 && bits >= 8,
            premultiplied: alpha && extra == 1,
            layout,
            compression,
            differenced,
            bits_reversed: file.number(tags, Tag::FillOrder)? == Some(2),
            chunks: Chunks::locate(file, tags, size, planes)?,
            orientation: file.number(tags, Tag::Orientation)?.unwrap_or(1),
            profile: ColourProfile::from_icc(file.blob(tags, Tag::IccProfile)?),
        })
    }

    /// The bytes of `width` pixels in one plane.
    pub(super) fn plane_bytes(&self, width: usize) -> usize {
        (width * (self.samples / self.planes)).div_ceil(8 / self.bits.min(8))
            * self.bits.div_ceil(8)
    }
}

fn compression(file: &mut File, tags: &Directory) -> Result<Compression> {
    const TWO_DIMENSIONAL: u64 = 1;
    Ok(match file.number(tags, Tag::Compression)?.unwrap_or(1) {
        1 => Compression::None,
        2 => Compression::Fax(FaxCoding::ModifiedHuffman),
        3 => match file.number(tags, Tag::T4Options)?.unwrap_or(0) & TWO_DIMENSIONAL {
            0 => Compression::Fax(FaxCoding::Group3),
            _ => Compression::Fax(FaxCoding::Group3TwoDimensional),
        },
        4 => Compression::Fax(FaxCoding::Group4),
        5 => Compression::Lzw,
        8 | 32946 => Compression::Deflate,
        32773 => Compression::PackBits,
        6 | 7 => return Err(unsupported("JPEG compression")),
        34925 => return Err(unsupported("LZMA compression")),
        50000 => return Err(unsupported("Zstandard compression")),
        50001 => return Err(unsupported("WebP compression")),
        other => return Err(unsupported(format_args!("compression {other}"))),
    })
}

fn bits(file: &mut File, tags: &Directory) -> Result<usize> {
    match file.number(tags, Tag::SampleFormat)? {
        None | Some(1 | 4) => {}
        Some(2) => return Err(unsupported("signed samples")),
        Some(_) => return Err(unsupported("floating-point or complex samples")),
    }
    let mut sizes = file.numbers(tags, Tag::BitsPerSample)?;
    sizes.dedup();
    match sizes[..] {
        [] => Ok(1),
        [bits @ (1 | 2 | 4 | 8 | 16)] => Ok(bits as usize),
        [bits] => Err(unsupported(format_args!("{bits}-bit samples"))),
        _ => Err(unsupported("samples of several sizes")),
    }
}

/// Writers scale 8-bit colours by 256 or by 257, so only the high byte is theirs for sure.
fn colour_map(file: &mut File, tags: &Directory, bits: usize) -> Result<Palette> {
    let map = file.numbers(tags, Tag::ColorMap)?;
    let len = map.len() / 3;
    if len == 0 || map.len() % 3 != 0 {
        return Err(Error::malformed("the colour map is missing or incomplete"));
    }
    Ok(Palette::new((0..len.min(1 << bits)).map(|index| {
        let [r, g, b] = [0, 1, 2].map(|channel| (map[channel * len + index] >> 8) as u8);
        [r, g, b, 255]
    })))
}
