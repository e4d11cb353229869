//! A byte that stands for the cells around a pattern's guard.
//!
//! It lies beside the piece's other fields, so most false candidates are rejected without a load
//! from the matcher.

use std::num::NonZeroU8;

use twod_grid::{GridView, Symbol};

use crate::select::Guard;

/// The bytes that are read in each of two rows. That is a whole row of `glyphs`.
const SPAN: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Checksum {
    /// The span starts this many cells to the left of the guard's edge.
    lead: u8,
    /// `None` if the pattern is too small to have one.
    value: Option<NonZeroU8>,
}

impl Checksum {
    pub(super) fn new<T: Symbol>(cells: GridView<'_, T>, guard: Guard) -> Self {
        let last_start = cells.width().checked_sub(SPAN / size_of::<T>());
        let Some(last_start) = last_start.filter(|_| cells.height() > 1) else {
            return Self::default();
        };
        let edge = edge_of(guard);
        let lead = (edge - edge.saturating_sub(1).min(last_start)) as u8;
        let value = Self { lead, value: None }.at(cells, guard, (0, 0));
        Self { lead, value }
    }

    /// Whether the pattern may start at this place of `text`. Only `false` is certain.
    #[inline]
    pub(super) fn allows<T: Symbol>(
        self,
        text: GridView<'_, T>,
        guard: Guard,
        start: (usize, usize),
    ) -> bool {
        self.value.is_none() || self.at(text, guard, start) == self.value
    }

    /// The value for a pattern that starts at `x`, `y`, or `None` if that reaches past the buffer.
    #[inline]
    fn at<T: Symbol>(
        self,
        cells: GridView<'_, T>,
        guard: Guard,
        (x, y): (usize, usize),
    ) -> Option<NonZeroU8> {
        const MIX: u64 = 0x9E37_79B9_7F4A_7C15;
        let top = y + usize::from(guard.row.saturating_sub(1));
        let start = top * cells.stride() + x + edge_of(guard) - usize::from(self.lead);
        let mut hash = 0u64;
        for start in [start, start + cells.stride()] {
            let span = cells.buffer().get(start..start + SPAN / size_of::<T>())?;
            for word in bytemuck::cast_slice::<T, u8>(span).as_chunks().0 {
                hash = (hash.rotate_left(29) ^ u64::from_le_bytes(*word)).wrapping_mul(MIX);
            }
        }
        NonZeroU8::new(((hash >> 56) as u8).max(1))
    }
}

#[inline]
fn edge_of(guard: Guard) -> usize {
    guard.edge.map_or(0, |edge| edge.get().into())
}
