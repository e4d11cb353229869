//! The limits of a matcher, and why a pattern is refused.

use twod_core::{MAX_CELLS, MAX_SIDES};

/// A pattern is empty, or would take the matcher past [`MAX_CELLS`] or [`MAX_SIDES`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct InsertError {
    index: usize,
    cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
enum Cause {
    #[error("the pattern is empty: its size is {width}x{height}")]
    Empty { width: usize, height: usize },
    #[error("the pattern brings the dictionary to {0} cells, and the limit is {MAX_CELLS}")]
    Cells(u128),
    #[error(
        "the pattern brings the sum of widths and heights to {0}, and the limit is {MAX_SIDES}"
    )]
    Sides(usize),
}

impl InsertError {
    /// Which of the patterns given to the call was refused, from 0.
    pub fn pattern_index(&self) -> usize {
        self.index
    }
}

/// What the live patterns add up to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Totals {
    cells: usize,
    sides: usize,
}

impl Totals {
    /// The totals with patterns of these widths and heights added, if they are all allowed.
    pub(crate) fn with(
        mut self,
        sizes: impl Iterator<Item = (usize, usize)>,
    ) -> Result<Self, InsertError> {
        for (index, (width, height)) in sizes.enumerate() {
            let refuse = |cause| Err(InsertError { index, cause });
            if width == 0 || height == 0 {
                return refuse(Cause::Empty { width, height });
            }
            let cells = self.cells as u128 + width as u128 * height as u128;
            if cells > MAX_CELLS as u128 {
                return refuse(Cause::Cells(cells));
            }
            self = Self {
                cells: cells as usize,
                sides: self.sides + width + height,
            };
            if self.sides > MAX_SIDES {
                return refuse(Cause::Sides(self.sides));
            }
        }
        Ok(self)
    }

    pub(crate) fn subtract(&mut self, width: usize, height: usize) {
        self.cells -= width * height;
        self.sides -= width + height;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_count_live_patterns_only() {
        let mut totals = Totals::default()
            .with([(1000, 1_000_000)].into_iter())
            .unwrap();
        let refused = totals.with([(1, 1)].into_iter()).unwrap_err();
        assert!(
            refused
                .to_string()
                .contains("1000000001 cells, and the limit is 1000000000")
        );
        totals.subtract(1000, 1_000_000);
        let refused = totals
            .with([(1, 1), (1, MAX_SIDES)].into_iter())
            .unwrap_err();
        assert_eq!(refused.pattern_index(), 1);
        assert!(
            refused
                .to_string()
                .contains("widths and heights to 250000003")
        );
    }
}
