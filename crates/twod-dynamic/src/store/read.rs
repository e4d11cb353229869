//! Reading the stored rows by their names.

use hashbrown::HashMap;
use lyndon::common_prefix;
use twod_core::scan::{RowCells, RowStore, ShardId};
use twod_core::{PlainRows, RowId};
use twod_grid::{Grid, GridView, Symbol};

use super::DynamicStore;
use super::cells::Cells;
use super::names::Place;
use crate::patterns::Stored;

/// More than the shards of any one segment.
const SHARDS_PER_SEGMENT: usize = 64;

impl<T: Symbol> DynamicStore<T> {
    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.width
    }

    /// More than any name of a stored row.
    pub(crate) fn name_bound(&self) -> usize {
        self.names.bound()
    }

    /// The cells of the segment of `place`.
    #[inline]
    pub(super) fn cells_at(&self, place: Place) -> &Cells<T> {
        &self.cells[place.segment.index()]
    }

    /// The row at `place`, or `None` if it is compressed.
    #[inline]
    pub(super) fn plain_row(&self, place: Place) -> Option<&[T]> {
        match self.cells_at(place) {
            Cells::Plain(cells) => Some(&cells[place.index * self.width..][..self.width]),
            Cells::Compressed(_) => None,
        }
    }

    /// A pattern's cells where they lie, if its rows are plain and in one segment.
    #[inline]
    pub(crate) fn plain_rows<'a>(&'a self, pattern: &'a Stored) -> Option<PlainRows<'a, T>> {
        let (rows, width) = (pattern.indexes()?, self.width);
        match &self.cells[pattern.home.segment.index()] {
            Cells::Plain(cells) => Some(PlainRows { rows, cells, width }),
            Cells::Compressed(_) => None,
        }
    }

    /// As [`Matcher::may_equal`](twod_core::Matcher::may_equal).
    #[inline]
    pub(crate) fn may_equal(&self, names: &[RowId], window: GridView<'_, T>) -> bool {
        names.iter().zip(window.rows()).all(|(&name, row)| {
            let place = self.names.locate(name);
            match self.plain_row(place) {
                Some(stored) => stored == row,
                None => self.names.link(place).fingerprint == self.fingerprint(row),
            }
        })
    }

    /// Fills `out` with the cells of the row `name` from column `from` on.
    #[inline]
    pub(crate) fn read_row(&self, name: RowId, from: usize, out: &mut [T]) {
        let place = self.names.locate(name);
        (self.cells_at(place)).read(self.width, place.index, from, out);
    }

    /// Fills `out` with the rows `names`, one after another.
    pub(crate) fn read_rows(&self, names: impl Iterator<Item = RowId>, mut out: &mut [T]) {
        let places: Vec<Place> = names.map(|name| self.names.locate(name)).collect();
        for run in places.chunk_by(|a, b| a.segment == b.segment) {
            let cells;
            (cells, out) = out.split_at_mut(run.len() * self.width);
            let indexes = run.iter().map(|place| place.index);
            match self.cells_at(run[0]) {
                Cells::Compressed(rows) => rows.read_rows(indexes, cells),
                plain @ Cells::Plain(_) => {
                    for (index, row) in indexes.zip(cells.chunks_mut(self.width)) {
                        plain.read(self.width, index, 0, row);
                    }
                }
            }
        }
    }

    /// A copy of the pattern whose rows are `names`. A compressed row that repeats is decoded once.
    pub(crate) fn read(&self, names: &[RowId]) -> Grid<T> {
        let width = self.width;
        let mut cells = vec![T::default(); names.len() * width];
        if self.is_plain() {
            self.read_rows(names.iter().copied(), &mut cells);
        } else {
            let (mut ranks, mut distinct) = (HashMap::new(), Vec::new());
            for &name in names {
                ranks.entry(name).or_insert_with(|| {
                    distinct.push(name);
                    distinct.len() - 1
                });
            }
            let decoded = &mut cells[..distinct.len() * width];
            self.read_rows(distinct.into_iter(), decoded);
            // No row's rank passes its place, so filling from the bottom overwrites none that is needed.
            for (y, name) in names.iter().enumerate().rev() {
                cells.copy_within(ranks[name] * width..(ranks[name] + 1) * width, y * width);
            }
        }
        Grid::new(cells, width, names.len()).expect("whole rows were read")
    }
}

impl<T: Symbol> RowCells<T> for DynamicStore<T> {
    #[inline]
    fn cell(&self, row: RowId, column: usize) -> T {
        let mut cell = [T::default()];
        self.read_row(row, column, &mut cell);
        cell[0]
    }

    #[inline]
    fn agreement(&self, row: RowId, from: usize, text: &[T]) -> usize {
        let place = self.names.locate(row);
        (self.cells_at(place)).agreement(self.width, place.index, from, text)
    }
}

impl<T: Symbol> RowStore<T> for DynamicStore<T> {
    fn row_count(&self) -> usize {
        self.names.live()
    }

    fn overlap(&self, left: RowId, shift: usize, right: RowId) -> usize {
        self.counted_overlap(left, shift, right).0
    }

    fn counted_overlap(&self, left: RowId, shift: usize, right: RowId) -> (usize, usize) {
        let (left, right) = (self.names.locate(left), self.names.locate(right));
        let length = match (self.cells_at(left), self.cells_at(right)) {
            (Cells::Compressed(rows), _) if left.segment == right.segment => {
                return rows.overlap(left.index, shift, right.index);
            }
            (Cells::Compressed(rows), Cells::Compressed(others)) => {
                let pairs = (rows.decode(left.index, shift..self.width))
                    .zip(others.decode(right.index, 0..self.width));
                pairs.take_while(|(a, b)| a == b).count()
            }
            _ => {
                let row = |place| self.plain_row(place).expect("all segments are of one kind");
                common_prefix(&row(left)[shift..], row(right))
            }
        };
        (length, length + 1)
    }

    fn shard(&self, row: RowId) -> ShardId {
        let place = self.names.locate(row);
        ShardId::new(match self.cells_at(place) {
            Cells::Plain(_) => 0,
            Cells::Compressed(rows) => {
                (place.segment.index() * SHARDS_PER_SEGMENT + rows.shard(place.index)) as u32
            }
        })
    }
}
