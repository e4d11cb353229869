//! Short cuts for the root's edges, which most steps of most searches look at.

use alloc::{vec, vec::Vec};

use crate::{State, vec_bytes};

/// The direct table may always cover this many symbols, so bytes never need a hash at the root.
const DIRECT_FLOOR: u64 = 256;
/// Further symbols that the direct table may cover for each edge.
const DIRECT_PER_EDGE: u64 = 4;
/// With 16 filter bits an edge or more, about 1 absent symbol in 16 or fewer reaches the hash table.
const EDGES_PER_FILTER_WORD: usize = 4;

/// A direct table for small symbols and a bit filter for the rest.
#[derive(Clone, Debug)]
pub(crate) struct RootIndex {
    direct: Vec<State>,
    /// Its length is a power of two. A set bit may outlive its edge.
    filter: Vec<u64>,
}

impl RootIndex {
    pub(crate) fn new(edges: &[(u64, State)]) -> Self {
        let bound = DIRECT_FLOOR + DIRECT_PER_EDGE * edges.len() as u64;
        let symbols = || edges.iter().map(|&(symbol, _)| symbol);
        // Covering only some of the edges would make the choice of path unpredictable.
        let covered = symbols()
            .max()
            .filter(|&top| top < bound)
            .map_or(0, |top| top + 1);
        let mut index = Self {
            direct: vec![State::START; covered as usize],
            filter: vec![0; (edges.len() / EDGES_PER_FILTER_WORD + 1).next_power_of_two()],
        };
        for &(symbol, child) in edges {
            index.set(symbol, child);
        }
        index
    }

    /// Records the root's child for `symbol`; `State::START` records that there is none.
    pub(crate) fn set(&mut self, symbol: u64, child: State) {
        if symbol < self.direct.len() as u64 {
            self.direct[symbol as usize] = child;
        } else {
            let (word, bit) = self.filter_bit(symbol);
            self.filter[word] |= bit;
        }
    }

    /// Where `symbol` leads from the root, or `None` if only the hash table can tell.
    #[inline]
    pub(crate) fn get(&self, symbol: u64) -> Option<State> {
        if symbol < self.direct.len() as u64 {
            return Some(self.direct[symbol as usize]);
        }
        let (word, bit) = self.filter_bit(symbol);
        (self.filter[word] & bit == 0).then_some(State::START)
    }

    #[inline]
    fn filter_bit(&self, symbol: u64) -> (usize, u64) {
        let mixed = symbol.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (
            (mixed >> 32) as usize & (self.filter.len() - 1),
            1 << (mixed >> 58),
        )
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.direct) + vec_bytes(&self.filter)
    }
}
