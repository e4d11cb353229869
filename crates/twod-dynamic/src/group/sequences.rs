//! A dynamic automaton with a value for each of its patterns, as the scans want it.

use ac1d::{DynamicAutomaton, State};
use twod_core::Slot;
use twod_core::scan::SequenceMatcher;

use crate::patterns::Handle;
use crate::tables::{reserve, vec_bytes};

const IS_LIVE: &str = "the handle is in use";

/// A value that tells a scan which sequence has ended.
pub(super) trait Keyed {
    type Key: Copy;

    fn key(&self, handle: Handle) -> Self::Key;
}

impl Keyed for Slot {
    type Key = Self;

    #[inline]
    fn key(&self, _: Handle) -> Self {
        *self
    }
}

#[derive(Clone, Debug)]
pub(super) struct Sequences<S: ac1d::Symbol, V> {
    automaton: DynamicAutomaton<S>,
    /// By handle.
    values: Vec<Option<V>>,
}

impl<S: ac1d::Symbol, V> Sequences<S, V> {
    pub(super) fn new() -> Self {
        Self {
            automaton: DynamicAutomaton::new(),
            values: Vec::new(),
        }
    }

    pub(super) fn insert(&mut self, sequence: &[S], value: V) -> Handle {
        let handle = self
            .automaton
            .insert(sequence)
            .expect("it is not empty, and MAX_SIDES bounds the states");
        if let Some(missing) = (handle.index() + 1).checked_sub(self.values.len()) {
            reserve(&mut self.values, missing);
            self.values.resize_with(handle.index() + 1, || None);
        }
        self.values[handle.index()] = Some(value);
        handle
    }

    pub(super) fn remove(&mut self, handle: Handle) {
        self.automaton.remove(handle);
        self.values[handle.index()] = None;
    }

    pub(super) fn find(&self, sequence: &[S]) -> Option<Handle> {
        self.automaton.id_of(sequence)
    }

    /// The value under the handle with this index.
    #[inline]
    pub(super) fn value(&self, index: usize) -> &V {
        self.values[index].as_ref().expect(IS_LIVE)
    }

    pub(super) fn value_mut(&mut self, handle: Handle) -> &mut V {
        self.values[handle.index()].as_mut().expect(IS_LIVE)
    }

    /// The values by handle, with gaps.
    pub(super) fn values(&self) -> &[Option<V>] {
        &self.values
    }

    /// Without any heap that the values own.
    pub(super) fn heap_bytes(&self) -> usize {
        self.automaton.heap_bytes() + vec_bytes(&self.values)
    }
}

impl<S: ac1d::Symbol, V: Keyed> SequenceMatcher<S> for Sequences<S, V> {
    type Key = V::Key;

    #[inline]
    fn step(&self, state: State, symbol: S) -> State {
        self.automaton.step(state, symbol)
    }

    #[inline]
    fn is_match(&self, state: State) -> bool {
        self.automaton.is_match(state)
    }

    #[inline]
    fn matches(&self, state: State) -> impl Iterator<Item = (V::Key, usize)> {
        self.automaton.matches(state).map(|handle| {
            let length = self.automaton.pattern_len(handle).expect(IS_LIVE);
            (self.value(handle.index()).key(handle), length)
        })
    }
}
