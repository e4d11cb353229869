//! 1D dictionary matching, of cells along a row or of names down a column.

use ac1d::{Automaton, State};

use crate::counters::Counters;

/// An Aho-Corasick automaton over symbols `S`, each of whose patterns stands for a key.
pub trait SequenceMatcher<S> {
    /// What a pattern stands for.
    type Key: Copy;

    /// The state after one more symbol. A search begins at [`State::START`].
    fn step(&self, state: State, symbol: S) -> State;

    /// Whether any pattern ends at `state`.
    fn is_match(&self, state: State) -> bool;

    /// The key and the length of each pattern that ends at `state`.
    fn matches(&self, state: State) -> impl Iterator<Item = (Self::Key, usize)>;
}

/// A static automaton with a key for each pattern.
#[derive(Clone, Debug)]
pub(crate) struct KeyedAutomaton<S: ac1d::Symbol, K> {
    automaton: Automaton<S>,
    keys: Box<[K]>,
}

impl<S: ac1d::Symbol, K: Copy> KeyedAutomaton<S, K> {
    pub(crate) fn new<'a>(
        patterns: impl Iterator<Item = (K, &'a [S])>,
        counters: &mut Counters,
    ) -> Self
    where
        S: 'a,
    {
        let mut keys = Vec::new();
        let sequences = patterns.map(|(key, sequence)| {
            keys.push(key);
            counters.automaton_steps += sequence.len() as u64;
            sequence
        });
        let automaton =
            Automaton::new(sequences).expect("none is empty, and MAX_SIDES bounds the states");
        Self {
            automaton,
            keys: keys.into(),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.automaton.heap_bytes() + size_of_val(&*self.keys)
    }
}

impl<S: ac1d::Symbol, K: Copy> SequenceMatcher<S> for KeyedAutomaton<S, K> {
    type Key = K;

    #[inline]
    fn step(&self, state: State, symbol: S) -> State {
        self.automaton.step(state, symbol)
    }

    #[inline]
    fn is_match(&self, state: State) -> bool {
        self.automaton.is_match(state)
    }

    #[inline]
    fn matches(&self, state: State) -> impl Iterator<Item = (K, usize)> {
        let length = |id| {
            self.automaton
                .pattern_len(id)
                .expect("the automaton gave the id")
        };
        self.automaton
            .matches(state)
            .map(move |id| (self.keys[id.index()], length(id)))
    }
}
