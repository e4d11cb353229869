//! Failure links that searches work out on demand, so that updates need not.
//!
//! One new pattern can change the links of nearly all states, so an update only starts a new
//! *epoch*, which makes every link stale. A search that enters a stale state derives the links from
//! there down to the first fresh state, and stamps them. Hence the invariant: everything along the
//! links of a fresh state is right.
//!
//! Searches on several threads may derive the same link at once. They only ever write final values,
//! which are equal, and a stamp is released after all the links that it vouches for.

use alloc::vec::Vec;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use crate::ids::NO_PATTERN;
use crate::paged::PagedVec;
use crate::trie::{ENDS, MATCHES, Trie};
use crate::{State, Symbol, reserve_gently, vec_bytes};

/// A stamp has an epoch in its high half, and in its low half a fresh bit for each of these states.
const STATES_PER_STAMP: u32 = 16;

#[derive(Debug, Default)]
pub(crate) struct LazyLinks {
    epoch: u16,
    stamps: Vec<AtomicU32>,
    /// By node. Where a pattern ends, updates keep it right; elsewhere it is derived with the link.
    first_match: PagedVec<AtomicU32>,
}

impl Clone for LazyLinks {
    /// The copy is all stale, since a search may stamp links after the trie was copied.
    fn clone(&self) -> Self {
        let mut first_match = PagedVec::default();
        let heads = (0..self.first_match.len()).map(|node| self.first_match[node].load(Relaxed));
        first_match.append(heads.map(AtomicU32::new));
        Self {
            epoch: 0,
            stamps: self.stamps.iter().map(|_| AtomicU32::new(0)).collect(),
            first_match,
        }
    }
}

impl LazyLinks {
    /// Makes every link stale, in a trie that now has `nodes` nodes.
    pub(crate) fn start_epoch(&mut self, nodes: u32) {
        self.epoch = self.epoch.wrapping_add(1);
        if self.epoch == 0 {
            self.stamps.clear();
        }
        let stamps = nodes.div_ceil(STATES_PER_STAMP) as usize;
        reserve_gently(&mut self.stamps, stamps);
        self.stamps.resize_with(stamps, AtomicU32::default);
        self.first_match.truncate(nodes as usize);
        let new = self.first_match.len()..nodes as usize;
        self.first_match.append(new.map(|_| AtomicU32::default()));
    }

    pub(crate) fn shrink_to(&mut self, nodes: usize) {
        self.stamps
            .shrink_to(nodes.div_ceil(STATES_PER_STAMP as usize));
        self.first_match.shrink_to(nodes);
    }

    /// The head of the list of patterns at `state`, which is fresh and matching or ends a pattern.
    #[inline]
    pub(crate) fn first_match(&self, state: State) -> u32 {
        self.first_match[state.index()].load(Relaxed)
    }

    pub(crate) fn set_first_match(&self, state: State, pattern: u32) {
        self.first_match[state.index()].store(pattern, Relaxed);
    }

    #[inline]
    pub(crate) fn is_fresh(&self, state: State) -> bool {
        if state == State::START {
            return true;
        }
        let stamp = self.stamps[(state.0 / STATES_PER_STAMP) as usize].load(Acquire);
        (stamp >> STATES_PER_STAMP == self.epoch.into())
            & (stamp >> (state.0 % STATES_PER_STAMP) & 1 == 1)
    }

    fn stamp(&self, state: State) {
        let blank = u32::from(self.epoch) << STATES_PER_STAMP;
        let with_state = |old: u32| {
            let current = if old >> STATES_PER_STAMP == self.epoch.into() {
                old
            } else {
                blank
            };
            Some(current | 1 << (state.0 % STATES_PER_STAMP))
        };
        // The closure never declines, so this cannot fail.
        let _ = self.stamps[(state.0 / STATES_PER_STAMP) as usize]
            .fetch_update(AcqRel, Acquire, with_state);
    }

    /// Makes `entered` fresh, given that a step from a fresh state reached it. O(its depth): the
    /// derivations together walk once down the links of its parent.
    #[cold]
    pub(crate) fn refresh<S: Symbol>(&self, trie: &Trie<S>, entered: State) {
        let mut state = entered;
        while !self.is_fresh(state) {
            // All states before `source` inherit their matches from it.
            let mut link = trie.derive_link(state);
            let mut source = link;
            while !self.is_fresh(source) && !trie.has(source, ENDS) {
                source = trie.derive_link(source);
            }
            let inherits = trie.has(source, ENDS | MATCHES);
            let inherited = if inherits {
                self.first_match(source)
            } else {
                NO_PATTERN
            };
            loop {
                trie.set_link(state, link, inherits);
                if inherits && !trie.has(state, ENDS) {
                    self.set_first_match(state, inherited);
                }
                state = link;
                if state == source {
                    break;
                }
                link = trie.derive_link(state);
            }
        }
        state = entered;
        while !self.is_fresh(state) {
            self.stamp(state);
            state = trie.link(state);
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.stamps) + self.first_match.heap_bytes()
    }
}
