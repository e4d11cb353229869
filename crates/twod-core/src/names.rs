//! The names of the patterns' rows.

use std::ops::Range;

use csa_index::Packed;

use crate::ids::RowId;

/// Names, one after another.
#[derive(Clone, Debug)]
pub(crate) enum Names {
    /// For profile `fast`, whose verification reads names as a slice.
    Plain(Box<[RowId]>),
    /// In the bits that the largest needs.
    Packed(Packed),
}

impl Names {
    pub(crate) fn packed(names: impl Iterator<Item = impl Into<u64>> + Clone) -> Self {
        Self::Packed(Packed::from_values(names.map(Into::into)))
    }

    /// The number of the name at `place`.
    #[inline(always)]
    pub(crate) fn get(&self, place: usize) -> usize {
        match self {
            Self::Plain(names) => names[place].index(),
            Self::Packed(names) => names.get(place),
        }
    }

    #[inline]
    pub(crate) fn rows(&self, places: Range<usize>) -> impl Iterator<Item = RowId> + Clone {
        places.map(|place| RowId::new(self.get(place) as u32))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Plain(names) => size_of_val(&**names),
            Self::Packed(names) => names.heap_bytes(),
        }
    }
}
