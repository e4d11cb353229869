//! The store of the static matcher, which is built once from all the rows of a width.

mod compressed;
mod distinct;

use std::ops::Range;
use std::sync::OnceLock;

use hashbrown::HashMap;
use twod_grid::{Grid, GridView, Symbol};

use self::compressed::StaticRowIndex;
pub(crate) use self::distinct::PatternRows;
use crate::counters::Counters;
use crate::ids::RowId;
use crate::matcher::PlainRows;
use crate::memory::MemoryUsage;
use crate::names::Names;
use crate::options::{Overrides, Profile};
use crate::scan::{Naming, RowCells, RowNamer, RowSlab, RowStore, RowTable};

/// The distinct rows of one width. The scans take this one type for both profiles, so each scan is
/// compiled once for a cell type.
#[derive(Clone, Debug)]
pub(crate) struct StaticStore<T> {
    width: usize,
    /// The rows of all the patterns, pattern by pattern and then from the top.
    names: Names,
    rows: Rows<T>,
}

#[derive(Clone, Debug)]
enum Rows<T> {
    /// Profile `fast`.
    Plain(StaticPlainRows<T>),
    /// Profile `small`.
    Compressed(Box<StaticRowIndex>),
}

#[derive(Clone, Debug)]
struct StaticPlainRows<T> {
    cells: Box<[T]>,
    /// Finds a row by its cells. Only Case IIb needs it.
    table: OnceLock<RowTable>,
    fingerprint_bits: u32,
}

impl<T: Symbol> StaticStore<T> {
    pub(crate) fn new(
        profile: Profile,
        rows: PatternRows<'_, T>,
        overrides: Overrides,
        counters: &mut Counters,
    ) -> Self {
        let width = rows.width;
        let (names, distinct) = rows.name(overrides, counters);
        let names = match profile {
            Profile::Fast => Names::Plain(names.into()),
            Profile::Small => Names::packed({ names }.iter().copied()),
        };
        let source = |visit: &mut dyn FnMut(&[T])| rows.for_each_distinct(&names, visit);
        counters.cells_read += (distinct * width) as u64;
        let rows = match profile {
            Profile::Fast => {
                let mut cells = Vec::with_capacity(distinct * width);
                source(&mut |row| cells.extend_from_slice(row));
                Rows::Plain(StaticPlainRows {
                    cells: cells.into(),
                    table: OnceLock::new(),
                    fingerprint_bits: overrides.fingerprint_bits.unwrap_or(u64::BITS),
                })
            }
            Profile::Small => {
                // The rows are read again for their alphabet, and for their fingerprints.
                counters.cells_read += 2 * (distinct * width) as u64;
                let index = StaticRowIndex::new(&source, distinct, width, overrides);
                Rows::Compressed(Box::new(index))
            }
        };
        Self { width, names, rows }
    }

    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    fn slab<'a>(&self, plain: &'a StaticPlainRows<T>) -> RowSlab<'a, T> {
        RowSlab::new(&plain.cells, self.width)
    }

    #[inline]
    pub(crate) fn names(&self) -> &Names {
        &self.names
    }

    /// Lets the store name the windows of a text, as Case IIb asks of it.
    pub(crate) fn prepare_naming(&self, counters: &mut Counters) {
        let Rows::Plain(plain) = &self.rows else {
            return;
        };
        plain.table.get_or_init(|| {
            counters.cells_read += plain.cells.len() as u64;
            let slab = self.slab(plain);
            let mut table = RowTable::new(self.width, self.row_count(), plain.fingerprint_bits);
            for name in (0..self.row_count() as u32).map(RowId::new) {
                table.insert(slab.row(name), name, |known| slab.row(known));
            }
            table
        });
    }

    /// The cells of a row: where they lie, or else decoded into `buffer`.
    pub(crate) fn row<'a>(&'a self, name: RowId, buffer: &'a mut Vec<T>) -> &'a [T] {
        match &self.rows {
            Rows::Plain(plain) => self.slab(plain).row(name),
            Rows::Compressed(rows) => {
                buffer.clear();
                buffer.extend(rows.decode::<T>(name, 0..self.width));
                buffer
            }
        }
    }

    /// The pattern whose names lie at `places`, if both its names and its cells are plain.
    #[inline]
    pub(crate) fn plain_pattern(&self, places: Range<usize>) -> Option<PlainRows<'_, T>> {
        match (&self.names, &self.rows) {
            (Names::Plain(names), Rows::Plain(plain)) => Some(PlainRows {
                rows: &names[places],
                cells: &plain.cells,
                width: self.width,
            }),
            _ => None,
        }
    }

    /// As [`Matcher::may_equal`](crate::Matcher::may_equal), for the pattern whose names lie at `places`.
    #[inline]
    pub(crate) fn pattern_may_equal(&self, places: Range<usize>, window: GridView<'_, T>) -> bool {
        let mut pairs = self.names.rows(places).zip(window.rows());
        match &self.rows {
            Rows::Plain(plain) => {
                let slab = self.slab(plain);
                pairs.all(|(name, row)| slab.row(name) == row)
            }
            Rows::Compressed(rows) => pairs.all(|(name, row)| rows.may_equal(name, row)),
        }
    }

    /// Fills `cells` from column `from` of a row.
    pub(crate) fn read_row(&self, name: RowId, from: usize, cells: &mut [T]) {
        let columns = from..from + cells.len();
        assert!(columns.end <= self.width, "the cells end within the row");
        match &self.rows {
            Rows::Plain(plain) => cells.copy_from_slice(&self.slab(plain).row(name)[columns]),
            Rows::Compressed(rows) => {
                let pairs = cells.iter_mut().zip(rows.decode(name, columns));
                pairs.for_each(|(cell, stored)| *cell = stored);
            }
        }
    }

    /// Fills `cells` with the rows `names`, one after another.
    pub(crate) fn read_rows(&self, names: impl Iterator<Item = RowId>, cells: &mut [T]) {
        match &self.rows {
            Rows::Plain(plain) => {
                let slab = self.slab(plain);
                let pairs = cells.chunks_mut(self.width).zip(names);
                pairs.for_each(|(row, name)| row.copy_from_slice(slab.row(name)));
            }
            Rows::Compressed(rows) => rows.read_rows(names, cells),
        }
    }

    /// A copy of the pattern whose names lie at `places`. A row that repeats is decoded once.
    pub(crate) fn pattern(&self, places: Range<usize>) -> Grid<T> {
        let (width, height) = (self.width, places.len());
        let mut cells = vec![T::default(); width * height];
        let names = self.names.rows(places);
        if let Rows::Compressed(rows) = &self.rows {
            let (mut distinct, mut ranks) = (Vec::new(), HashMap::with_capacity(height));
            let rank_of = |name| {
                *ranks.entry(name).or_insert_with(|| {
                    distinct.push(name);
                    distinct.len() - 1
                })
            };
            let ranks: Vec<usize> = names.map(rank_of).collect();
            rows.read_rows(
                distinct.iter().copied(),
                &mut cells[..distinct.len() * width],
            );
            // No row lies above its first copy, so from the bottom up none is overwritten too early.
            for (y, rank) in ranks.into_iter().enumerate().rev() {
                cells.copy_within(rank * width..(rank + 1) * width, y * width);
            }
        } else {
            self.read_rows(names, &mut cells);
        }
        Grid::new(cells, width, height).expect("whole rows were read")
    }

    /// The rows as `store`, and the patterns' names for them.
    pub(crate) fn memory_usage(&self) -> [MemoryUsage; 2] {
        let parts = match &self.rows {
            Rows::Plain(StaticPlainRows { cells, table, .. }) => [
                MemoryUsage::leaf("plain rows", size_of_val(&**cells)),
                MemoryUsage::leaf("fingerprints", table.get().map_or(0, RowTable::heap_bytes)),
            ],
            Rows::Compressed(rows) => rows.memory_usage(),
        };
        [
            MemoryUsage::from_parts("store", parts),
            MemoryUsage::leaf("row names", self.names.heap_bytes()),
        ]
    }
}

