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
    Sides { index: usize, sides: u128 },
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

/// The limit that a pattern would pass, with the total that it would reach.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PastLimit {
    /// [`MAX_CELLS`].
    Cells(u128),
    /// [`MAX_SIDES`].
    Sides(u128),
}

/// The cells and sides of a set of patterns, which are always within the limits. Every dictionary
/// checks the limits through this type. It allocates nothing.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    cells: usize,
    sides: usize,
}

impl Totals {
    /// The cells of all the patterns.
    pub fn cells(self) -> usize {
        self.cells
    }

    /// The totals with `copies` more patterns of one size. Empty patterns are not refused.
    pub fn with_copies(
        self,
        (width, height): (usize, usize),
        copies: usize,
    ) -> Result<Self, PastLimit> {
        let (width, height) = (width as u128, height as u128);
        let total = |before: usize, each: u128| {
            each.saturating_mul(copies as u128)
                .saturating_add(before as u128)
        };
        let cells = total(self.cells, width * height);
        let sides = total(self.sides, width + height);
        if cells > MAX_CELLS as u128 {
            Err(PastLimit::Cells(cells))
        } else if sides > MAX_SIDES as u128 {
            Err(PastLimit::Sides(sides))
        } else {
            Ok(Self {
                cells: cells as usize,
                sides: sides as usize,
            })
        }
    }

    /// The totals without `copies` patterns of one size, which must have been added.
    #[must_use]
    pub fn without_copies(self, (width, height): (usize, usize), copies: usize) -> Self {
        Self {
            cells: self.cells - width * height * copies,
            sides: self.sides - (width + height) * copies,
        }
    }

    /// The totals with one more pattern of each size. The error names the first that is empty or
    /// passes a limit.
    pub fn with(mut self, sizes: impl Iterator<Item = (usize, usize)>) -> Result<Self, BuildError> {
        for (index, (width, height)) in sizes.enumerate() {
            if width == 0 || height == 0 {
                return Err(BuildError(Cause::Empty {
                    index,
                    width,
                    height,
                }));
            }
            self = self.with_copies((width, height), 1).map_err(|past| {
                BuildError(match past {
                    PastLimit::Cells(cells) => Cause::Cells { index, cells },
                    PastLimit::Sides(sides) => Cause::Sides { index, sides },
                })
            })?;
        }
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_count_live_patterns_only() {
        let full = Totals::default().with([(1000, 1_000_000)].into_iter());
        let full = full.unwrap();
        let refusal = full.with([(1, 1)].into_iter()).unwrap_err().to_string();
        assert!(refusal.ends_with("1000000001 cells, and the limit is 1000000000"));
        let emptied = full.without_copies((1000, 1_000_000), 1);
        let refusal = emptied.with([(1, 1), (1, MAX_SIDES)].into_iter());
        let refusal = refusal.unwrap_err().to_string();
        assert!(refusal.starts_with("pattern 1 brings the sum of widths and heights to 250000003"));
    }

    #[test]
    fn every_copy_counts_and_no_size_overflows() {
        let none = Totals::default();
        let full = none.with_copies((1000, 125_000), 8).unwrap();
        assert_eq!(full.cells(), MAX_CELLS);
        assert_eq!(full.without_copies((1000, 125_000), 8), none);
        assert_eq!(
            none.with_copies((1, MAX_SIDES / 2), 2),
            Err(PastLimit::Sides(MAX_SIDES as u128 + 2))
        );
        assert!(matches!(
            none.with_copies((usize::MAX, usize::MAX), usize::MAX),
            Err(PastLimit::Cells(_))
        ));
    }
}
