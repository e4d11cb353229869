//! Why patterns are refused.

/// The most cells that the patterns of one matcher may have together. It keeps every id and every
/// position in a self-index below 2³¹.
pub const MAX_CELLS: usize = 1_000_000_000;

/// The most that the widths and heights of one matcher's patterns may add up to. It keeps every
/// automaton below 2²⁸ states.
pub const MAX_SIDES: usize = 250_000_000;

/// A pattern is empty, or the patterns pass [`MAX_CELLS`] or [`MAX_SIDES`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct BuildError(Cause);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Cause {
    #[error("pattern {index} is empty: its size is {width}x{height}")]
    Empty {
        index: usize,
        width: usize,
        height: usize,
    },
    #[error("pattern {index} brings the dictionary to {cells} cells, and the limit is {MAX_CELLS}")]
    Cells { index: usize, cells: u128 },
    #[error(
        "pattern {index} brings the sum of widths and heights to {sides}, and the limit is {MAX_SIDES}"
    )]
    Sides { index: usize, sides: usize },
}

impl BuildError {
    /// The index of the pattern that was refused.
    pub fn pattern_index(&self) -> usize {
        match self.0 {
            Cause::Empty { index, .. }
            | Cause::Cells { index, .. }
            | Cause::Sides { index, .. } => index,
        }
    }
}

/// Checks the patterns' widths and heights, without allocating.
#[doc(hidden)]
pub fn check_sizes(sizes: impl Iterator<Item = (usize, usize)>) -> Result<(), BuildError> {
    let (mut cells, mut sides) = (0, 0);
    for (index, (width, height)) in sizes.enumerate() {
        if width == 0 || height == 0 {
            return Err(BuildError(Cause::Empty {
                index,
                width,
                height,
            }));
        }
        cells += width as u128 * height as u128;
        if cells > MAX_CELLS as u128 {
            return Err(BuildError(Cause::Cells { index, cells }));
        }
        sides += width + height;
        if sides > MAX_SIDES {
            return Err(BuildError(Cause::Sides { index, sides }));
        }
    }
    Ok(())
}
