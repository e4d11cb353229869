//! Assembling rows of pixels from strips or tiles, and from planes.

use super::directory::File;
use super::image::{Compression, Image};
use super::stream::Stream;
use crate::error::{Error, Result};
use crate::input::require;
use crate::read::pixels::{Layout, rescale};
use crate::read::{MAX_DEFLATE_RATIO, MAX_LZW_RATIO};
use crate::rows::RowDecoder;

const MAX_PACK_BITS_RATIO: u64 = 64;

/// Holds one row of a stripped image, however tall its strips, or one row of tiles.
pub(super) struct TiffRows<'a> {
    file: &'a mut File,
    image: Image,
    planes: Vec<Plane>,
    /// The bytes of a row of one plane, with the padding of its last tile.
    stride: usize,
    /// A row as the layout takes it, where that is not a row of the only plane.
    merged: Vec<u8>,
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
            _ => 1,
        };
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
        let channels = match image.layout {
            Layout::Direct { channels, .. } => channels,
            Layout::Indexed { .. } => 1,
        };
        let plane = |_| Plane {
            stream: Stream::new(&image),
            band: vec![0; stride * band_rows],
        };
        let merges = image.planes > 1 || channels < image.samples;
        Ok(Self {
            planes: (0..image.planes.min(channels)).map(plane).collect(),
            merged: vec![
                0;
                if merges {
                    image.layout.row_bytes(width)
                } else {
                    0
                }
            ],
            file,
            image,
            stride,
        })
    }

    /// Decodes row `y` of each plane, or the row of tiles that starts there.
    fn fill_bands(&mut self, y: usize) -> Result<()> {
        let (image, chunks) = (&self.image, &self.image.chunks);
        let chunk_bytes = image.plane_bytes(chunks.width);
        let left = image.size.1 - y;
        let rows = if chunks.tiled {
            chunks.height.min(left)
        } else {
            1
        };
        for (index, Plane { stream, band }) in self.planes.iter_mut().enumerate() {
            for column in 0..chunks.across {
                if y.is_multiple_of(chunks.height) {
                    stream.start(self.file, chunks.at(index, column, y))?;
                }
                for row in band.chunks_exact_mut(self.stride).take(rows) {
                    let samples = &mut row[column * chunk_bytes..][..chunk_bytes];
                    stream.read_exact(self.file, samples)?;
                    restore_samples(image, self.file.big_endian, samples);
                }
                if rows == left || (y + rows).is_multiple_of(chunks.height) {
                    stream.finish(self.file)?;
                }
            }
        }
        Ok(())
    }
}

impl RowDecoder for TiffRows<'_> {
    fn read_row(&mut self, y: usize, row: &mut [u8]) -> Result<()> {
        let band_row = if self.image.chunks.tiled {
            y % self.image.chunks.height
        } else {
            0
        };
        if band_row == 0 {
            self.fill_bands(y)?;
        }
        let (image, start) = (&self.image, band_row * self.stride);
        let Layout::Direct { channels, .. } = image.layout else {
            return image.layout.unpack(&self.planes[0].band[start..], row);
        };
        let size = image.bits / 8;
        let samples = if self.merged.is_empty() {
            &mut self.planes[0].band[start..][..self.stride]
        } else {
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
            &mut self.merged
        };
        if image.premultiplied {
            (samples.chunks_exact_mut(channels * size))
                .for_each(|pixel| unpremultiply(pixel, size));
        }
        if image.inverted {
            for pixel in samples.chunks_exact_mut(channels * size) {
                pixel[..size].iter_mut().for_each(|byte| *byte = !*byte);
            }
        }
        image.layout.unpack(samples, row)
    }
}

/// Undoes the predictor in a row of one chunk, and puts the high byte of each sample first.
fn restore_samples(image: &Image, big_endian: bool, row: &mut [u8]) {
    let step = image.samples / image.planes;
    if image.bits == 16 {
        let samples = row.as_chunks_mut::<2>().0;
        if !big_endian {
            samples.iter_mut().for_each(|sample| sample.reverse());
        }
        if image.differenced {
            for at in step..samples.len() {
                let left = u16::from_be_bytes(samples[at - step]);
                samples[at] = u16::from_be_bytes(samples[at])
                    .wrapping_add(left)
                    .to_be_bytes();
            }
        }
    } else if image.differenced {
        match step {
            1 => accumulate::<1>(row),
            3 => accumulate::<3>(row),
            4 => accumulate::<4>(row),
            _ => (step..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - step])),
        }
    }
}

/// Running sums of `N` channels, kept in registers.
fn accumulate<const N: usize>(row: &mut [u8]) {
    let mut sums = [0_u8; N];
    for pixel in row.as_chunks_mut::<N>().0 {
        sums = std::array::from_fn(|channel| sums[channel].wrapping_add(pixel[channel]));
        *pixel = sums;
    }
}

/// Divides each colour sample of `size` bytes by the pixel's alpha, to nearest.
fn unpremultiply(pixel: &mut [u8], size: usize) {
    let value = |bytes: &[u8]| {
        bytes
            .iter()
            .fold(0, |value, &byte| value << 8 | u32::from(byte))
    };
    let (colours, alpha) = pixel.split_at_mut(pixel.len() - size);
    let (alpha, full) = (value(alpha), (1 << (8 * size)) - 1);
    if alpha != 0 && alpha != full {
        for sample in colours.chunks_exact_mut(size) {
            let straight = rescale(value(sample).min(alpha), alpha, full);
            sample.copy_from_slice(&straight.to_be_bytes()[4 - size..]);
        }
    }
}
