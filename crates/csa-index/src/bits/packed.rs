//! An array of integers, each as wide as the largest.

use super::{BitWriter, Bits, bit_length};

#[derive(Clone)]
pub(crate) struct Packed {
    bits: Bits,
    width: u32,
}

impl Packed {
    pub(crate) fn new(values: &[u32]) -> Self {
        let width = bit_length(values.iter().fold(0, |all, &value| all | u64::from(value)));
        let mut writer = BitWriter::with_capacity(values.len() * width as usize);
        for &value in values {
            writer.push(value.into(), width);
        }
        let bits = writer.finish();
        Self { bits, width }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> usize {
        self.bits.read(index * self.width as usize, self.width) as usize
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.bits.heap_bytes()
    }
}
