//! For each position, what its suffix shares with the one sorted before it, in 3.3 bits a position.

use super::{WORD, places_where};
use crate::bits::{Flags, Packed, RankedBits};

/// The positions are taken in this many passes over the suffix array, so that the table of their
/// predecessors takes half a byte a symbol.
const PASSES: usize = 8;

pub(super) struct PermutedLcp {
    /// Has a one at each LCP plus twice its position. An LCP falls by at most 1 from one position to
    /// the next, so these rise.
    unary: RankedBits,
    /// The positions whose LCP is long enough to matter. On noise they are few.
    long: Flags,
}

impl PermutedLcp {
    /// Takes linear time. An LCP below `least` will read as 0.
    pub(super) fn new(text: &Packed, suffixes: &Packed, least: usize) -> Self {
        let len = text.len();
        let (mut unary, mut long) = (RankedBits::blank(2 * len), Flags::up_to(len));
        let span = len / PASSES + 1;
        let (mut predecessors, mut positions) = (vec![0u32; span], [0; WORD]);
        let mut shared = 0;
        for first in (0..len).step_by(span) {
            let offset_of = |position: u32| position.wrapping_sub(first as u32);
            let mut before = len as u32;
            for entry in (0..len).step_by(WORD) {
                let positions = suffixes.unpack(entry..len, &mut positions);
                for at in places_where(positions, |position| offset_of(position) < span as u32) {
                    let previous = at.checked_sub(1).map_or(before, |at| positions[at]);
                    predecessors[offset_of(positions[at]) as usize] = previous;
                }
                before = positions[positions.len() - 1];
            }
            for (position, &other) in (first..len).zip(&predecessors) {
                if (position - first).is_multiple_of(WORD) {
                    let coming = &predecessors[position - first..];
                    text.prefetch(&coming[..WORD.min(coming.len())]);
                }
                let other = other as usize;
                let most = len - position.max(other);
                shared += text.common_prefix(position + shared, other + shared, most - shared);
                unary.set(shared + 2 * position);
                long.set_if(position, shared >= least);
                shared = shared.saturating_sub(1);
            }
        }
        drop(predecessors);
        Self {
            unary: RankedBits::new(unary),
            long,
        }
    }

    #[inline]
    pub(super) fn get(&self, position: usize) -> u32 {
        if self.long.get(position) {
            (self.unary.select(true, position) - 2 * position) as u32
        } else {
            0
        }
    }
}
