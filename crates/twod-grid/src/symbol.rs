//! The types that a searched cell can have.

use std::fmt::Debug;
use std::hash::Hash;

mod sealed {
    pub trait Sealed: bytemuck::Pod {}
}

/// A cell that can be searched: `u8`, `u16`, `u32` or `u64`. No value is reserved.
pub trait Symbol:
    sealed::Sealed + Copy + Ord + Hash + Debug + Default + Send + Sync + Into<u64>
{
    /// The cell with the low bits of `value`.
    fn from_low_bits(value: u64) -> Self;

    /// The cell's value.
    #[inline]
    fn to_u64(self) -> u64 {
        self.into()
    }
}

macro_rules! symbols {
    ($($cell:ty),*) => {$(
        impl sealed::Sealed for $cell {}

        impl Symbol for $cell {
            #[inline]
            fn from_low_bits(value: u64) -> Self {
                value as $cell
            }
        }
    )*};
}

symbols!(u8, u16, u32, u64);
