//! A set of states that numbers its members, so that only members pay for a table entry.

use alloc::vec::Vec;

use crate::{State, vec_bytes};

#[derive(Clone, Copy, Debug)]
struct Block {
    bits: u32,
    marked_before: u32,
}

/// Two bits a state.
#[derive(Clone, Debug)]
pub struct Marks {
    blocks: Vec<Block>,
}

impl Marks {
    /// The marked ones among the first `states` states.
    pub fn new(states: u32, mut is_marked: impl FnMut(State) -> bool) -> Self {
        let mut marked = 0;
        let block = |first: u32| {
            let bits = (first..states.min(first + u32::BITS)).fold(0u32, |bits, state| {
                bits | u32::from(is_marked(State(state))) << (state - first)
            });
            let marked_before = marked;
            marked += bits.count_ones();
            Block {
                bits,
                marked_before,
            }
        };
        let blocks = (0..states).step_by(u32::BITS as usize).map(block).collect();
        Self { blocks }
    }

    /// How many marked states come before `state`.
    #[inline]
    pub fn before(&self, state: State) -> usize {
        let block = self.blocks[(state.0 / u32::BITS) as usize];
        let earlier = block.bits & ((1 << (state.0 % u32::BITS)) - 1);
        (block.marked_before + earlier.count_ones()) as usize
    }

    /// The heap that the set keeps.
    pub fn heap_bytes(&self) -> usize {
        vec_bytes(&self.blocks)
    }
}
