//! Patterns and windows as rows of bytes, so that the vector code is the same for every cell type.

use twod_core::{Matcher, RowId, Slot};
use twod_grid::{Grid, GridView, Symbol};

use crate::kernels::prefetch;
use crate::mask::Mask;
use crate::searcher::Store;

/// The rows that are prefetched before a likely match is compared. It covers the tiles of `sprites`.
const PREFETCHED_ROWS: usize = 32;
/// Shorter rows, as in `glyphs`, take longer to prefetch than to compare.
const CACHE_LINE: usize = 64;
/// The time to begin a comparison, as among the near misses of `glyphs`.
const NANOS_PER_COMPARISON: usize = 8;
/// The bytes that are compared in a nanosecond, as among the matches of `flat`.
const BYTES_PER_NANO: usize = 64;

/// The estimated time to compare this many rows of this length.
#[inline]
pub(crate) fn nanos_to_compare(row_bytes: usize, rows: usize) -> usize {
    NANOS_PER_COMPARISON + rows * row_bytes.div_ceil(BYTES_PER_NANO)
}

/// A pattern's cells and mask.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rows<'a> {
    pub(crate) bytes: &'a [u8],
    /// The place of each row among those of `bytes`, or `None` if they lie there in order.
    order: Option<&'a [RowId]>,
    /// The bytes from the start of one row of `bytes` to the next.
    stride: usize,
    cell_bytes: usize,
    pub(crate) mask: Option<&'a Mask>,
    size: (usize, usize),
}

impl<'a> Rows<'a> {
    pub(crate) fn of_view<T: Symbol>(cells: GridView<'a, T>, mask: Option<&'a Mask>) -> Self {
        Self {
            bytes: bytemuck::cast_slice(cells.buffer()),
            order: None,
            stride: cells.stride() * size_of::<T>(),
            cell_bytes: size_of::<T>(),
            mask,
            size: (cells.width(), cells.height()),
        }
    }

    /// A stored pattern where it lies, or `None` if the store is compressed.
    #[inline]
    pub(crate) fn in_place<T: Symbol, M: Matcher<T>>(
        store: Store<'a, M>,
        slot: Slot,
    ) -> Option<Self> {
        let plain = store.matcher.plain_rows(slot)?;
        Some(Self {
            bytes: bytemuck::cast_slice(plain.cells),
            order: Some(plain.rows),
            stride: plain.width * size_of::<T>(),
            cell_bytes: size_of::<T>(),
            mask: store.masks.get(slot),
            size: (plain.width, plain.rows.len()),
        })
    }

    /// The width and height in cells.
    #[inline(always)]
    pub(crate) fn size(&self) -> (usize, usize) {
        self.size
    }

    /// Where row `y` starts in `bytes`.
    #[inline(always)]
    pub(crate) fn start_of(&self, y: usize) -> usize {
        self.order.map_or(y, |order| order[y].index()) * self.stride
    }

    /// The bytes of the first `cells` cells of row `y`.
    pub(crate) fn row_start(&self, y: usize, cells: usize) -> &'a [u8] {
        &self.bytes[self.start_of(y)..][..cells * self.cell_bytes]
    }

    /// A bit for each fixed cell of row `y`, from column `x` to the next multiple of 64. Bits past
    /// the pattern's width have no meaning.
    #[inline(always)]
    pub(crate) fn fixed_from(&self, x: usize, y: usize) -> u64 {
        self.mask.map_or(u64::MAX, |mask| mask.bits_from(x, y))
    }

    #[inline(always)]
    pub(crate) fn is_fixed(&self, x: usize, y: usize) -> bool {
        self.fixed_from(x, y) & 1 == 1
    }

    /// Whether row `y` has the cells and the mask of the row above it.
    pub(crate) fn repeats_row_above(&self, y: usize) -> bool {
        let width = self.size.0;
        self.row_start(y, width) == self.row_start(y - 1, width)
            && (0..width)
                .step_by(64)
                .all(|x| self.fixed_from(x, y) == self.fixed_from(x, y - 1))
    }

    /// The estimated time of a comparison that reads this many rows.
    #[inline]
    pub(crate) fn nanos_to_compare(&self, rows: usize) -> usize {
        nanos_to_compare(self.size.0 * self.cell_bytes, rows)
    }

    /// Starts to load the first rows of the pattern and of `window`, so that their cache misses overlap.
    #[inline]
    pub(crate) fn prefetch_with(&self, window: Window<'_>) {
        let row_bytes = self.size.0 * self.cell_bytes;
        if row_bytes < CACHE_LINE {
            return;
        }
        for y in 0..self.size.1.min(PREFETCHED_ROWS) {
            for x in [0, row_bytes / 2, row_bytes - 1] {
                prefetch(self.bytes, self.start_of(y) + x);
                prefetch(window.bytes, y * window.stride + x);
            }
        }
    }
}

/// Lends patterns from any store. It keeps the last one that had to be decoded.
pub(crate) struct RowReader<'a, T, M> {
    store: Store<'a, M>,
    decoded: Option<(Slot, Grid<T>)>,
}

impl<'a, T: Symbol, M: Matcher<T>> RowReader<'a, T, M> {
    pub(crate) fn new(store: Store<'a, M>) -> Self {
        Self {
            store,
            decoded: None,
        }
    }

    #[inline]
    pub(crate) fn get(&mut self, slot: Slot) -> Rows<'_> {
        if let Some(rows) = Rows::in_place(self.store, slot) {
            return rows;
        }
        self.decoded.take_if(|(held, _)| *held != slot);
        let (_, grid) = self
            .decoded
            .get_or_insert_with(|| (slot, self.store.matcher.pattern(slot)));
        Rows::of_view(grid.view(), self.store.masks.get(slot))
    }
}

/// The text from a window's top left cell on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) stride: usize,
}

impl<'a> Window<'a> {
    #[inline]
    pub(crate) fn at<T: Symbol>(text: GridView<'a, T>, x: usize, y: usize) -> Self {
        Self {
            bytes: bytemuck::cast_slice(&text.buffer()[y * text.stride() + x..]),
            stride: text.stride() * size_of::<T>(),
        }
    }
}
