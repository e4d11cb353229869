//! Packing a row of samples into cells.

use std::fmt::Display;

use bytemuck::{AnyBitPattern, cast_slice_mut, pod_read_unaligned};
use fearless_simd::{Level, dispatch, prelude::*};
use twod::Symbol;
use twod_io::Kind;

use super::format::{Format, Sample};
use super::invalid;
use crate::error::Result;

impl Format {
    /// Fills `cells`, the bytes of an aligned row of cells of this format's kind, from the samples of
    /// as many pixels. Fails at a colour channel that is out of range.
    pub(crate) fn pack(self, samples: &[u8], cells: &mut [u8]) -> Result<()> {
        if self.samples_are_cells() {
            cells.copy_from_slice(samples);
            return Ok(());
        }
        match self.sample {
            Sample::U8 if self.channels > 2 => self.pack_bytes(Level::new(), samples, cells),
            Sample::U8 => self.pack_levels(samples, cells, |level: u8| Ok(level.into())),
            Sample::U16 => self.pack_levels(samples, cells, Ok::<u16, _>),
            Sample::Bool | Sample::ByteFlag => {
                let truth = if self.holds_numbers() { 1 } else { 255 };
                self.pack_levels(samples, cells, |flag: u8| Ok(u16::from(flag != 0) * truth))
            }
            Sample::U32 | Sample::Character => self.pack_integers::<u32>(samples, cells),
            Sample::U64 => self.pack_integers::<u64>(samples, cells),
            Sample::I8 => self.pack_integers::<i8>(samples, cells),
            Sample::I16 => self.pack_integers::<i16>(samples, cells),
            Sample::I32 => self.pack_integers::<i32>(samples, cells),
            Sample::I64 => self.pack_integers::<i64>(samples, cells),
            Sample::F32 => self.pack_floats::<f32>(samples, cells),
            Sample::F64 => self.pack_floats::<f64>(samples, cells),
        }
    }

    fn holds_numbers(self) -> bool {
        self.is_array && self.channels == 1
    }

    fn pack_integers<S>(self, samples: &[u8], cells: &mut [u8]) -> Result<()>
    where
        S: AnyBitPattern + Into<i128> + Display,
    {
        if self.holds_numbers() {
            map_numbers(samples, cells, |number: S| number.into() as u64);
            return Ok(());
        }
        self.pack_levels(samples, cells, |level: S| match level.into() {
            level @ 0..=255 => Ok(level as u16),
            _ => Err(out_of_range(level, "255")),
        })
    }

    fn pack_floats<S: AnyBitPattern + Into<f64>>(
        self,
        samples: &[u8],
        cells: &mut [u8],
    ) -> Result<()> {
        if self.holds_numbers() {
            map_numbers(samples, cells, |number: S| Kind::float_cell(number.into()));
            return Ok(());
        }
        self.pack_levels(samples, cells, |level: S| match level.into() {
            level @ 0.0..=1.0 => Ok((level * f64::from(u16::MAX) + 0.5) as u16),
            level => Err(out_of_range(level, "1")),
        })
    }

    /// The general way for pixels. `level` gives a sample at the depth of the cells.
    #[inline]
    fn pack_levels<S: AnyBitPattern>(
        self,
        samples: &[u8],
        cells: &mut [u8],
        level: impl Fn(S) -> Result<u16>,
    ) -> Result<()> {
        match (self.channels, self.sample.is_deep()) {
            (1, false) => self.pack_pixels::<S, u8>(samples, cells, 8, level),
            (1, true) => self.pack_pixels::<S, u16>(samples, cells, 16, level),
            (_, false) => self.pack_pixels::<S, u32>(samples, cells, 8, level),
            (_, true) => self.pack_pixels::<S, u64>(samples, cells, 16, level),
        }
    }

