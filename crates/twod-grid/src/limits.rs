//! The limits of a compressed grid, and why runs or phrases do not make one.

/// The most columns that a compressed grid can have.
pub const MAX_WIDTH: usize = (1 << 31) - 1;

/// The most rows that a compressed grid can have. Even a blank row takes a few bytes.
pub const MAX_HEIGHT: usize = 1 << 26;

/// The most runs or phrases in one grid, which are numbered in 32 bits.
pub(crate) const MAX_PIECES: usize = u32::MAX as usize - 1;

/// Runs or phrases do not make a grid of the stated size, or the grid is past a limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct GridError(#[from] Cause);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Cause {
    #[error("a width of {0} cells is over the limit of {MAX_WIDTH}")]
    TooWide(usize),
    #[error("a height of {0} rows is over the limit of {MAX_HEIGHT}")]
    TooTall(u128),
    #[error("the grid has more than {MAX_PIECES} {0}")]
    TooManyPieces(&'static str),
    #[error("a run of {len} cells from column {x} of row {y} passes the row's end at {width}")]
    RunPastEnd {
        len: u64,
        x: usize,
        y: usize,
        width: usize,
    },
    #[error("row {y} has {len} cells, but the width is {width}")]
    RowLength { y: usize, len: usize, width: usize },
    #[error("phrase {number} extends phrase {prefix}, which does not come before it")]
    BadPrefix { number: usize, prefix: u32 },
    #[error("phrase {number} passes the end of a {width}x{height} grid")]
    PhrasePastEnd {
        number: usize,
        width: usize,
        height: usize,
    },
    #[error("the phrases end after {cells} cells of a {width}x{height} grid")]
    TooFewCells {
        cells: u64,
        width: usize,
        height: usize,
    },
}

pub(crate) fn check_width(width: usize) -> Result<(), GridError> {
    if width > MAX_WIDTH {
        return Err(Cause::TooWide(width).into());
    }
    Ok(())
}

/// Checks that `more` rows fit below `height` others.
pub(crate) fn check_height(height: usize, more: u64) -> Result<(), GridError> {
    let total = height as u128 + u128::from(more);
    if total > MAX_HEIGHT as u128 {
        return Err(Cause::TooTall(total).into());
    }
    Ok(())
}
