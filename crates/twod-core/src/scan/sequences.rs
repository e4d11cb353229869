//! 1D dictionary matching, of cells along a row or of names down a column.

use ac1d::State;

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
