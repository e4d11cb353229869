//! Why a string was refused.

/// A string that a tree cannot take. The message gives the cause and the limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct Error(#[from] pub(crate) Cause);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Cause {
    #[error("the string has {found} symbols; this tree names strings of {expected}")]
    WrongLength { found: usize, expected: usize },
    #[error("the string has {found} symbols; the limit is {}", u32::MAX)]
    TooLong { found: usize },
    #[error("too many distinct strings; the limit is {limit}")]
    TooManyNames { limit: usize },
    #[error("too many copies of one string; the limit is {}", u32::MAX)]
    TooManyCopies,
}