    /// Makes an RGBA cell of `bits` a channel for each pixel. A grey cell keeps its lowest channel.
    #[inline]
    fn pack_pixels<S: AnyBitPattern, T: Symbol>(
        self,
        samples: &[u8],
        cells: &mut [u8],
        bits: u32,
        level: impl Fn(S) -> Result<u16>,
    ) -> Result<()> {
        let [red, green, blue] = self.colour_places();
        let pixels = samples.chunks_exact(self.pixel_bytes());
        for (cell, pixel) in cast_slice_mut::<u8, T>(cells).iter_mut().zip(pixels) {
            let channel = |place: usize| {
                let bytes = &pixel[place * size_of::<S>()..][..size_of::<S>()];
                level(pod_read_unaligned(bytes)).map(u64::from)
            };
            let alpha = match self.has_alpha {
                true => channel(self.channels - 1)?,
                false => (1 << bits) - 1,
            };
            let colour = channel(red)? | channel(green)? << bits | channel(blue)? << (2 * bits);
            *cell = T::from_low_bits(colour | alpha << (3 * bits));
        }
        Ok(())
    }

    /// The channels that hold red, green and blue.
    fn colour_places(self) -> [usize; 3] {
        match (self.channels, self.is_bgr) {
            (1 | 2, _) => [0; 3],
            (_, false) => [0, 1, 2],
            (_, true) => [2, 1, 0],
        }
    }

    /// Pixels of three or four bytes, which are shuffled a vector at a time.
    fn pack_bytes(self, level: Level, samples: &[u8], cells: &mut [u8]) -> Result<()> {
        let done = match cfg!(target_endian = "little") {
            true => dispatch!(level, simd => self.shuffle(simd, samples, cells)),
            false => 0,
        };
        let (samples, cells) = (&samples[done * self.channels..], &mut cells[done * 4..]);
        self.pack_levels(samples, cells, |level: u8| Ok(level.into()))
    }

    /// Packs as many pixels as whole vectors can be loaded for, and gives their number.
    #[inline(always)]
    fn shuffle<S: Simd>(self, simd: S, samples: &[u8], cells: &mut [u8]) -> usize {
        let [red, green, blue] = self.colour_places();
        let (len, pixels) = (S::u8s::LEN, S::u8s::LEN / 4);
        let source = |byte: usize| byte / 4 * self.channels + [red, green, blue, 3][byte % 4];
        let order = S::u8s::from_fn(simd, |byte| source(byte) as u8);
        let is_made_opaque = |byte: usize| byte % 4 == 3 && !self.has_alpha;
        let opaque = S::u8s::from_fn(simd, |byte| u8::from(is_made_opaque(byte)) * u8::MAX);
        let mut done = 0;
        for target in cells.chunks_exact_mut(len) {
            let Some(bytes) = samples[done * self.channels..].get(..len) else {
                break;
            };
            (S::u8s::from_slice(simd, bytes).swizzle_dyn(order) | opaque).store_slice(target);
            done += pixels;
        }
        done
    }
}

#[inline]
fn map_numbers<S: AnyBitPattern>(samples: &[u8], cells: &mut [u8], cell: impl Fn(S) -> u64) {
    let numbers = samples.chunks_exact(size_of::<S>());
    for (target, bytes) in cast_slice_mut::<u8, u64>(cells).iter_mut().zip(numbers) {
        *target = cell(pod_read_unaligned(bytes));
    }
}

#[cold]
fn out_of_range(level: impl Display, most: &str) -> crate::Error {
    invalid(format_args!(
        "a colour channel is {level}, outside 0 to {most}: convert the samples to 8 or 16 unsigned bits"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Layout::*;

    #[test]
    fn every_vector_width_packs_like_the_plain_loop() {
        let mut levels = vec![Level::fallback(), Level::baseline(), Level::new()];
        #[cfg(target_arch = "x86_64")]
        levels.extend(Level::new().as_avx2().map(|avx2| avx2.level()));
        for layout in [Rgb8, Bgr8, Rgba8, Bgra8, Bgrx8] {
            let format = Format::from(layout);
            for width in 0..70 {
                let samples: Vec<u8> = (0..width * format.channels).map(|at| at as u8).collect();
                let mut plain = vec![0u32; width];
                let level = |level: u8| Ok(level.into());
                (format.pack_levels(&samples, cast_slice_mut(&mut plain), level)).unwrap();
                for &level in &levels {
                    let mut cells = vec![0u32; width];
                    (format.pack_bytes(level, &samples, cast_slice_mut(&mut cells))).unwrap();
                    assert_eq!(cells, plain, "{layout:?} {width} {level:?}");
                }
            }
        }
    }
}
