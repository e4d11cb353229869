//! Searching a whole slice, written once for both automata.

use core::ops::Range;

use crate::ids::NO_PATTERN;
use crate::{PatternId, State};

/// One occurrence of a pattern in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    pattern: PatternId,
    start: usize,
    end: usize,
}

impl Match {
    /// The pattern that occurs.
    pub fn pattern(&self) -> PatternId {
        self.pattern
    }

    /// The position of its first symbol.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The position after its last symbol.
    pub fn end(&self) -> usize {
        self.end
    }

    /// `start..end`.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }
}

/// The patterns that end at a state form a linked list, longest first.
pub(crate) trait MatchLists {
    /// The head of the list of `state`, or [`NO_PATTERN`].
    fn first_match(&self, state: State) -> u32;
    /// What follows `pattern` in any list, or [`NO_PATTERN`].
    fn next_match(&self, pattern: u32) -> u32;
    fn length(&self, pattern: u32) -> usize;
}

#[inline]
pub(crate) fn matches(lists: &impl MatchLists, state: State) -> impl Iterator<Item = PatternId> {
    let mut next = lists.first_match(state);
    core::iter::from_fn(move || {
        let pattern = (next != NO_PATTERN).then_some(next)?;
        next = lists.next_match(pattern);
        Some(PatternId(pattern))
    })
}

pub(crate) fn find_iter<S: Copy>(
    lists: &impl MatchLists,
    text: &[S],
    step: impl Fn(State, S) -> State,
) -> impl Iterator<Item = Match> {
    let (mut state, mut end, mut next) = (State::START, 0, NO_PATTERN);
    core::iter::from_fn(move || {
        while next == NO_PATTERN {
            state = step(state, *text.get(end)?);
            end += 1;
            next = lists.first_match(state);
        }
        let found = Match {
            pattern: PatternId(next),
            start: end - lists.length(next),
            end,
        };
        next = lists.next_match(next);
        Some(found)
    })
}
