//! Grids that arrive a row at a time.

/// Hands out the rows of a grid, top first, so that the grid need never be in memory whole.
///
/// ```
/// fn height<S: twod_grid::RowSource<u8>>(mut rows: S) -> Result<usize, S::Error> {
///     let mut height = 0;
///     while rows.next_row()?.is_some() {
///         height += 1;
///     }
///     Ok(height)
/// }
/// ```
pub trait RowSource<T> {
    /// Why a row could not be produced.
    type Error;

    /// The length of every row.
    fn width(&self) -> usize;

    /// The next row, or `None` after the last.
    fn next_row(&mut self) -> Result<Option<&[T]>, Self::Error>;
}

impl<T, S: RowSource<T> + ?Sized> RowSource<T> for &mut S {
    type Error = S::Error;

    fn width(&self) -> usize {
        (**self).width()
    }

    fn next_row(&mut self) -> Result<Option<&[T]>, Self::Error> {
        (**self).next_row()
    }
}
