//! The store of the static matcher, which is built once from all the rows of a width.

mod compressed;
mod distinct;

use twod_grid::Symbol;

use self::compressed::StaticRowIndex;
pub(crate) use self::distinct::DistinctRows;
use crate::counters::Counters;
use crate::memory::MemoryUsage;
use crate::options::{Overrides, Profile};
use crate::scan::{Naming, RowNamer, RowSlab, RowTable};
use crate::store::{Rows, Store};

#[derive(Clone, Debug)]
pub(crate) struct StaticStore<T> {
    width: usize,
    rows: Rows<StaticPlainRows<T>, Box<StaticRowIndex>>,
}

#[derive(Clone, Debug)]
struct StaticPlainRows<T> {
    cells: Box<[T]>,
    /// Finds a row by its cells. Only Case IIb needs it.
    table: Option<RowTable>,
}

impl<T: Symbol> StaticStore<T> {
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
                Rows::Plain(StaticPlainRows {
                    cells: cells.into(),
                    table,
                })
            }
            Profile::Small => {
                drop(table);
                // Once for the fingerprints, and once for the index.
                counters.cells_read += 2 * cells.len() as u64;
                Rows::Compressed(Box::new(StaticRowIndex::new(&cells, width, overrides)))
            }
        };
        Self { width, rows }
    }

    pub(crate) fn memory_usage(&self) -> MemoryUsage {
        let parts = match &self.rows {
            Rows::Plain(StaticPlainRows { cells, table }) => [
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

impl<T: Symbol> Store for StaticStore<T> {
    type Cell = T;
    type Compressed = StaticRowIndex;

    #[inline]
    fn width(&self) -> usize {
        self.width
    }

    fn live_rows(&self) -> usize {
        match &self.rows {
            Rows::Plain(plain) => plain.cells.len() / self.width,
            Rows::Compressed(rows) => rows.len(),
        }
    }

    #[inline]
    fn rows(&self) -> Rows<&[T], &StaticRowIndex> {
        match &self.rows {
            Rows::Plain(plain) => Rows::Plain(&plain.cells),
            Rows::Compressed(rows) => Rows::Compressed(rows),
        }
    }
}

impl<T: Symbol> RowNamer<T> for StaticStore<T> {
    fn name_windows(&self, text: &[T], naming: &mut Naming, counters: &mut Counters) {
        match &self.rows {
            Rows::Plain(StaticPlainRows { cells, table }) => {
                let table = table.as_ref().expect("the store was built for Case IIb");
                table.namer(cells).name_windows(text, naming, counters);
            }
            Rows::Compressed(rows) => rows.name_windows(text, naming, counters),
        }
    }
}
