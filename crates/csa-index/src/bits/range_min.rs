//! The least value in any range of a packed array.

use std::ops::Range;

use super::Packed;

const FAN_OUT: usize = 8;

/// The values, then the minima of each eight of them, and so on upwards.
#[derive(Clone, Debug)]
pub struct RangeMin(Box<[Packed]>);

impl RangeMin {
    /// Packs `values`, in linear time.
    pub fn new(mut values: Vec<u32>) -> Self {
        let mut layers = vec![Packed::new(&values)];
        while values.len() > 2 * FAN_OUT {
            let minima = values.chunks(FAN_OUT).filter_map(|part| part.iter().min());
            values = minima.copied().collect();
            layers.push(Packed::new(&values));
        }
        Self(layers.into_boxed_slice())
    }

    /// The minimum of a range that is not empty, in time logarithmic in its length.
    pub fn min(&self, Range { mut start, mut end }: Range<usize>) -> usize {
        let mut least = usize::MAX;
        for layer in &self.0 {
            let lower = |least: usize, index: usize| least.min(layer.get(index));
            if end - start <= 2 * FAN_OUT {
                return (start..end).fold(least, lower);
            }
            let (first, after) = (start.div_ceil(FAN_OUT), end / FAN_OUT);
            let edges = (start..first * FAN_OUT).chain(after * FAN_OUT..end);
            least = edges.fold(least, lower);
            (start, end) = (first, after);
        }
        least
    }

    /// The heap that it keeps.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0) + self.0.iter().map(Packed::heap_bytes).sum::<usize>()
    }
}
