//! The strongly in-place search: Case I of `twod-core`, with no more than one row of a pattern or of
//! a text block decoded at a time.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use lyndon::common_prefix;
use twod_core::scan::{PeriodicBuilder, PeriodicGroup, RowCells, RowSearch, scan_periodic_rows};
use twod_core::{GroupShape, RowId, Scratch, Slot};
use twod_grid::{Lz78Cursor, Lz78Grid, Symbol};

use super::blocks::{Band, BlockRows, Found, case_one_columns};

/// Whether every row of `pattern` has a period of at most a quarter of its width.
pub(super) fn is_case_one<T: Symbol>(pattern: &Lz78Grid<T>) -> bool {
    let mut row = vec![T::default(); pattern.width()];
    (0..pattern.height()).all(|y| {
        pattern.cursor(0, y).read(&mut row);
        lyndon::period_at_most(&row, row.len() / 4).is_some()
    })
}

/// The compressed patterns, as the store that the witness trees read their Lyndon words from.
#[derive(Debug)]
struct PatternRows<T> {
    patterns: Box<[Lz78Grid<T>]>,
    /// The rows of all patterns are numbered in turn. This gives each one's pattern and `y`.
    rows: Box<[(u32, u32)]>,
}

impl<T: Symbol> PatternRows<T> {
    fn cursor(&self, row: RowId, column: usize) -> Lz78Cursor<'_, T> {
        let (pattern, y) = self.rows[row.index()];
        self.patterns[pattern as usize].cursor(column, y as usize)
    }
}

impl<T: Symbol> RowCells<T> for PatternRows<T> {
    fn cell(&self, row: RowId, column: usize) -> T {
        let mut cell = [T::default()];
        self.cursor(row, column).read(&mut cell);
        cell[0]
    }

    fn agreement(&self, row: RowId, from: usize, cells: &[T]) -> usize {
        const CHUNK: usize = 64;
        let (mut cursor, mut buffer, mut agreed) =
            (self.cursor(row, from), [T::default(); CHUNK], 0);
        for chunk in cells.chunks(CHUNK) {
            let decoded = &mut buffer[..chunk.len()];
            cursor.read(decoded);
            let common = common_prefix(decoded, chunk);
            agreed += common;
            if common < chunk.len() {
                break;
            }
        }
        agreed
    }
}

/// The patterns of one width.
#[derive(Debug)]
struct Group<T> {
    shape: GroupShape,
    index: PeriodicGroup<T>,
}

/// A Case I dictionary: the compressed patterns, and O(1) words for each of their rows.
#[derive(Debug)]
pub(super) struct InPlace<T> {
    store: PatternRows<T>,
    groups: Box<[Group<T>]>,
}

impl<T: Symbol> InPlace<T> {
    /// All patterns must be of Case I, and within the limits of a matcher.
    pub(super) fn new(patterns: Vec<Lz78Grid<T>>) -> Self {
        let rows_of = |(index, pattern): (u32, &Lz78Grid<T>)| {
            (0..pattern.height() as u32).map(move |y| (index, y))
        };
        let rows = (0..).zip(&patterns).flat_map(rows_of).collect();
        let store = PatternRows {
            patterns: patterns.into(),
            rows,
        };

        let mut builders = BTreeMap::new();
        let (mut names, mut row) = ((0..).map(RowId::new), Vec::new());
        for (slot, pattern) in (0..).map(Slot::new).zip(&store.patterns) {
            let width = pattern.width();
            let (builder, max_height) = builders
                .entry(width)
                .or_insert_with(|| (PeriodicBuilder::new(width), 0));
            *max_height = pattern.height().max(*max_height);
            row.resize(width, T::default());
            for name in names.by_ref().take(pattern.height()) {
                store.cursor(name, 0).read(&mut row);
                let is_periodic = builder.push_row(name, &row, &store);
                assert!(
                    is_periodic,
                    "only Case I patterns are searched for in place"
                );
            }
            builder.end_pattern(slot);
        }
        let group = |(width, (builder, max_height)): (_, (PeriodicBuilder<T>, _))| Group {
            shape: GroupShape { width, max_height },
            index: builder.finish(),
        };
        Self {
            store,
            groups: builders.into_iter().map(group).collect(),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let patterns: usize = self.store.patterns.iter().map(Lz78Grid::heap_bytes).sum();
        let groups: usize = self
            .groups
            .iter()
            .map(|group| group.index.heap_bytes())
            .sum();
        patterns
            + groups
            + size_of_val(&*self.store.patterns)
            + size_of_val(&*self.store.rows)
            + size_of_val(&*self.groups)
    }

    pub(super) fn size(&self, slot: Slot) -> (usize, usize) {
        let pattern = &self.store.patterns[slot.index()];
        (pattern.width(), pattern.height())
    }

    /// Reports the occurrences of a band, a block at a time from left to right.
    pub(super) fn search<'a>(
        &self,
        band: Band<'a, T>,
        rows: &mut BlockRows<'a, T>,
        scratch: &mut Scratch,
        found: &mut Found<'_>,
    ) -> ControlFlow<()> {
        for &Group { shape, ref index } in &self.groups {
            let columns = case_one_columns(shape);
            rows.for_each_block(band, shape, columns, found, |rows, found| {
                let search = RowSearch {
                    rows,
                    width: shape.width,
                    start_rows: band.start_rows,
                    found,
                };
                scan_periodic_rows(&self.store, index, search, scratch);
            })?;
        }
        ControlFlow::Continue(())
    }
}
