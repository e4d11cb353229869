//! What can be refused.

use std::ops::Range;

use crate::builder::MAX_SAMPLE_RATE;
use crate::{MAX_LEN, StringId};

/// A refused option, text, position or id. The message names the value and its limit.
///
/// A call that fails changes nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct Error(Cause);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Cause {
    #[error("a text of {0} symbols is longer than the limit of {MAX_LEN}")]
    TooLong(usize),
    #[error("a sample rate of {0} is not between 1 and {MAX_SAMPLE_RATE}")]
    SampleRate(usize),
    #[error("a chunk length of {0} is not between 1 and {MAX_LEN}")]
    ChunkLen(usize),
    #[error("position {position} is past the end of a text of {len} symbols")]
    Position { position: usize, len: usize },
    #[error("the range {range:?} does not lie within a text of {len} symbols")]
    Range { range: Range<usize>, len: usize },
    #[error("string {0} is not in the index")]
    UnknownString(StringId),
}

impl Error {
    pub(crate) fn too_long(len: usize) -> Self {
        Self(Cause::TooLong(len))
    }

    pub(crate) fn sample_rate(rate: usize) -> Self {
        Self(Cause::SampleRate(rate))
    }

    pub(crate) fn chunk_len(chunk_len: usize) -> Self {
        Self(Cause::ChunkLen(chunk_len))
    }

    pub(crate) fn position(position: usize, len: usize) -> Self {
        Self(Cause::Position { position, len })
    }

    pub(crate) fn range(range: Range<usize>, len: usize) -> Self {
        Self(Cause::Range { range, len })
    }

    pub(crate) fn unknown_string(id: StringId) -> Self {
        Self(Cause::UnknownString(id))
    }
}
