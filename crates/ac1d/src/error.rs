//! Why a pattern was refused.

/// A pattern that an automaton cannot take. The message gives the cause and the limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct Error(#[from] pub(crate) Cause);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Cause {
    #[error("pattern {pattern} is empty; a pattern needs at least 1 symbol")]
    Empty { pattern: usize },
    #[error("the pattern is empty; a pattern needs at least 1 symbol")]
    EmptyInsertion,
    #[error("the patterns need {needed} states; the limit is {limit}")]
    TooManyStates { needed: usize, limit: usize },
    #[error("too many patterns; the limit is {limit}")]
    TooManyPatterns { limit: u32 },
}
