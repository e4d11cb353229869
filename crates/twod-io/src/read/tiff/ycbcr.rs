//! YCbCr colour: its conversion to RGB, and rows whose colour is stored once for several pixels.

use super::directory::{Directory, File, Tag};
use super::image::unsupported;
use crate::error::Result;
use crate::read::pixels::map;

/// The shares of red, green and blue in brightness, and the levels of black and white or of no
/// colour and full colour in each channel, where a file does not state them. They are JPEG's.
const DEFAULT_SHARES: [f64; 3] = [0.299, 0.587, 0.114];
const DEFAULT_LEVELS: [f64; 6] = [0.0, 255.0, 128.0, 255.0, 128.0, 255.0];
/// The tables are in fixed point, as libjpeg's are.
const FRACTION_BITS: u32 = 16;

pub(super) struct YCbCr {
    /// What each level of each channel adds to red, green and blue.
    terms: Box<[[[i64; 3]; 256]; 3]>,
}

impl YCbCr {
    pub(super) fn describe(file: &mut File, tags: &Directory) -> Result<Self> {
        let [red, green, blue] = file
            .fractions(tags, Tag::YCbCrCoefficients)?
            .unwrap_or(DEFAULT_SHARES);
        let levels = file
            .fractions(tags, Tag::ReferenceBlackWhite)?
            .unwrap_or(DEFAULT_LEVELS);
        let (from_blue, from_red) = (2.0 - 2.0 * blue, 2.0 - 2.0 * red);
        let weights = [
            [1.0; 3],
            [0.0, -from_blue * blue / green, from_blue],
            [from_red, -from_red * red / green, 0.0],
        ];
        let term = |channel: usize, level: usize| {
            let (zero, full) = (levels[2 * channel], levels[2 * channel + 1]);
            let value = (level as f64 - zero) * [255.0, 127.0, 127.0][channel] / (full - zero);
            // The cast saturates, so tags that make no sense cannot overflow a sum.
            weights[channel].map(|weight| {
                i64::from(((weight * f64::from(1 << FRACTION_BITS)).round() * value) as i32)
            })
        };
        let terms =
            std::array::from_fn(|channel| std::array::from_fn(|level| term(channel, level)));
        Ok(Self {
            terms: Box::new(terms),
        })
    }

    pub(super) fn unpack(&self, samples: &[u8], row: &mut [u8]) {
        map(samples, row, |levels: [u8; 3]| {
            let [y, cb, cr] =
                [0, 1, 2].map(|channel| self.terms[channel][usize::from(levels[channel])]);
            let [red, green, blue] = [0, 1, 2].map(|at| {
                let sum = y[at] + cb[at] + cr[at] + (1 << (FRACTION_BITS - 1));
                (sum >> FRACTION_BITS).clamp(0, 255) as u8
            });
            u32::from_le_bytes([red, green, blue, 255])
        });
    }
}

/// The size of a block of pixels that share one colour. A block is stored as the brightness of each
/// of its pixels, and then Cb and Cr.
#[derive(Clone, Copy)]
pub(super) struct Subsampling {
    width: usize,
    pub(super) height: usize,
}

impl Subsampling {
    pub(super) fn describe(file: &mut File, tags: &Directory) -> Result<Option<Self>> {
        match file.numbers(tags, Tag::YCbCrSubSampling)?[..] {
            [1, 1] => Ok(None),
            [] => Ok(Some(Self {
                width: 2,
                height: 2,
            })),
            [width @ (1 | 2 | 4), height @ (1 | 2 | 4)] => Ok(Some(Self {
                width: width as usize,
                height: height as usize,
            })),
            _ => Err(unsupported("YCbCr subsampling other than by 1, 2 or 4")),
        }
    }

    fn block_bytes(self) -> usize {
        self.width * self.height + 2
    }

    /// The bytes of a row of blocks that covers `width` pixels.
    pub(super) fn row_bytes(self, width: usize) -> usize {
        width.div_ceil(self.width) * self.block_bytes()
    }

    /// Fills `samples` with the pixels, of three samples each, in row `y` of a row of blocks.
    pub(super) fn expand(self, blocks: &[u8], y: usize, samples: &mut [u8]) {
        let groups = samples.as_chunks_mut::<3>().0.chunks_mut(self.width);
        for (pixels, block) in groups.zip(blocks.chunks_exact(self.block_bytes())) {
            let (brightness, colour) = block.split_at(block.len() - 2);
            for (pixel, &level) in pixels.iter_mut().zip(&brightness[y * self.width..]) {
                *pixel = [level, colour[0], colour[1]];
            }
        }
    }
}
