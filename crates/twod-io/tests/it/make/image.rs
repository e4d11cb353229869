//! A picture as the samples that a file stores.

use fastrand::Rng;
use twod_grid::Grid;
use twod_io::{Kind, Raster};

#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// Grey or an index, grey and alpha, RGB, or RGBA.
    pub(crate) channels: usize,
    pub(crate) bits: usize,
    pub(crate) samples: Vec<u16>,
    pub(crate) palette: Option<Vec<[u8; 3]>>,
}

/// The channels and bits of every direct form.
const DEPTHS: [(usize, usize); 11] = [
    (1, 1),
    (1, 2),
    (1, 4),
    (1, 8),
    (1, 16),
    (2, 8),
    (2, 16),
    (3, 8),
    (3, 16),
    (4, 8),
    (4, 16),
];
const INDEX_BITS: [usize; 4] = [1, 2, 4, 8];

impl Image {
    /// Half of the pixels repeat the one before, so that there are runs.
    pub(crate) fn random(
        rng: &mut Rng,
        (width, height): (usize, usize),
        channels: usize,
        bits: usize,
    ) -> Self {
        let mut samples = Vec::new();
        for pixel in 0..width * height {
            if pixel > 0 && rng.bool() {
                samples.extend_from_within(samples.len() - channels..);
            } else {
                samples.extend((0..channels).map(|_| rng.u16(..) >> (16 - bits)));
            }
        }
        Self {
            width,
            height,
            channels,
            bits,
            samples,
            palette: None,
        }
    }

    pub(crate) fn with_random_palette(mut self, rng: &mut Rng) -> Self {
        self.palette = Some(
            (0..1 << self.bits)
                .map(|_| [(); 3].map(|()| rng.u8(..)))
                .collect(),
        );
        self
    }

    /// A random image of each direct and each indexed form.
    pub(crate) fn of_every_form(rng: &mut Rng, size: (usize, usize)) -> Vec<Self> {
        let direct = DEPTHS.map(|(channels, bits)| Self::random(rng, size, channels, bits));
        let indexed =
            INDEX_BITS.map(|bits| Self::random(rng, size, 1, bits).with_random_palette(rng));
        [&direct[..], &indexed].concat()
    }

    /// The same picture in every form that holds it exactly.
    pub(crate) fn equals(&self) -> Vec<Self> {
        let direct = DEPTHS.map(|(channels, bits)| self.as_direct(channels, bits));
        let indexed = INDEX_BITS.map(|bits| self.as_indexed(bits));
        let candidates = direct.into_iter().chain(indexed.into_iter().flatten());
        candidates
            .filter(|other| other.pixels().eq(self.pixels()))
            .collect()
    }

    fn as_direct(&self, channels: usize, bits: usize) -> Self {
        let kept: &[usize] = [&[0][..], &[0, 3], &[0, 1, 2], &[0, 1, 2, 3]][channels - 1];
        let samples = (self.pixels())
            .flat_map(|pixel| {
                kept.iter()
                    .map(move |&channel| pixel[channel] >> (16 - bits))
            })
            .collect();
        Self {
            channels,
            bits,
            samples,
            palette: None,
            ..*self
        }
    }

    fn as_indexed(&self, bits: usize) -> Option<Self> {
        let (mut palette, mut samples) = (Vec::new(), Vec::new());
        for [r, g, b, _] in self.pixels() {
            let colour = [r, g, b].map(|sample| sample as u8);
            if !palette.contains(&colour) {
                palette.push(colour);
            }
            samples.push(palette.iter().position(|&known| known == colour)? as u16);
            (palette.len() <= 1 << bits).then_some(())?;
        }
        Some(Self {
            channels: 1,
            bits,
            samples,
            palette: Some(palette),
            ..*self
        })
    }

    pub(crate) fn max(&self) -> u16 {
        u16::MAX >> (16 - self.bits)
    }

    pub(crate) fn at(&self, x: usize, y: usize) -> &[u16] {
        &self.row(y)[x * self.channels..][..self.channels]
    }

    pub(crate) fn row(&self, y: usize) -> &[u16] {
        &self.samples[y * self.width * self.channels..][..self.width * self.channels]
    }

    /// Red, green, blue and alpha in 16 bits.
    pub(crate) fn pixels(&self) -> impl Iterator<Item = [u16; 4]> {
        self.samples.chunks(self.channels).map(|samples| {
            if let Some(palette) = &self.palette {
                let [r, g, b] = palette[usize::from(samples[0])];
                return [r, g, b, 255].map(|sample| u16::from(sample) * 257);
            }
            let full = self.max();
            let pixel = match *samples {
                [v] => [v, v, v, full],
                [v, a] => [v, v, v, a],
                [r, g, b] => [r, g, b, full],
                _ => [samples[0], samples[1], samples[2], samples[3]],
            };
            pixel.map(|sample| sample * (u16::MAX / full))
        })
    }

    pub(crate) fn raster(&self) -> Raster {
        let cell = |pixel: [u16; 4]| pixel.iter().rfold(0, |cell, &v| cell << 16 | u64::from(v));
        let grid = Grid::new(self.pixels().map(cell).collect(), self.width, self.height);
        Raster::new(Kind::Rgba16, grid.unwrap())
    }

    /// `samples` of this depth, from the highest bit on, padded to a byte.
    pub(crate) fn pack(&self, samples: &[u16]) -> Vec<u8> {
        if self.bits == 16 {
            return samples
                .iter()
                .flat_map(|sample| sample.to_be_bytes())
                .collect();
        }
        let byte = |samples: &[u16]| {
            (1..).zip(samples).fold(0, |byte, (i, &sample)| {
                byte | (sample as u8) << (8 - i * self.bits)
            })
        };
        samples.chunks(8 / self.bits).map(byte).collect()
    }

    pub(crate) fn packed_rows(&self) -> Vec<u8> {
        (0..self.height)
            .flat_map(|y| self.pack(self.row(y)))
            .collect()
    }
}
