//! Assembling rows of pixels from strips or tiles, and from planes.

use super::colour::{Colour, Model};
use super::directory::File;
use super::image::{Compression, Image};
use super::predictor::RowCoding;
use super::stream::Stream;
use crate::error::{Error, Result};
use crate::input::require;
use crate::read::{MAX_DEFLATE_RATIO, MAX_LZW_RATIO};
use crate::rows::RowDecoder;

const MAX_PACK_BITS_RATIO: u64 = 64;
/// A block of 128 KiB takes four bytes or more.
const MAX_ZSTANDARD_RATIO: u64 = 32 << 10;
/// A block of 8x8 pixels takes a bit or more, and its colour may be shared with others.
const MAX_JPEG_RATIO: u64 = 64 * 8 * 4;
/// Subsampled colour saves up to 30 of every 48 bytes.
const MAX_SUBSAMPLING_RATIO: u64 = 3;

/// Holds one row of a stripped image, however tall its strips, or one row of tiles.
pub(super) struct TiffRows<'a> {
    file: &'a mut File,
    image: Image,
    planes: Vec<Plane>,
    /// The bytes of a row of one plane, with the padding of its last tile.
    stride: usize,
    /// The samples of a row that are read, where those are not a row of the only plane.
    merged: Vec<u8>,
    /// A row of subsampled blocks, or of bytes that the predictor has regrouped.
    scratch: Vec<u8>,
}

struct Plane {
    stream: Stream,
    band: Vec<u8>,
}

impl<'a> TiffRows<'a> {
    pub(super) fn new(file: &'a mut File, image: Image) -> Result<Self> {
        let (chunks, (width, height)) = (&image.chunks, image.size);
        if chunks.across > 1 && !(chunks.width * image.bits).is_multiple_of(8) {
            return Err(Error::unsupported("TIFF with tiles that end within a byte"));
        }
        let stride = file
            .memory
            .check("a row", &[image.plane_bytes(chunks.width), chunks.across])?;
        let ratio = match image.compression {
            Compression::PackBits => MAX_PACK_BITS_RATIO,
            Compression::Lzw => MAX_LZW_RATIO,
            Compression::Deflate => MAX_DEFLATE_RATIO,
            Compression::Zstandard => MAX_ZSTANDARD_RATIO,
            Compression::Jpeg => MAX_JPEG_RATIO,
            _ => 1,
        } * image.subsampling.map_or(1, |_| MAX_SUBSAMPLING_RATIO);
        let expanded = stride as u64 * height as u64 * image.planes as u64;
        require(Some(chunks.total_bytes()), expanded / ratio, image.size)?;

        let band_rows = if chunks.tiled {
            chunks.height.min(height)
        } else {
            1
        };
        file.memory.check(
            "the rows being decoded",
            &[stride, band_rows + 1, image.planes],
        )?;
        let channels = image.colour.channels;
        let plane = |_| Plane {
            stream: Stream::new(&image),
            band: vec![0; stride * band_rows],
        };
        let merges = image.planes > 1 || channels < image.samples;
        let merged_bytes = if merges {
            width * channels * image.bits / 8
        } else {
            0
        };
        let mut rows = Self {
            planes: (0..image.planes.min(channels)).map(plane).collect(),
            merged: vec![0; merged_bytes],
            scratch: Vec::new(),
            file,
            image,
            stride,
        };
        if matches!(rows.image.colour.model, Model::WideRgb(_)) {
            rows.learn_colour_scale()?;
        }
        Ok(rows)
    }

    /// Shows every sample to a colour model that has to find their scale. This takes a pass.
    fn learn_colour_scale(&mut self) -> Result<()> {
        let (width, height) = self.image.size;
        let len = width * self.image.colour.channels * self.image.bits / 8;
        (0..height).try_for_each(|y| match self.samples(y)? {
            (
                Colour {
                    model: Model::WideRgb(colour),
                    ..
                },
                samples,
            ) => colour.see(&samples[..len]),
            _ => Ok(()),
        })
    }

    /// Decodes row `y` of each plane, or the row of tiles that starts there.
    fn fill_bands(&mut self, y: usize) -> Result<()> {
        let (image, chunks) = (&self.image, &self.image.chunks);
        let chunk_bytes = image.plane_bytes(chunks.width);
        let left = image.size.1 - y;
        let coding = RowCoding {
            predictor: image.predictor,
            sample_bytes: image.bits / 8,
            samples_per_pixel: image.samples / image.planes,
            big_endian: self.file.big_endian,
        };
        let rows = if chunks.tiled {
            chunks.height.min(left)
        } else {
            1
        };
        for (index, Plane { stream, band }) in self.planes.iter_mut().enumerate() {
            for column in 0..chunks.across {
                if y.is_multiple_of(chunks.height) {
                    stream.start(self.file, image, chunks.at(index, column, y))?;
                }
                for (y, row) in (y..y + rows).zip(band.chunks_exact_mut(self.stride)) {
                    let samples = &mut row[column * chunk_bytes..][..chunk_bytes];
                    let Some(subsampling) = image.subsampling else {
                        stream.read_exact(self.file, samples)?;
                        coding.restore(samples, &mut self.scratch);
                        continue;
                    };
                    let y_in_block = y % chunks.height % subsampling.height;
                    if y_in_block == 0 {
                        self.scratch.resize(subsampling.row_bytes(chunks.width), 0);
                        stream.read_exact(self.file, &mut self.scratch)?;
                    }
                    subsampling.expand(&self.scratch, y_in_block, samples);
                }
                if rows == left || (y + rows).is_multiple_of(chunks.height) {
                    stream.finish(self.file)?;
                }
            }
        }
        Ok(())
    }

    /// The samples of row `y` that are read, with the channels of each pixel together.
    fn samples(&mut self, y: usize) -> Result<(&mut Colour, &mut [u8])> {
        let chunks = &self.image.chunks;
        let band_row = if chunks.tiled { y % chunks.height } else { 0 };
        if band_row == 0 {
            self.fill_bands(y)?;
        }
        let (image, start) = (&mut self.image, band_row * self.stride);
        if self.merged.is_empty() {
            return Ok((
                &mut image.colour,
                &mut self.planes[0].band[start..][..self.stride],
            ));
        }
        let (channels, size) = (image.colour.channels, image.bits / 8);
        let taken = channels / self.planes.len() * size;
        for (index, plane) in self.planes.iter().enumerate() {
            let pixels = plane.band[start..].chunks_exact(image.plane_bytes(1));
            for (merged, pixel) in self.merged.chunks_exact_mut(channels * size).zip(pixels) {
                match taken {
                    1 => merged[index] = pixel[0],
                    _ => merged[index * size..][..taken].copy_from_slice(&pixel[..taken]),
                }
            }
        }
        Ok((&mut image.colour, &mut self.merged))
    }
}

impl RowDecoder for TiffRows<'_> {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        let (colour, samples) = self.samples(y)?;
        colour.unpack(samples, row)
    }
}
