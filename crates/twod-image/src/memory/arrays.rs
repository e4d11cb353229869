//! The arrays of the `ndarray` crate.

use std::ops::Range;

use ndarray::{ArrayBase, ArrayView2, ArrayView3, Axis, Data, Ix2, Ix3, Slice};

use super::format::{Format, Sample};
use super::{Image, Samples};

mod sealed {
    pub trait Sealed: bytemuck::NoUninit + Send + Sync {
        const SAMPLE: super::Sample;
    }
}

/// An element of an array that can be searched: `bool`, a float, or an integer of up to 64 bits.
pub trait Element: sealed::Sealed {}

macro_rules! elements {
    ($($element:ty => $sample:expr),*) => {$(
        impl sealed::Sealed for $element {
            const SAMPLE: Sample = $sample;
        }

        impl Element for $element {}
    )*};
}

elements!(
    bool => Sample::Bool, f32 => Sample::F32, f64 => Sample::F64,
    u8 => Sample::U8, u16 => Sample::U16, u32 => Sample::U32, u64 => Sample::U64,
    i8 => Sample::I8, i16 => Sample::I16, i32 => Sample::I32, i64 => Sample::I64,
    usize => if usize::BITS == 64 { Sample::U64 } else { Sample::U32 },
    isize => if isize::BITS == 64 { Sample::I64 } else { Sample::I32 }
);

impl<T: Element> Samples for ArrayView3<'_, T> {
    fn row<'s>(&'s self, y: usize, columns: Range<usize>, spare: &'s mut Vec<u8>) -> &'s [u8] {
        let row = self.index_axis(Axis(0), y);
        let pixels = row.slice_axis_move(Axis(0), Slice::from(columns));
        if let Some(samples) = pixels.to_slice() {
            return bytemuck::cast_slice(samples);
        }
        // Channel by channel, so that the inner loop is the long one.
        let size = size_of::<T>();
        spare.resize(pixels.len() * size, 0);
        for (channel, samples) in pixels.columns().into_iter().enumerate() {
            let targets = spare.chunks_exact_mut(pixels.ncols() * size);
            for (target, sample) in targets.zip(samples) {
                target[channel * size..][..size].copy_from_slice(bytemuck::bytes_of(sample));
            }
        }
        spare
    }

    fn rows_in_place(&self) -> Option<(&[u8], usize)> {
        let (_, width, channels) = self.dim();
        let bytes = bytemuck::cast_slice(self.as_slice()?);
        Some((bytes, width * channels * size_of::<T>()))
    }
}

impl<'a, T: Element> From<ArrayView3<'a, T>> for Image<'a> {
    fn from(array: ArrayView3<'a, T>) -> Self {
        let (height, width, channels) = array.dim();
        let format = Format {
            is_array: true,
            ..Format::new(T::SAMPLE, channels)
        };
        Self::of(array, (width, height), format)
    }
}

impl<'a, T: Element> From<ArrayView2<'a, T>> for Image<'a> {
    fn from(array: ArrayView2<'a, T>) -> Self {
        array.insert_axis(Axis(2)).into()
    }
}

impl<'a, T: Element, S: Data<Elem = T>> From<&'a ArrayBase<S, Ix3, T>> for Image<'a> {
    fn from(array: &'a ArrayBase<S, Ix3, T>) -> Self {
        array.view().into()
    }
}

impl<'a, T: Element, S: Data<Elem = T>> From<&'a ArrayBase<S, Ix2, T>> for Image<'a> {
    fn from(array: &'a ArrayBase<S, Ix2, T>) -> Self {
        array.view().into()
    }
}
