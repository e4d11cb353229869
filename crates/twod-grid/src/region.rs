//! Rectangles of cells.

/// A rectangle of cells, given by its top left cell and its size.
///
/// ```
/// use twod_grid::Region;
///
/// let region = Region::new(6, 1, 10, 2);
/// assert_eq!(region.clipped(8, 8), Region::new(6, 1, 2, 2));
/// assert!(region.contains(Region::new(7, 2, 9, 1)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    x: usize,
    y: usize,
    width: usize,
    height: usize,
}

impl Region {
    /// The rectangle whose top left cell is in column `x` and row `y`.
    #[inline]
    pub const fn new(x: usize, y: usize, width: usize, height: usize) -> Self {
        Self {
            x,
            y,
            width,
            height,
        }
    }

    /// The first column.
    #[inline]
    pub const fn x(self) -> usize {
        self.x
    }

    /// The first row.
    #[inline]
    pub const fn y(self) -> usize {
        self.y
    }

    /// The number of columns.
    #[inline]
    pub const fn width(self) -> usize {
        self.width
    }

    /// The number of rows.
    #[inline]
    pub const fn height(self) -> usize {
        self.height
    }

    /// The column after the last, or `usize::MAX` if that is beyond it.
    #[inline]
    pub const fn right(self) -> usize {
        self.x.saturating_add(self.width)
    }

    /// The row after the last, or `usize::MAX` if that is beyond it.
    #[inline]
    pub const fn bottom(self) -> usize {
        self.y.saturating_add(self.height)
    }

    /// The part that lies within a grid of the given size, which may be empty.
    pub fn clipped(self, width: usize, height: usize) -> Self {
        let (x, y) = (self.x.min(width), self.y.min(height));
        Self::new(
            x,
            y,
            self.right().min(width) - x,
            self.bottom().min(height) - y,
        )
    }

    /// Whether `other` lies wholly inside this rectangle.
    pub fn contains(self, other: Self) -> bool {
        self.x <= other.x
            && self.y <= other.y
            && other.right() <= self.right()
            && other.bottom() <= self.bottom()
    }
}
