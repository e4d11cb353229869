//! The distinct pattern rows of one width, in either profile.

mod compressed;
mod distinct;

use twod_grid::{GridView, Symbol};

use self::compressed::CompressedRows;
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
    Compressed(Box<CompressedRows>),
}

impl<T: Symbol> Store<T> {
    /// `names_text` says whether Case IIb will use the store.
    pub(crate) fn new(
        profile: Profile,
        distinct: DistinctRows<'_, T>,
        names_text: bool,
        overrides: Overrides,
        counters: &mut Counters,
    ) -> Self {
        let width = distinct.width();
        let (cells, mut table) = distinct.into_parts();
        counters.cells_read += cells.len() as u64;
        let rows = match profile {
            Profile::Fast => {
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
            Profile::Small => {
                drop(table);
                // Once for the fingerprints, and once for the index.
                counters.cells_read += 2 * cells.len() as u64;
                Rows::Compressed(Box::new(CompressedRows::new(&cells, width, overrides)))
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
            Rows::Compressed(_) => None,
        }
    }

    #[inline]
    pub(crate) fn may_equal(&self, names: &[RowId], window: GridView<'_, T>) -> bool {
        let mut pairs = names.iter().zip(window.rows());
        match &self.rows {
            Rows::Plain { cells, .. } => {
                pairs.all(|(&name, row)| RowSlab::new(cells, self.width).row(name) == row)
            }
            Rows::Compressed(rows) => pairs.all(|(&name, row)| rows.may_equal(name, row)),
        }
    }

    /// The cells of the rows `names`, one after another.
    pub(crate) fn read(&self, names: &[RowId]) -> Vec<T> {
        match &self.rows {
            Rows::Plain { cells, .. } => RowSlab::new(cells, self.width).read(names),
            Rows::Compressed(rows) => rows.read(names),
        }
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
            Rows::Compressed(rows) => rows.memory_usage(),
        };
        MemoryUsage::from_parts("store", parts)
    }
}

impl<T: Symbol> RowCells<T> for Store<T> {
    #[inline]
    fn cell(&self, row: RowId, column: usize) -> T {
        match &self.rows {
            Rows::Plain { cells, .. } => RowSlab::new(cells, self.width).cell(row, column),
            Rows::Compressed(rows) => rows.cell(row, column),
        }
    }

    #[inline]
    fn agreement(&self, row: RowId, from: usize, text: &[T]) -> usize {
        match &self.rows {
            Rows::Plain { cells, .. } => RowSlab::new(cells, self.width).agreement(row, from, text),
            Rows::Compressed(rows) => rows.agreement(row, from, text),
        }
    }
}

impl<T: Symbol> RowStore<T> for Store<T> {
    fn row_count(&self) -> usize {
        match &self.rows {
            Rows::Plain { cells, .. } => cells.len() / self.width,
            Rows::Compressed(rows) => rows.len(),
        }
    }

    fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize {
        match &self.rows {
            Rows::Plain { cells, .. } => {
                RowSlab::new(cells, self.width).overlap(left, shift, right)
            }
            Rows::Compressed(rows) => rows.overlap(left, shift, right),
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
            Rows::Compressed(rows) => rows.name_windows(text, naming, counters),
        }
    }
}
