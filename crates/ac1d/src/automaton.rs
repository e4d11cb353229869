//! The static automaton.

use alloc::{vec, vec::Vec};

use crate::error::{Cause, Error};
use crate::find::{self, Match, MatchLists};
use crate::ids::NO_PATTERN;
use crate::marks::Marks;
use crate::trie::{CONTINUES, ENDS, MATCHES, Trie};
use crate::{PatternId, State, Symbol, vec_bytes};

/// Finds every occurrence of a fixed set of patterns.
///
/// A state takes 8.5 bytes for symbols of up to 32 bits and 16.5 for wider ones, and a pattern
/// about 40 more. There may be 2^28 states, less one for each pattern.
///
/// ```
/// use ac1d::{Automaton, State};
///
/// let automaton = Automaton::new([&[7u32, 900_000][..], &[900_000]])?;
/// let state = [7, 7, 900_000].into_iter().fold(State::START, |s, c| automaton.step(s, c));
/// let ended: Vec<usize> = automaton.matches(state).map(|id| id.index()).collect();
/// assert_eq!(ended, [0, 1]);
/// assert_eq!(automaton.depth(state), 2);
/// # Ok::<(), ac1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Automaton<S: Symbol> {
    trie: Trie<S>,
    matching: Marks,
    /// For each state in `matching`, the head of its list of patterns.
    first_match: Vec<u32>,
    next_match: Vec<u32>,
    lengths: Vec<u32>,
    headers: Marks,
    /// For each chain, how far the numbers of its states exceed their depths.
    depth_gaps: Vec<u32>,
}

impl<S: Symbol> Automaton<S> {
    /// Builds the automaton in expected time linear in the patterns' total length.
    ///
    /// Patterns are numbered from 0 in the order given. Equal patterns keep their own ids.
    ///
    /// # Errors
    ///
    /// If a pattern is empty, or the limit on states or patterns is passed.
    pub fn new<P: AsRef<[S]>>(patterns: impl IntoIterator<Item = P>) -> Result<Self, Error> {
        let mut draft = Draft::new();
        for pattern in patterns {
            draft.add(pattern.as_ref())?;
        }
        Ok(draft.finish())
    }

    /// The state after one more symbol. Expected O(1), amortised over a text.
    #[inline]
    #[must_use]
    pub fn step(&self, state: State, symbol: S) -> State {
        self.trie.step(state, symbol)
    }

    /// Whether any pattern ends at `state`. O(1).
    #[inline]
    pub fn is_match(&self, state: State) -> bool {
        self.trie.has(state, MATCHES)
    }

    /// The patterns that end at `state`: longest first, equal ones by id. O(1) each.
    #[inline]
    pub fn matches(&self, state: State) -> impl Iterator<Item = PatternId> {
        find::matches(self, state)
    }

    /// The length of the pattern prefix that `state` stands for. O(1).
    pub fn depth(&self, state: State) -> usize {
        match self.headers.before(state).checked_sub(1) {
            Some(chain) => (state.0 - self.depth_gaps[chain]) as usize,
            None => 0,
        }
    }

    /// Every occurrence in `text`, overlapping ones too, by end and then as in [`Self::matches`].
    /// Expected O(text + occurrences), with no allocation.
    pub fn find_iter(&self, text: &[S]) -> impl Iterator<Item = Match> {
        find::find_iter(self, text, |state, symbol| self.step(state, symbol))
    }

    /// The number of occurrences in `text`, at the cost of [`Self::find_iter`].
    pub fn count(&self, text: &[S]) -> usize {
        self.find_iter(text).count()
    }

    /// The length of a pattern, or `None` for an id that this automaton lacks. O(1).
    #[inline]
    pub fn pattern_len(&self, pattern: PatternId) -> Option<usize> {
        self.lengths
            .get(pattern.index())
            .map(|&length| length as usize)
    }

    /// The number of patterns. O(1).
    pub fn len(&self) -> usize {
        self.lengths.len()
    }

    /// Whether there are no patterns. O(1).
    pub fn is_empty(&self) -> bool {
        self.lengths.is_empty()
    }

    /// The heap that the automaton keeps. O(1).
    pub fn heap_bytes(&self) -> usize {
        let tables = [
            &self.first_match,
            &self.next_match,
            &self.lengths,
            &self.depth_gaps,
        ];
        self.trie.heap_bytes()
            + self.matching.heap_bytes()
            + self.headers.heap_bytes()
            + tables.into_iter().map(vec_bytes).sum::<usize>()
    }
}

