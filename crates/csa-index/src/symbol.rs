//! The types that a text can be made of.

use std::fmt::Debug;

mod sealed {
    pub trait Sealed {
        fn from_low_bits(value: u64) -> Self;
    }
}

/// A symbol of a text: `u8`, `u16`, `u32` or `u64`. No value is reserved.
pub trait Symbol: sealed::Sealed + Copy + Ord + Debug + Default + Send + Sync + Into<u64> {}

macro_rules! symbols {
    ($($symbol:ty),*) => {$(
        impl sealed::Sealed for $symbol {
            #[inline]
            fn from_low_bits(value: u64) -> Self {
                value as $symbol
            }
        }

        impl Symbol for $symbol {}
    )*};
}

symbols!(u8, u16, u32, u64);
