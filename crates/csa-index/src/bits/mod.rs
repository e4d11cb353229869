//! Compact containers of integers. They know nothing of texts.

mod flags;
mod packed;
mod permutation;
mod range_min;
mod ranked;
mod sorted;
mod stream;
mod word;

pub(crate) use flags::Flags;
pub use packed::Packed;
pub(crate) use permutation::Permutation;
pub use range_min::RangeMin;
pub(crate) use ranked::RankedBits;
pub(crate) use sorted::{Sorted, SortedWriter};
pub(crate) use stream::{BitWriter, Bits};
pub(crate) use word::{bit_length, low_mask, select, select_in_two};
