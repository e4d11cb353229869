//! Grids that arrive a row at a time.

use std::convert::Infallible;

use crate::view::GridView;

/// Hands out the rows of a grid, top first, so that the grid need never be in memory whole.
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

/// The rows of a view as a [`RowSource`].
#[derive(Clone, Debug)]
pub struct ViewRows<'a, T: Copy> {
    view: GridView<'a, T>,
    next: usize,
}

impl<'a, T: Copy> ViewRows<'a, T> {
    /// Starts at the top row of `view`.
    pub fn new(view: GridView<'a, T>) -> Self {
        Self { view, next: 0 }
    }
}

impl<T: Copy> RowSource<T> for ViewRows<'_, T> {
    type Error = Infallible;

    fn width(&self) -> usize {
        self.view.width()
    }

    fn next_row(&mut self) -> Result<Option<&[T]>, Infallible> {
        if self.next == self.view.height() {
            return Ok(None);
        }
        self.next += 1;
        Ok(Some(self.view.row(self.next - 1)))
    }
}