impl<S: Symbol> MatchLists for Automaton<S> {
    #[inline]
    fn first_match(&self, state: State) -> u32 {
        if self.is_match(state) {
            self.first_match[self.matching.before(state)]
        } else {
            NO_PATTERN
        }
    }

    #[inline]
    fn next_match(&self, pattern: u32) -> u32 {
        self.next_match[pattern as usize]
    }

    #[inline]
    fn length(&self, pattern: u32) -> usize {
        self.lengths[pattern as usize] as usize
    }
}

/// A trie that has its patterns but no failure links yet.
struct Draft<S: Symbol> {
    trie: Trie<S>,
    ends: Vec<State>,
    lengths: Vec<u32>,
    /// The depth and number of each chain's first state.
    chains: Vec<(u32, State)>,
}

impl<S: Symbol> Draft<S> {
    fn new() -> Self {
        Self {
            trie: Trie::contiguous(),
            ends: Vec::new(),
            lengths: Vec::new(),
            chains: Vec::new(),
        }
    }

    fn add(&mut self, pattern: &[S]) -> Result<(), Error> {
        if pattern.is_empty() {
            return Err(Cause::Empty {
                pattern: self.ends.len(),
            }
            .into());
        }
        if self.ends.len() == NO_PATTERN as usize {
            return Err(Cause::TooManyPatterns { limit: NO_PATTERN }.into());
        }
        let (mut end, rest) = self.trie.descend(pattern);
        if !rest.is_empty() {
            end = self.trie.add_chain(end, rest)?;
            let later = rest.len() as u32 - 1;
            self.chains
                .push((pattern.len() as u32 - later, State(end.0 - later)));
        }
        self.trie.raise(end, ENDS);
        self.ends.push(end);
        self.lengths.push(pattern.len() as u32);
        Ok(())
    }

    fn finish(self) -> Automaton<S> {
        let Self {
            mut trie,
            ends,
            mut lengths,
            mut chains,
        } = self;
        trie.shrink_to(0);
        trie.index_root();
        lengths.shrink_to_fit();

        let mut firsts = chains.iter().map(|&(_, first)| first.0).peekable();
        let headers = Marks::new(trie.node_count(), |node| {
            firsts.next_if_eq(&(node.0 + 1)).is_some()
        });
        let depth_gaps = chains
            .iter()
            .map(|&(depth, first)| first.0 - depth)
            .collect();

        chains.sort_unstable_by_key(|&(depth, first)| (depth, first.0));
        let by_depth = link_by_depth(&trie, &chains);
        let matching = Marks::new(trie.node_count(), |state| trie.has(state, MATCHES));

        let mut first_match = vec![NO_PATTERN; by_depth.len()];
        let mut next_match = vec![NO_PATTERN; ends.len()];
        for (pattern, &end) in ends.iter().enumerate().rev() {
            let head = &mut first_match[matching.before(end)];
            next_match[pattern] = core::mem::replace(head, pattern as u32);
        }
        // A state's list goes on into that of its failure link, which is shallower and so complete.
        for state in by_depth {
            let link = trie.link(state);
            if !trie.has(link, MATCHES) {
                continue;
            }
            let inherited = first_match[matching.before(link)];
            let mut tail = &mut first_match[matching.before(state)];
            while *tail != NO_PATTERN {
                let pattern = *tail as usize;
                tail = &mut next_match[pattern];
            }
            *tail = inherited;
        }
        Automaton {
            trie,
            matching,
            first_match,
            next_match,
            lengths,
            headers,
            depth_gaps,
        }
    }
}

/// Sets every failure link, level by level, and returns the matching states in that order.
/// `chains` is sorted by depth.
fn link_by_depth<S: Symbol>(trie: &Trie<S>, mut chains: &[(u32, State)]) -> Vec<State> {
    let mut matching = Vec::new();
    let mut level: Vec<State> = Vec::new();
    for depth in 1.. {
        let (starting, deeper) = chains.split_at(chains.partition_point(|chain| chain.0 <= depth));
        chains = deeper;
        level.extend(starting.iter().map(|&(_, first)| first));
        if level.is_empty() {
            break;
        }
        level.retain_mut(|state| {
            let link = trie.derive_link(*state);
            trie.set_link(*state, link, trie.has(link, MATCHES));
            if trie.has(*state, MATCHES) {
                matching.push(*state);
            }
            let continues = trie.has(*state, CONTINUES);
            state.0 += 1;
            continues
        });
    }
    matching
}
