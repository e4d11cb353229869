//! A pattern as the caller lends it.

use twod_approx::NewPattern;
use twod_core::Slot;
use twod_grid::{Grid, GridView, Symbol};

use crate::builder::Builder;
use crate::error::Fault;

/// A borrowed pattern, perhaps with wildcards. A `&Grid` or a `GridView` converts into one.
#[derive(Clone, Copy, Debug)]
pub struct Pattern<'a, T: Symbol> {
    pub(crate) cells: GridView<'a, T>,
    pub(crate) fixed: Option<GridView<'a, bool>>,
}

impl<'a, T: Symbol> Pattern<'a, T> {
    /// A pattern whose every cell must match.
    pub fn new(cells: GridView<'a, T>) -> Self {
        Self { cells, fixed: None }
    }

    /// A pattern that matches anything where `fixed` is false.
    ///
    /// The mask must have the pattern's size and a true cell, or the dictionary refuses it. At worst,
    /// such a pattern is compared at every position of a text.
    ///
    /// ```
    /// use twod::{Dictionary, Grid, Pattern};
    ///
    /// let cells = Grid::from_rows([b"a?a"])?;
    /// let fixed = cells.view().map(|cell| cell != b'?');
    /// let dictionary = Dictionary::new([Pattern::masked(cells.view(), fixed.view())])?;
    /// assert_eq!(dictionary.count(Grid::from_rows([b"abaca"])?.view()), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn masked(cells: GridView<'a, T>, fixed: GridView<'a, bool>) -> Self {
        let fixed = Some(fixed);
        Self { cells, fixed }
    }

    /// The pattern if it is usable, without a mask that hides nothing.
    pub(crate) fn checked(self) -> Result<Self, Fault> {
        let cells = (self.cells.width(), self.cells.height());
        if self.cells.is_empty() {
            return Err(Fault::Empty(cells.0, cells.1));
        }
        let Some(fixed) = self.fixed else {
            return Ok(self);
        };
        let mask = (fixed.width(), fixed.height());
        let has = |wanted: bool| fixed.rows().any(|row| row.contains(&wanted));
        if mask != cells {
            Err(Fault::MaskSize { cells, mask })
        } else if !has(true) {
            Err(Fault::NoFixedCell)
        } else {
            Ok(if has(false) {
                self
            } else {
                Self::new(self.cells)
            })
        }
    }

    /// The pattern as a searcher takes it, once it is stored in `slot`.
    pub(crate) fn in_slot(self, slot: Slot) -> NewPattern<'a, T> {
        let Self { cells, fixed } = self;
        NewPattern { slot, cells, fixed }
    }

    pub(crate) fn fixed_cells(self) -> usize {
        match self.fixed {
            Some(fixed) => fixed.rows().flatten().filter(|&&fixed| fixed).count(),
            None => self.cells.width() * self.cells.height(),
        }
    }

    /// Whether the two have the same mask and the same cells, hidden ones included.
    pub(crate) fn equals(self, other: Pattern<'_, T>) -> bool {
        self.cells == other.cells && self.fixed == other.fixed
    }

    /// Whether the two match at the same places of every text.
    pub(crate) fn is_like(self, other: Pattern<'_, T>) -> bool {
        match (self.fixed, other.fixed) {
            (None, None) => self.cells == other.cells,
            (Some(fixed), Some(other_fixed)) if fixed == other_fixed => {
                let pairs = self
                    .cells
                    .rows()
                    .flatten()
                    .zip(other.cells.rows().flatten());
                pairs
                    .zip(fixed.rows().flatten())
                    .all(|((a, b), &fixed)| !fixed || a == b)
            }
            _ => false,
        }
    }
}

/// A pattern that owns its cells and its mask.
pub(crate) struct OwnedPattern<T> {
    pub(crate) cells: Grid<T>,
    pub(crate) fixed: Option<Grid<bool>>,
}

impl<T: Symbol> OwnedPattern<T> {
    pub(crate) fn lend(&self) -> Pattern<'_, T> {
        let (cells, fixed) = (self.cells.view(), self.fixed.as_ref().map(Grid::view));
        Pattern { cells, fixed }
    }
}

/// Borrowed patterns in the form that a matcher takes, so that a large build needs no second list.
pub(crate) struct PatternList<'a, T: Symbol> {
    pub(crate) for_matcher: Vec<twod_core::Pattern<'a, T>>,
    /// It ends at the last pattern that has a mask.
    masks: Vec<Option<GridView<'a, bool>>>,
}

impl<'a, T: Symbol> PatternList<'a, T> {
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Self {
            for_matcher: Vec::with_capacity(capacity),
            masks: Vec::new(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.for_matcher.len()
    }

    pub(crate) fn push(&mut self, pattern: Pattern<'a, T>, options: &Builder) {
        if pattern.fixed.is_some() {
            self.masks.resize(self.len(), None);
            self.masks.push(pattern.fixed);
        }
        self.for_matcher.push(options.for_matcher(pattern));
    }

    pub(crate) fn get(&self, at: usize) -> Pattern<'a, T> {
        Pattern {
            cells: self.for_matcher[at].cells(),
            fixed: self.masks.get(at).copied().flatten(),
        }
    }
}

impl<'a, T: Symbol> From<GridView<'a, T>> for Pattern<'a, T> {
    fn from(cells: GridView<'a, T>) -> Self {
        Self::new(cells)
    }
}

impl<'a, T: Symbol> From<&GridView<'a, T>> for Pattern<'a, T> {
    fn from(cells: &GridView<'a, T>) -> Self {
        Self::new(*cells)
    }
}

impl<'a, T: Symbol> From<&'a Grid<T>> for Pattern<'a, T> {
    fn from(cells: &'a Grid<T>) -> Self {
        Self::new(cells.view())
    }
}

impl<'a, T: Symbol> From<&Pattern<'a, T>> for Pattern<'a, T> {
    fn from(pattern: &Self) -> Self {
        *pattern
    }
}
