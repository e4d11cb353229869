//! Duels without a look at the text, for line and radiant periodic patterns.
//!
//! All short symmetries of such a pattern point down and to one side, so compatible candidates form
//! a chain. Call the side that they point away from the leading one. Moving a witness back by a
//! symmetry gives another witness, as long as it stays in the overlap. Moving it by the flattest and
//! the steepest symmetry brings it into the overlap's first rows, its leading columns, or the corner
//! between them. Each of those is the same part of one of the two candidates. Once every candidate
//! is known to hold those parts, that one agrees with the text there, and the other loses.

use twod_grid::Region;
use twod_periodicity::{Periodicity, Quadrant, Shift, WitnessTable};

#[derive(Clone, Copy, Debug)]
pub(super) struct Chains {
    /// Whether chains run down to the left.
    leftwards: bool,
    width: usize,
    /// The columns and rows, without signs, of the short symmetry with the fewest rows.
    flattest: (usize, usize),
    /// The fewest columns of any short symmetry.
    leading_columns: usize,
}

impl Chains {
    /// For a line or radiant periodic pattern of `width`, whose short shifts are those of `table`.
    pub(super) fn new(periodicity: Periodicity, table: &WitnessTable, width: usize) -> Self {
        let strides = table
            .symmetries()
            .map(|shift| (shift.dx().unsigned_abs(), shift.dy().unsigned_abs()));
        let flattest = strides
            .clone()
            .min_by_key(|&(columns, rows)| (rows, columns));
        let (flattest, (leading_columns, _)) = flattest
            .zip(strides.min())
            .expect("the pattern is periodic");
        Self {
            leftwards: periodicity.basis(Quadrant::First).is_none(),
            width,
            flattest,
            leading_columns,
        }
    }

    pub(super) fn leading_rows(&self) -> usize {
        self.flattest.1
    }

    pub(super) fn leading_columns(&self) -> usize {
        self.leading_columns
    }

    /// The part of the pattern of this size at the top of its leading side.
    pub(super) fn leading_part(&self, width: usize, height: usize) -> Region {
        Region::new(
            if self.leftwards {
                self.width - width
            } else {
                0
            },
            0,
            width,
            height,
        )
    }

    /// Which of two conflicting candidates loses. The later is `shift` after the earlier and no
    /// higher, and its cell `(x, y)` is their witness.
    #[inline]
    pub(super) fn earlier_loses(&self, shift: Shift, x: usize, y: usize) -> bool {
        let along = if self.leftwards {
            -shift.dx()
        } else {
            shift.dx()
        };
        if along >= 0 {
            // The overlap's first rows and its leading columns are both the later candidate's.
            return true;
        }
        let in_earlier = x.wrapping_add_signed(shift.dx());
        let from_edge = if self.leftwards {
            self.width - 1 - in_earlier
        } else {
            in_earlier
        };
        // The first rows are the later candidate's. If the flattest symmetry cannot bring the witness
        // there, the steepest brings it into the earlier one's leading columns or corner.
        let (columns, rows) = self.flattest;
        y.checked_div(rows)
            .is_some_and(|moves| moves * columns <= from_edge)
    }
}
