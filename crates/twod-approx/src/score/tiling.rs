//! Cuts a text into overlapping tiles of a size that suits the FFT.

use twod_grid::Region;

use super::cells::Cells;

/// Patterns with sides up to this share their tiles.
const SMALL_SIDE: usize = 64;

/// The side of their tiles at most. On `screen`, the sums of such a tile stay in the second-level cache.
const SMALL_TILE: usize = 256;

/// Sides rounded up to powers of two. Patterns of one class are searched in the same tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SizeClass(usize, usize);

impl SizeClass {
    pub(super) fn of(width: usize, height: usize) -> Self {
        let round = |side: usize| side.max(SMALL_SIDE).next_power_of_two();
        Self(round(width), round(height))
    }

    pub(super) fn largest_tile_area(self) -> usize {
        longest_tile(self.0).saturating_mul(longest_tile(self.1))
    }
}

/// About the bytes that one thread's transforms take, for pixels of `channels` and patterns up to the
/// size `largest` in a text of the size `text`.
pub fn transform_bytes(channels: usize, largest: (usize, usize), text: (usize, usize)) -> u64 {
    let side = |pattern: usize, text: usize| longest_tile(pattern).min(text) as u64;
    let area = side(largest.0, text.0).saturating_mul(side(largest.1, text.1));
    // Each channel has a spectrum of the tile and one of the pattern, and all share their product.
    area.saturating_mul(((2 * channels + 1) * size_of::<f64>()) as u64)
}

/// Longer tiles overlap less, but take more memory.
fn longest_tile(side: usize) -> usize {
    if side <= SMALL_SIDE {
        return SMALL_TILE;
    }
    side + (4 * side).min(1024).max(side / 2)
}

/// The tiles along the rows or the columns.
#[derive(Clone, Copy, Debug)]
struct Cuts {
    text_len: usize,
    tile_len: usize,
    step: usize,
    count: usize,
}

impl Cuts {
    /// Chooses the length with the least work for patterns up to `side`, which is at most `text_len`.
    fn new(text_len: usize, side: usize) -> Self {
        let lengths = [1, 3, 5, 7, 9, 27]
            .into_iter()
            .flat_map(|odd| (3..usize::BITS - 5).map(move |twos| odd << twos));
        let cuts = lengths
            .filter(|len| (side..=longest_tile(side)).contains(len))
            .map(|tile_len| {
                let step = tile_len - side + 1;
                Self {
                    text_len,
                    tile_len,
                    step,
                    count: (text_len - side + 1).div_ceil(step),
                }
            });
        // The pattern's own transform adds about a third of a tile, each row has a fixed cost, and
        // `rustfft` is about an eighth faster at powers of two.
        let work = |cuts: &Self| {
            let per_cell = if cuts.tile_len.is_power_of_two() {
                7
            } else {
                8
            };
            (3 * cuts.count as u64 + 1) * (cuts.tile_len as u64 + 32) * per_cell
        };
        cuts.min_by_key(work)
            .expect("the lengths are less than half as much again apart")
    }

    /// A tile's start and length, and how many places it owns for a pattern of `side`.
    fn span(self, index: usize, side: usize) -> (usize, usize, usize) {
        let start = index * self.step;
        let len = self.tile_len.min(self.text_len - start);
        (
            start,
            len,
            if index + 1 == self.count {
                len - side + 1
            } else {
                self.step
            },
        )
    }
}

/// Tiles that own each place exactly once, and hold the whole window of each place that they own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tiling {
    across: Cuts,
    down: Cuts,
    start_rows: usize,
}

impl Tiling {
    /// For patterns up to `width` by `height`, which fit in the text.
    pub(super) fn new(text: Cells<'_>, start_rows: usize, width: usize, height: usize) -> Self {
        let rows = text.height.min(start_rows.saturating_add(height - 1));
        Self {
            across: Cuts::new(text.width, width),
            down: Cuts::new(rows, height),
            start_rows,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.across.count * self.down.count
    }

    /// The width and height of a whole tile.
    pub(super) fn tile_size(&self) -> (usize, usize) {
        (self.across.tile_len, self.down.tile_len)
    }

    /// The cells of a tile.
    pub(super) fn cells(&self, tile: usize) -> Region {
        let (x, width, _) = self.across.span(tile % self.across.count, 1);
        let (y, height, _) = self.down.span(tile / self.across.count, 1);
        Region::new(x, y, width, height)
    }

    /// The places that a tile owns for a pattern of the given size. There is at least one.
    pub(super) fn places(&self, tile: usize, width: usize, height: usize) -> Region {
        let (x, _, columns) = self.across.span(tile % self.across.count, width);
        let (y, _, rows) = self.down.span(tile / self.across.count, height);
        Region::new(x, y, columns, rows.min(self.start_rows - y))
    }
}
