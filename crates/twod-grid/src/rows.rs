//! Grids that arrive a row at a time.

/// Hands out the rows of a grid, top first, so that the grid need never be in memory whole.
///
/// ```
/// use twod_grid::RowSource;
///
/// /// Rows of three cells that count down to 1.
/// struct Countdown([u8; 3]);
///
/// impl RowSource<u8> for Countdown {
///     type Error = std::convert::Infallible;
///
///     fn width(&self) -> usize {
///         self.0.len()
///     }
///
///     fn next_row(&mut self) -> Result<Option<&[u8]>, Self::Error> {
///         self.0 = self.0.map(|cell| cell.saturating_sub(1));
///         Ok((self.0[0] > 0).then_some(&self.0))
///     }
/// }
///
/// let mut rows = Countdown([2; 3]);
/// assert_eq!(rows.next_row(), Ok(Some(&[1, 1, 1][..])));
/// assert_eq!(rows.next_row(), Ok(None));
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
