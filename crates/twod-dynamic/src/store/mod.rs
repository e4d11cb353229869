//! The distinct pattern rows of one width, each kept for as long as anything refers to it.

mod compressed;
mod fingerprints;
mod naming;
mod plain;
mod uses;

use twod_core::scan::{Naming, RowCells, RowNamer, RowStore, decode_rows};
use twod_core::{Counters, MemoryUsage, Overrides, Profile, RowId};
use twod_grid::{Grid, GridView, Symbol};

use self::compressed::CompressedRows;
use self::naming::CompressedNamer;
use self::plain::PlainRows;
use self::uses::Uses;

/// The scans take this one type for both profiles, so each is compiled once for a cell type.
#[derive(Clone, Debug)]
pub(crate) struct Store<T> {
    width: usize,
    uses: Uses,
    rows: Rows<T>,
}

#[derive(Clone, Debug)]
enum Rows<T> {
    Plain(PlainRows<T>),
    Compressed(CompressedRows),
}

impl<T: Symbol> Store<T> {
    pub(crate) fn new(profile: Profile, width: usize, overrides: Overrides) -> Self {
        let bits = overrides.fingerprint_bits.unwrap_or(u64::BITS);
        let rows = match profile {
            Profile::Small => {
                Rows::Compressed(CompressedRows::new(width, bits, overrides.sample_rate))
            }
            _ => Rows::Plain(PlainRows::new(width, bits)),
        };
        Self {
            width,
            uses: Uses::default(),
            rows,
        }
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// Names each of `rows` and counts a use of it, storing those that are new.
    pub(crate) fn acquire(&mut self, rows: &[&[T]], counters: &mut Counters) -> Vec<RowId> {
        match &mut self.rows {
            Rows::Plain(plain) => plain.acquire(rows, &mut self.uses, counters),
            Rows::Compressed(compressed) => compressed.acquire(rows, &mut self.uses, counters),
        }
    }

    /// Ends one use of each of `names`.
    pub(crate) fn release(&mut self, mut names: Vec<RowId>, counters: &mut Counters) {
        counters.store_queries += names.len() as u64;
        names.retain(|&name| self.uses.release(name));
        if let Rows::Plain(plain) = &mut self.rows {
            plain.remove(&names, counters);
        }
    }

    /// Closes the gaps between names, and returns the new name for each old one.
    pub(crate) fn compact(&mut self, counters: &mut Counters) -> Vec<RowId> {
        let kept = self.uses.live_names();
        counters.store_queries += kept.len() as u64;
        match &mut self.rows {
            _ if kept.len() == self.uses.bound() => {}
            Rows::Plain(plain) => plain.keep(&kept, counters),
            Rows::Compressed(compressed) => compressed.keep(&kept, counters),
        }
        self.uses.compact()
    }

    /// The names out of use, which hold on to their heap until the next compaction.
    pub(crate) fn idle_names(&self) -> usize {
        self.uses.bound() - self.uses.live()
    }

    /// Roughly the heap of each name, in use or not. The store must have had a row.
    pub(crate) fn bytes_a_name(&self) -> usize {
        const TABLES: usize = 12;
        TABLES
            + match &self.rows {
                Rows::Plain(_) => self.width * size_of::<T>(),
                Rows::Compressed(compressed) => compressed.index.heap_bytes() / self.uses.bound(),
            }
    }

    #[inline]
    pub(crate) fn plain_cells(&self) -> Option<&[T]> {
        match &self.rows {
            Rows::Plain(plain) => Some(plain.cells()),
            Rows::Compressed(_) => None,
        }
    }

    #[inline]
    pub(crate) fn may_equal(&self, names: &[RowId], window: GridView<'_, T>) -> bool {
        let mut pairs = names.iter().zip(window.rows());
        match &self.rows {
            Rows::Plain(plain) => pairs.all(|(&name, row)| plain.slab().row(name) == row),
            Rows::Compressed(compressed) => {
                pairs.all(|(&name, row)| compressed.may_equal(name, row))
            }
        }
    }

    /// The pattern whose rows are `names`.
    pub(crate) fn read(&self, names: &[RowId]) -> Grid<T> {
        let cells = match &self.rows {
            Rows::Plain(plain) => plain.slab().read(names),
            Rows::Compressed(compressed) => decode_rows(names, self.width, |name, cells| {
                cells.extend(compressed.cells::<T>(name, 0));
            }),
        };
        Grid::new(cells, self.width, names.len()).expect("whole rows were read")
    }

    /// Names the windows of a text of `area` cells.
    pub(crate) fn namer(&self, area: usize) -> impl RowNamer<T> {
        match &self.rows {
            Rows::Plain(plain) => Namer::Plain(plain.namer()),
            Rows::Compressed(compressed) => {
                Namer::Compressed(CompressedNamer::new(compressed, area))
            }
        }
    }

    pub(crate) fn memory_usage(&self) -> MemoryUsage {
        let parts = match &self.rows {
            Rows::Plain(plain) => plain.memory_usage(),
            Rows::Compressed(compressed) => compressed.memory_usage(),
        };
        let uses = MemoryUsage::leaf("use counts", self.uses.heap_bytes());
        MemoryUsage::from_parts("store", parts.into_iter().chain([uses]))
    }
}

impl<T: Symbol> RowCells<T> for Store<T> {
    fn cell(&self, row: RowId, column: usize) -> T {
        match &self.rows {
            Rows::Plain(plain) => plain.slab().cell(row, column),
            Rows::Compressed(compressed) => compressed
                .cells(row, column)
                .next()
                .expect("the column is within the row"),
        }
    }

    #[inline]
    fn agreement(&self, row: RowId, from: usize, cells: &[T]) -> usize {
        match &self.rows {
            Rows::Plain(plain) => plain.slab().agreement(row, from, cells),
            Rows::Compressed(compressed) => compressed.agreement(row, from, cells),
        }
    }
}

impl<T: Symbol> RowStore<T> for Store<T> {
    fn row_count(&self) -> usize {
        self.uses.live()
    }

    fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize {
        match &self.rows {
            Rows::Plain(plain) => plain.slab().overlap(left, shift, right),
            Rows::Compressed(compressed) => compressed.overlap(left, shift, right),
        }
    }
}

enum Namer<P, C> {
    Plain(P),
    Compressed(C),
}

impl<T: Symbol, P: RowNamer<T>, C: RowNamer<T>> RowNamer<T> for Namer<P, C> {
    fn name_windows(&self, text: &[T], naming: &mut Naming, counters: &mut Counters) {
        match self {
            Self::Plain(namer) => namer.name_windows(text, naming, counters),
            Self::Compressed(namer) => namer.name_windows(text, naming, counters),
        }
    }
}
