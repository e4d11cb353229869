//! Why periods or phases were refused.

/// Periods or phases that cannot be used. The message gives the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct Error(#[from] pub(crate) Cause);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Cause {
    #[error("row {row} has period 0; a period is at least 1")]
    ZeroPeriod { row: usize },
    #[error("got {found} phases for {rows} rows; each row needs one")]
    TooFewPhases { found: usize, rows: usize },
    #[error("got more than {rows} phases for {rows} rows; each row needs one")]
    TooManyPhases { rows: usize },
    #[error(transparent)]
    Full(witness_tree::Error),
}
