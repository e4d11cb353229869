//! The distinct pattern rows of one width, in either profile.

mod distinct;

use twod_grid::{GridView, Symbol};

pub(crate) use self::distinct::DistinctRows;
use crate::counters::Counters;
use crate::ids::RowId;
use crate::memory::MemoryUsage;
use crate::options::{Overrides, Profile};
use crate::scan::{Naming, RowCells, RowNamer, RowSlab, RowStore, RowTable};

/// The scans take this one type for both profiles, so each is compiled once for a cell type.
#[derive(Clone, Debug)]
pub(crate) struct Store<T> {
    width: usize,
    rows: Rows<T>,
}

#[derive(Clone, Debug)]
enum Rows<T> {
    Plain {
        cells: Box<[T]>,
        /// Kept only if text will be named.
        table: Option<RowTable>,
    },
}

impl<T: Symbol> Store<T> {
    /// `names_text` says whether Case IIb will use the store.
    pub(crate) fn new(
        profile: Profile,
        distinct: DistinctRows<'_, T>,
        names_text: bool,
        _overrides: Overrides,
        counters: &mut Counters,
    ) -> Self {
        let width = distinct.width();
        let (cells, mut table) = distinct.into_parts();
        counters.cells_read += cells.len() as u64;
        let rows = match profile {
            Profile::Fast | Profile::Small => {
                let slab = RowSlab::new(&cells, width);
                let table = names_text.then(|| {
                    table.shrink_to_fit(|name| slab.row(name));
                    table
                });
                Rows::Plain {
                    cells: cells.into(),
                    table,
                }
            }
        };
        Self { width, rows }
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// The rows one after another, unless they are compressed.
    #[inline]
    pub(crate) fn plain_cells(&self) -> Option<&[T]> {
        match &self.rows {
            Rows::Plain { cells, .. } => Some(cells),
        }
    }

    #[inline]
    pub(crate) fn may_equal(&self, names: &[RowId], window: GridView<'_, T>) -> bool {
        let mut pairs = names.iter().zip(window.rows());
        match &self.rows {
            Rows::Plain { cells, .. } => {
                pairs.all(|(&name, row)| RowSlab::new(cells, self.width).row(name) == row)
            }
        }
    }

    /// The cells of the rows `names`, one after another.
    pub(crate) fn read(&self, names: &[RowId]) -> Vec<T> {
        let mut read = Vec::with_capacity(names.len() * self.width);
        match &self.rows {
            Rows::Plain { cells, .. } => {
                let slab = RowSlab::new(cells, self.width);
                names
                    .iter()
                    .for_each(|&name| read.extend_from_slice(slab.row(name)));
            }
        }
        read
    }

    pub(crate) fn memory_usage(&self) -> MemoryUsage {
        let parts = match &self.rows {
            Rows::Plain { cells, table } => [
                MemoryUsage::leaf("plain rows", size_of_val(&**cells)),
                MemoryUsage::leaf(
                    "fingerprints",
                    table.as_ref().map_or(0, RowTable::heap_bytes),
                ),
            ],
        };
        MemoryUsage::from_parts("store", parts)
    }
}

impl<T: Symbol> RowCells<T> for Store<T> {
    #[inline]
    fn cell(&self, row: RowId, column: usize) -> T {
        match &self.rows {
            Rows::Plain { cells, .. } => RowSlab::new(cells, self.width).cell(row, column),
        }
    }

    #[inline]
    fn agreement(&self, row: RowId, from: usize, text: &[T]) -> usize {
        match &self.rows {
            Rows::Plain { cells, .. } => RowSlab::new(cells, self.width).agreement(row, from, text),
        }
    }
}

impl<T: Symbol> RowStore<T> for Store<T> {
    fn row_count(&self) -> usize {
        match &self.rows {
            Rows::Plain { cells, .. } => cells.len() / self.width,
        }
    }

    fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize {
        match &self.rows {
            Rows::Plain { cells, .. } => {
                RowSlab::new(cells, self.width).overlap(left, shift, right)
            }
        }
    }
}

impl<T: Symbol> RowNamer<T> for Store<T> {
    fn name_windows(&self, text: &[T], naming: &mut Naming, counters: &mut Counters) {
        match &self.rows {
            Rows::Plain { cells, table } => {
                let table = table.as_ref().expect("the store was built for Case IIb");
                table.namer(cells).name_windows(text, naming, counters);
            }
        }
    }
}
