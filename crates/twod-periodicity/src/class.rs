//! Basis vectors and the four classes.

use std::cmp::Reverse;

use twod_grid::GridView;

use crate::shift::{Quadrant, Shift};
use crate::witness::WitnessTable;

/// How the short symmetries of a grid lie. The four are exhaustive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// There is none.
    NonPeriodic,
    /// There are some in both quadrants.
    Lattice,
    /// They are all parallel.
    Line,
    /// They are all in one quadrant, but not all parallel.
    Radiant,
}

/// The class and the basis vectors of a grid.
///
/// ```
/// use twod_grid::Grid;
/// use twod_periodicity::{Class, Periodicity, Quadrant, Shift};
///
/// // Each diagonal has a value of its own.
/// let grid = Grid::from_fn(30, 12, |x, y| x + 12 - y);
/// let periodicity = Periodicity::new(grid.view());
/// assert_eq!(periodicity.class(), Class::Line);
/// assert_eq!(periodicity.basis(Quadrant::First), Some(Shift::new(1, 1)));
/// assert_eq!(periodicity.basis(Quadrant::Second), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Periodicity {
    class: Class,
    first: Option<Shift>,
    second: Option<Shift>,
}

impl Periodicity {
    /// Analyses `grid`, taking a shift as short if it is under a fifth of the width across and a
    /// fifth of the height down. The cost and the limit are those of a [`WitnessTable`].
    pub fn new<T: Copy + Eq>(grid: GridView<'_, T>) -> Self {
        let (columns, rows) = (grid.width().div_ceil(5), grid.height().div_ceil(5));
        Self::from_table(&WitnessTable::within(grid, columns, rows))
    }

    /// Takes the shifts within the table's reach as short, in time linear in their number. What the
    /// classes say about occurrences holds for a reach of up to a third of each side.
    pub fn from_table(table: &WitnessTable) -> Self {
        let of = |quadrant| {
            table
                .symmetries()
                .filter(move |shift| shift.quadrant() == Some(quadrant))
        };
        let length = |shift: &Shift| shift.dx().max(shift.dy().abs());
        let first = of(Quadrant::First).min_by_key(|s| (length(s), Reverse(s.dx()), s.dy()));
        let second = of(Quadrant::Second).min_by_key(|s| (length(s), s.dy(), s.dx()));
        let class = match (first, second) {
            (None, None) => Class::NonPeriodic,
            (Some(_), Some(_)) => Class::Lattice,
            (Some(basis), None) | (None, Some(basis)) => {
                if table.symmetries().all(|shift| shift.is_parallel_to(basis)) {
                    Class::Line
                } else {
                    Class::Radiant
                }
            }
        };
        Self {
            class,
            first,
            second,
        }
    }

    /// The class.
    pub fn class(&self) -> Class {
        self.class
    }

    /// The shortest of the short symmetries in `quadrant`, if there is one.
    ///
    /// The length of a shift is the larger of `|dx|` and `|dy|`. Of equally long ones, the basis is
    /// the nearest to horizontal in the first quadrant, and the nearest to vertical in the second.
    pub fn basis(&self, quadrant: Quadrant) -> Option<Shift> {
        match quadrant {
            Quadrant::First => self.first,
            Quadrant::Second => self.second,
        }
    }
}
