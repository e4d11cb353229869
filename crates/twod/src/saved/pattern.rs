//! One pattern of a file.

use twod_grid::{Grid, GridView, Symbol};

use super::fields::Fields;
use crate::error::BuildError;
use crate::pattern::Pattern;

/// A pattern with its name and fields. Those of one file may differ in cell type.
///
/// ```
/// use twod::Grid;
/// use twod::saved::SavedPattern;
///
/// let cells = Grid::from_rows([[300u16, 7]])?;
/// let pattern = SavedPattern::new(&cells)?.with_name("pair");
/// assert_eq!(pattern.cells::<u16>(), Some(cells));
/// assert_eq!(pattern.cells::<u8>(), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedPattern {
    pub(super) name: Vec<u8>,
    pub(super) fields: Fields,
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) cell_bytes: usize,
    /// Row after row, each cell low byte first. There is at least one.
    pub(super) cells: Vec<u8>,
    /// Of the pattern's size, with a true cell.
    pub(super) fixed: Option<Grid<bool>>,
}

impl SavedPattern {
    /// Copies a pattern, with an empty name. O(cells).
    ///
    /// # Errors
    /// If the pattern is empty or has an unusable mask.
    pub fn new<'p, T: Symbol>(pattern: impl Into<Pattern<'p, T>>) -> Result<Self, BuildError> {
        let pattern = pattern
            .into()
            .checked()
            .map_err(|fault| BuildError::new(None, fault))?;
        Ok(Self::of_checked(
            pattern.cells,
            pattern.fixed.map(GridView::to_grid),
        ))
    }

    pub(super) fn of_checked<T: Symbol>(view: GridView<'_, T>, fixed: Option<Grid<bool>>) -> Self {
        let (width, height, cell_bytes) = (view.width(), view.height(), size_of::<T>());
        let mut cells = vec![0; width * height * cell_bytes];
        for (row, bytes) in view.rows().zip(cells.chunks_exact_mut(width * cell_bytes)) {
            for (cell, bytes) in row.iter().zip(bytes.chunks_exact_mut(size_of::<T>())) {
                bytes.copy_from_slice(&cell.to_u64().to_le_bytes()[..size_of::<T>()]);
            }
        }
        Self {
            name: Vec::new(),
            fields: Fields::default(),
            width,
            height,
            cell_bytes,
            cells,
            fixed,
        }
    }

    /// The pattern under another name. Any bytes will do, so that a path can be one.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<Vec<u8>>) -> Self {
        self.set_name(name);
        self
    }

    /// Renames the pattern. Names need not differ.
    pub fn set_name(&mut self, name: impl Into<Vec<u8>>) {
        self.name = name.into();
    }

    /// The name, which is empty unless one was given.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// The application's fields.
    pub fn fields(&self) -> &Fields {
        &self.fields
    }

    /// The application's fields, to change.
    pub fn fields_mut(&mut self) -> &mut Fields {
        &mut self.fields
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The size of a cell: 1, 2, 4 or 8 for `u8`, `u16`, `u32` or `u64`.
    pub fn cell_bytes(&self) -> usize {
        self.cell_bytes
    }

    /// A copy of the cells, or `None` if they are not of type `T`. O(cells).
    pub fn cells<T: Symbol>(&self) -> Option<Grid<T>> {
        if size_of::<T>() != self.cell_bytes {
            return None;
        }
        let cells = self.cells.chunks_exact(size_of::<T>()).map(|bytes| {
            let mut wide = [0; 8];
            wide[..size_of::<T>()].copy_from_slice(bytes);
            T::from_low_bits(u64::from_le_bytes(wide))
        });
        Grid::new(cells.collect(), self.width, self.height).ok()
    }

    /// The fixed cells, or `None` if there is no wildcard.
    pub fn mask(&self) -> Option<GridView<'_, bool>> {
        self.fixed.as_ref().map(Grid::view)
    }
}
