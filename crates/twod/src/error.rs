//! Why a dictionary could not be built, or a row could not be taken.

use std::fmt;

use twod_core::{MAX_CELLS, MAX_SIDES};

/// A pattern that cannot be searched for, or a dictionary past a limit.
///
/// ```
/// let patterns = [twod::Grid::from_rows([b"a"])?, twod::Grid::new(vec![], 0, 0)?];
/// let error = twod::Dictionary::new(&patterns).unwrap_err();
/// assert_eq!(error.pattern_index(), Some(1));
/// assert_eq!(error.to_string(), "pattern 1: it is empty (0x0)");
/// # Ok::<(), twod::ShapeError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BuildError {
    pattern: Option<usize>,
    fault: Fault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("it is empty ({0}x{1})")]
    Empty(usize, usize),
    #[error("it has no fixed cell, so it would match everywhere")]
    NoFixedCell,
    #[error("it is {}x{} but its mask is {}x{}", .cells.0, .cells.1, .mask.0, .mask.1)]
    MaskSize {
        cells: (usize, usize),
        mask: (usize, usize),
    },
    #[error("it takes the dictionary past the limit of {MAX_CELLS} cells")]
    Cells,
    #[error("it takes the sum of the patterns' widths and heights past the limit of {MAX_SIDES}")]
    Sides,
    /// A matcher's own refusal.
    #[error("{0}")]
    Limit(String),
}

impl BuildError {
    pub(crate) fn new(pattern: Option<usize>, fault: Fault) -> Self {
        Self { pattern, fault }
    }

    pub(crate) fn without_index(self) -> Self {
        Self::new(None, self.fault)
    }

    /// The place of the pattern at fault among those given, from 0, if there were several.
    pub fn pattern_index(&self) -> Option<usize> {
        self.pattern
    }

    /// The message without the pattern's number, for a caller that knows it by a name.
    pub fn reason(&self) -> impl fmt::Display {
        &self.fault
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.pattern {
            Some(index) => write!(f, "pattern {index}: {}", self.fault),
            None => write!(f, "pattern refused: {}", self.fault),
        }
    }
}

impl std::error::Error for BuildError {}

/// A row whose length is not the width that its [`Scanner`](crate::Scanner) was made for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("row {row} has {len} cells, but the text is {width} wide")]
pub struct RowError {
    pub(crate) row: usize,
    pub(crate) len: usize,
    pub(crate) width: usize,
}