impl<T: Symbol> RowCells<T> for StaticStore<T> {
    #[inline]
    fn cell(&self, row: RowId, column: usize) -> T {
        match &self.rows {
            Rows::Plain(plain) => self.slab(plain).cell(row, column),
            Rows::Compressed(rows) => rows.cell(row, column),
        }
    }

    #[inline]
    fn agreement(&self, row: RowId, from: usize, cells: &[T]) -> usize {
        match &self.rows {
            Rows::Plain(plain) => self.slab(plain).agreement(row, from, cells),
            Rows::Compressed(rows) => {
                let pairs = cells
                    .iter()
                    .zip(rows.decode::<T>(row, from..from + cells.len()));
                pairs
                    .take_while(|&(&given, stored)| given == stored)
                    .count()
            }
        }
    }
}

impl<T: Symbol> RowStore<T> for StaticStore<T> {
    fn row_count(&self) -> usize {
        match &self.rows {
            Rows::Plain(plain) => self.slab(plain).row_count(),
            Rows::Compressed(rows) => rows.len(),
        }
    }

    fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize {
        self.counted_overlap(left, shift, right).0
    }

    fn counted_overlap(&self, left: RowId, shift: usize, right: RowId) -> (usize, usize) {
        match &self.rows {
            Rows::Plain(plain) => self.slab(plain).counted_overlap(left, shift, right),
            Rows::Compressed(rows) => rows.counted_overlap(left, shift, right),
        }
    }
}

impl<T: Symbol> RowNamer<T> for StaticStore<T> {
    fn name_windows(&self, text: &[T], naming: &mut Naming, counters: &mut Counters) {
        match &self.rows {
            Rows::Plain(StaticPlainRows { cells, table, .. }) => {
                let table = table.get().expect("Case IIb has prepared the store");
                table.namer(cells).name_windows(text, naming, counters);
            }
            Rows::Compressed(rows) => rows.name_windows(text, naming, counters),
        }
    }
}
