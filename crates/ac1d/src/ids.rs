//! Symbols, states and pattern ids.

/// A letter of the alphabet: an unsigned integer, a `char`, or your own wrapper of one.
///
/// Equal symbols must convert to the same `u64`, and unequal ones to different values. No value is
/// reserved. Signed integers go in through `cast_unsigned`.
pub trait Symbol: Copy + Eq + Default + Into<u64> {}

impl<S: Copy + Eq + Default + Into<u64>> Symbol for S {}

/// Where a search stands: the longest suffix of the text so far that begins some pattern.
///
/// A state belongs to the automaton that gave it, until that automaton is next updated. Used
/// elsewhere it gives meaningless answers or panics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct State(pub(crate) u32);

impl State {
    /// The state before any symbol, in every automaton. No pattern ends here.
    pub const START: Self = Self(0);

    /// The state with this number, for an automaton of twod's own.
    #[doc(hidden)]
    #[inline]
    pub fn from_number(number: usize) -> Self {
        Self(number as u32)
    }

    /// The inverse of `from_number`.
    #[doc(hidden)]
    #[inline]
    pub fn number(self) -> usize {
        self.index()
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Names one pattern of an automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PatternId(pub(crate) u32);

impl PatternId {
    /// The id as a small number, for indexing your own tables.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Ends a list of patterns.
pub(crate) const NO_PATTERN: u32 = u32::MAX;
