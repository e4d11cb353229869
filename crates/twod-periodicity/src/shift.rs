//! Moves of a grid over itself.

use std::ops::Neg;

/// A move to the right by `dx` columns and down by `dy` rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shift {
    dx: isize,
    dy: isize,
}

/// The direction of a shift. A shift and its opposite make the same overlap, so there are two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quadrant {
    /// Right, or right and down: `dx > 0` and `dy >= 0`.
    First,
    /// Up, or right and up: `dx >= 0` and `dy < 0`.
    Second,
}

impl Shift {
    /// The move by `dx` columns and `dy` rows.
    #[inline]
    pub const fn new(dx: isize, dy: isize) -> Self {
        Self { dx, dy }
    }

    /// The columns moved, to the right if positive.
    #[inline]
    pub const fn dx(self) -> isize {
        self.dx
    }

    /// The rows moved, downwards if positive.
    #[inline]
    pub const fn dy(self) -> isize {
        self.dy
    }

    /// The quadrant of this shift or of its opposite, or `None` if it does not move.
    pub fn quadrant(self) -> Option<Quadrant> {
        match (self.dx.signum(), self.dy.signum()) {
            (0, 0) => None,
            (_, 0) | (1, 1) | (-1, -1) => Some(Quadrant::First),
            _ => Some(Quadrant::Second),
        }
    }

    pub(crate) fn is_parallel_to(self, other: Self) -> bool {
        self.dx as i128 * other.dy as i128 == self.dy as i128 * other.dx as i128
    }
}

impl Neg for Shift {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.dx, -self.dy)
    }
}
