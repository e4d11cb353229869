//! The limits of a matcher, and why patterns are refused.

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
    /// Which of the patterns given to the call was refused, from 0.
    pub fn pattern_index(&self) -> usize {
        match self.0 {
            Cause::Empty { index, .. }
            | Cause::Cells { index, .. }
            | Cause::Sides { index, .. } => index,
        }
    }
}

/// What a set of patterns adds up to, against the limits.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    cells: usize,
    sides: usize,
}

impl Totals {
    /// The totals with patterns of these widths and heights added, if they are all allowed. It
    /// allocates nothing.
    pub fn with(mut self, sizes: impl Iterator<Item = (usize, usize)>) -> Result<Self, BuildError> {
        for (index, (width, height)) in sizes.enumerate() {
            if width == 0 || height == 0 {
                return Err(BuildError(Cause::Empty {
                    index,
                    width,
                    height,
                }));
            }
            let cells = self.cells as u128 + width as u128 * height as u128;
            if cells > MAX_CELLS as u128 {
                return Err(BuildError(Cause::Cells { index, cells }));
            }
            let sides = self.sides + width + height;
            if sides > MAX_SIDES {
                return Err(BuildError(Cause::Sides { index, sides }));
            }
            (self.cells, self.sides) = (cells as usize, sides);
        }
        Ok(self)
    }

    /// Takes out a pattern that was added.
    pub fn subtract(&mut self, width: usize, height: usize) {
        self.cells -= width * height;
        self.sides -= width + height;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_count_live_patterns_only() {
        let full = Totals::default().with([(1000, 1_000_000)].into_iter());
        let mut totals = full.unwrap();
        let refusal = totals.with([(1, 1)].into_iter()).unwrap_err().to_string();
        assert!(refusal.ends_with("1000000001 cells, and the limit is 1000000000"));
        totals.subtract(1000, 1_000_000);
        let refusal = totals.with([(1, 1), (1, MAX_SIDES)].into_iter());
        let refusal = refusal.unwrap_err().to_string();
        assert!(refusal.starts_with("pattern 1 brings the sum of widths and heights to 250000003"));
    }
}
