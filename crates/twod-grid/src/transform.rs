//! The eight symmetries of a rectangle's grid.

use std::fmt;

use crate::grid::Grid;
use crate::view::GridView;

/// A way to flip or turn a grid. Rotations are clockwise.
///
/// ```
/// use twod_grid::{Grid, Transform};
///
/// let grid = Grid::from_rows([b"ab", b"cd"])?;
/// assert_eq!(Transform::Rotate90.apply(grid.view()), Grid::from_rows([b"ca", b"db"])?);
/// # Ok::<(), twod_grid::ShapeError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Transform {
    /// The grid as it is.
    #[default]
    Identity,
    /// Left and right swapped.
    FlipHorizontal,
    /// Top and bottom swapped.
    FlipVertical,
    /// A quarter turn.
    Rotate90,
    /// A half turn, which is both flips.
    Rotate180,
    /// Three quarter turns.
    Rotate270,
    /// Mirrored in the diagonal from the top left.
    Transpose,
    /// Mirrored in the diagonal from the top right.
    AntiTranspose,
}

impl Transform {
    /// All eight, in ascending order.
    pub const ALL: [Self; 8] = [
        Self::Identity,
        Self::FlipHorizontal,
        Self::FlipVertical,
        Self::Rotate90,
        Self::Rotate180,
        Self::Rotate270,
        Self::Transpose,
        Self::AntiTranspose,
    ];

    /// A flipped or turned copy of `grid`.
    pub fn apply<T: Copy>(self, grid: GridView<'_, T>) -> Grid<T> {
        let (swap_axes, mirror_x, mirror_y) = match self {
            Self::Identity => (false, false, false),
            Self::FlipHorizontal => (false, true, false),
            Self::FlipVertical => (false, false, true),
            Self::Rotate90 => (true, false, true),
            Self::Rotate180 => (false, true, true),
            Self::Rotate270 => (true, true, false),
            Self::Transpose => (true, false, false),
            Self::AntiTranspose => (true, true, true),
        };
        let swapped = |a, b| if swap_axes { (b, a) } else { (a, b) };
        let (width, height) = swapped(grid.width(), grid.height());
        Grid::from_fn(width, height, |x, y| {
            let (x, y) = swapped(x, y);
            let x = if mirror_x { grid.width() - 1 - x } else { x };
            let y = if mirror_y { grid.height() - 1 - y } else { y };
            grid.row(y)[x]
        })
    }
}

/// The name in lower case with hyphens, such as `flip-horizontal` or `rotate-90`.
impl fmt::Display for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Identity => "identity",
            Self::FlipHorizontal => "flip-horizontal",
            Self::FlipVertical => "flip-vertical",
            Self::Rotate90 => "rotate-90",
            Self::Rotate180 => "rotate-180",
            Self::Rotate270 => "rotate-270",
            Self::Transpose => "transpose",
            Self::AntiTranspose => "anti-transpose",
        })
    }
}
