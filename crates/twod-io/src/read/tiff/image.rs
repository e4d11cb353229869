//! What a directory's tags say about its pixels, checked once.

use super::chunks::Chunks;
use super::colour::{Colour, Model};
use super::directory::{Directory, File, Tag};
use super::predictor::Predictor;
use super::ycbcr::Subsampling;
use crate::error::{Error, Result};
use crate::options::{check_sides, check_size};
use crate::orientation::Orientation;
use crate::profile::ColourProfile;

/// Samples past colour and alpha are skipped, up to this many in all.
const MAX_SAMPLES: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    PackBits,
    Lzw,
    Deflate,
    Zstandard,
    Jpeg,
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
    /// In a pixel. The colour takes the first of them.
    pub(super) samples: usize,
    /// 1, or the number of samples if each has strips or tiles of its own.
    pub(super) planes: usize,
    pub(super) colour: Colour,
    pub(super) subsampling: Option<Subsampling>,
    pub(super) compression: Compression,
    /// The tables that the chunks of a JPEG-compressed image share, as a JPEG file without pixels.
    pub(super) jpeg_tables: Vec<u8>,
    pub(super) predictor: Predictor,
    /// Whether the bits of each stored byte run from the lowest.
    pub(super) bits_reversed: bool,
    pub(super) chunks: Chunks,
    pub(super) orientation: Option<Orientation>,
    pub(super) profile: Option<ColourProfile>,
}

pub(super) fn unsupported(feature: impl std::fmt::Display) -> Error {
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
        let colour = Colour::describe(file, tags, samples, bits, is_fax)?;
        let planar = file.number(tags, Tag::PlanarConfiguration)? == Some(2);
        let planes = if planar { samples } else { 1 };
        let is_jpeg = compression == Compression::Jpeg;
        if is_jpeg && bits != 8 {
            return Err(unsupported(format_args!(
                "JPEG compression of {bits}-bit samples"
            )));
        }
        if is_jpeg && !matches!(samples / planes, 1 | 3 | 4) {
            return Err(unsupported(format_args!(
                "JPEG compression of {samples} samples a pixel"
            )));
        }
        // The JPEG decoder brings colour back to full size itself.
        let subsampling = match colour.model {
            Model::YCbCr(_) if planar || !is_jpeg => Subsampling::describe(file, tags)?,
            _ => None,
        };
        let predictor = predictor(file, tags, compression, bits)?;
        if subsampling.is_some() && (planar || samples > 3 || predictor != Predictor::None) {
            return Err(unsupported(
                "subsampled YCbCr in planes, with extra samples or under a predictor",
            ));
        }
        Ok(Self {
            size,
            bits,
            samples,
            planes,
            colour,
            subsampling,
            compression,
            jpeg_tables: if is_jpeg {
                file.blob(tags, Tag::JpegTables)?.to_vec()
            } else {
                Vec::new()
            },
            predictor,
            bits_reversed: file.number(tags, Tag::FillOrder)? == Some(2),
            chunks: Chunks::locate(file, tags, size, planes)?,
            orientation: file
                .number(tags, Tag::Orientation)?
                .and_then(Orientation::from_tag),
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
        7 => Compression::Jpeg,
        50000 | 34926 => Compression::Zstandard,
        6 => return Err(unsupported("old-style JPEG compression")),
        33003 | 33005 | 34712 => return Err(unsupported("JPEG 2000 compression")),
        34661 => return Err(unsupported("JBIG compression")),
        34676 | 34677 => return Err(unsupported("LogLuv compression")),
        34887 => return Err(unsupported("LERC compression")),
        50002 | 52546 => return Err(unsupported("JPEG XL compression")),
        34925 => return Err(unsupported("LZMA compression")),
        50001 => return Err(unsupported("WebP compression")),
        other => return Err(unsupported(format_args!("compression {other}"))),
    })
}

fn bits(file: &mut File, tags: &Directory) -> Result<usize> {
    let mut sizes = file.numbers(tags, Tag::BitsPerSample)?;
    sizes.dedup();
    match sizes[..] {
        [] => Ok(1),
        [bits @ (1 | 2 | 4 | 8 | 16 | 32 | 64)] => Ok(bits as usize),
        [bits] => Err(unsupported(format_args!("{bits}-bit samples"))),
        _ => Err(unsupported("samples of several sizes")),
    }
}

fn predictor(
    file: &mut File,
    tags: &Directory,
    compression: Compression,
    bits: usize,
) -> Result<Predictor> {
    // Rewriting a file with another compression can leave this tag behind.
    let predicts = !matches!(
        compression,
        Compression::None | Compression::Jpeg | Compression::Fax(_)
    );
    match file.number(tags, Tag::Predictor)?.filter(|_| predicts) {
        None | Some(1) => Ok(Predictor::None),
        // Some writers apply it there and some do not.
        Some(_) if compression == Compression::PackBits => {
            Err(unsupported("a predictor under PackBits"))
        }
        Some(2) if bits >= 8 => Ok(Predictor::Horizontal),
        Some(3) if bits >= 16 => Ok(Predictor::FloatingPoint),
        Some(other) => Err(unsupported(format_args!(
            "predictor {other} on {bits}-bit samples"
        ))),
    }
}
