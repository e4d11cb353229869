//! Chooses a pattern's most selective gram for each residue of a lattice.
//!
//! Real images are mostly flat areas and straight edges, so a gram is rated by the cells that differ
//! from both their neighbours in it: the one to the left, and the one a lattice row up.

use std::num::NonZeroU16;

use fearless_simd::dispatch;
use twod_approx::kernels::Kernels;
use twod_grid::{GridView, Region, Symbol};

use crate::alphabet::MAX_BITS_PER_CELL;
use crate::flatness::Flatness;
use crate::shape::Shape;
use crate::window::detailed_window;

// A gram has four counts of a byte each, so that one addition sums them all: the cells that differ
// from the one to the left, from the one above, and from both, and the cells that are not fixed.
const ACROSS: u32 = 0xFF;
const DOWN: u32 = 0xFF << 8;
const HOLES: u32 = 0xFF << 24;

/// Ratings stop here, so that among the many good grams of a `noise` crop the top left one wins.
const MAX_BITS: u32 = 60;

/// The place in an exact pattern where a false candidate is likeliest to differ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    /// The pattern's most varied row.
    pub(crate) row: u16,
    /// A column at which that row differs from the cell to its left.
    pub(crate) edge: Option<NonZeroU16>,
}

/// The grams chosen for one shape.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    /// For each residue, the top left cell of its gram in the window.
    pub(crate) origins: Vec<(u16, u16)>,
    /// The estimated number of candidates per cell of a text.
    pub(crate) candidates: f32,
    /// The part of `candidates` that a denser lattice would avoid: that from flat grams of a
    /// pattern that has an edge.
    pub(crate) avoidable: f32,
}

/// Rates the grams in a window of one piece.
#[derive(Debug)]
pub(crate) struct GramSelector<T> {
    /// The window's top left cell in the pattern.
    pub(crate) corner: (u16, u16),
    /// The most information that a cell is taken to carry.
    pub(crate) bits_per_cell: f32,
    /// The pieces that are likely to take the same lattice, if they are so many, or their cells tell so
    /// little, that the size of its grams decides their candidates. Otherwise 0.
    pub(crate) peers: usize,
    has_edge: bool,
    cells: Vec<T>,
    /// The cells that are not fixed, which no gram may cover. It is empty if there is no mask.
    holes: Vec<bool>,
    width: usize,
    /// The vertical stride for which `marks` and `sums` were computed.
    marked_for: usize,
    /// The counts of each single cell.
    marks: Vec<u32>,
    /// The running sums of `marks`.
    sums: Vec<u32>,
    /// The counts of the gram row that starts at each cell.
    rows: Vec<u32>,
    ratings: Vec<u32>,
}

impl<T: Symbol> GramSelector<T> {
    /// Prepares to choose among the grams in `piece`, which must lie within the pattern's first
    /// 2¹⁶ - 1 rows and columns.
    pub(crate) fn new(
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
        piece: Region,
    ) -> Self {
        let (cells, fixed) = (cells.crop(piece), fixed.map(|fixed| fixed.crop(piece)));
        let window = detailed_window(cells, fixed);
        Self {
            corner: (
                (piece.x() + window.x()) as u16,
                (piece.y() + window.y()) as u16,
            ),
            cells: cells.crop(window).to_grid().into_cells(),
            holes: fixed.map_or(Vec::new(), |fixed| {
                fixed.crop(window).map(|is_fixed| !is_fixed).into_cells()
            }),
            width: window.width(),
            bits_per_cell: MAX_BITS_PER_CELL,
            peers: 0,
            has_edge: false,
            marked_for: 0,
            marks: Vec::new(),
            sums: Vec::new(),
            rows: Vec::new(),
            ratings: Vec::new(),
        }
    }

    pub(crate) fn size(&self) -> (usize, usize) {
        (self.width, self.cells.len() / self.width)
    }

    /// The candidates per cell that the peers would have on a lattice, even with the best of grams.
    pub(crate) fn peer_candidates(&self, shape: Shape) -> f32 {
        self.peers as f32 * chance_of(most_bits(self.bits_per_cell, shape))
    }

    /// Chooses the guard of an exact pattern. Later ratings allow for the candidates that it rejects.
    pub(crate) fn choose_guard(&mut self) -> Guard {
        let changes = |row: &[T]| {
            row.iter()
                .zip(&row[1..])
                .map(|(a, b)| u32::from(a != b))
                .sum::<u32>()
        };
        let row = |y: usize| &self.cells[y * self.width..][..self.width];
        let ranked = (0..self.size().1).map(|y| u64::from(changes(row(y))) << 32 | y as u64);
        let y = ranked.max().unwrap_or(0) as u32 as usize;
        let row = row(y);
        let edge = (1..row.len()).find(|&x| row[x] != row[x - 1]);
        self.has_edge = edge.is_some();
        Guard {
            row: self.corner.1 + y as u16,
            edge: edge.and_then(|x| NonZeroU16::new(self.corner.0 + x as u16)),
        }
    }

    /// The cells of the grams at `origins`, one after another, each row by row.
    pub(crate) fn grams(&self, shape: Shape, origins: &[(u16, u16)]) -> Vec<T> {
        let mut grams = Vec::with_capacity(origins.len() * shape.gram_width() * shape.rows);
        for &(x, y) in origins {
            for row in 0..shape.rows {
                let start = (usize::from(y) + row * shape.stride_y) * self.width + usize::from(x);
                grams.extend_from_slice(&self.cells[start..][..shape.gram_width()]);
            }
        }
        grams
    }

    /// The best grams of a shape that fits, or `None` if holes leave some residue without one. O(cells).
    pub(crate) fn choose(
        &mut self,
        shape: Shape,
        flatness: Flatness,
        kernels: Kernels,
    ) -> Option<Selection> {
        // The loops are plain Rust, which the compiler vectorises for each instruction set.
        dispatch!(kernels.level(), _simd => self.choose_inline(shape, flatness))
    }

    #[inline(always)]
    fn choose_inline(&mut self, shape: Shape, flatness: Flatness) -> Option<Selection> {
        let flat_bits = flatness.bits(shape.gram_width() * shape.rows, self.has_edge);
        self.rate(shape, flat_bits);
        let (width, height) = self.size();
        let columns = width + 1 - shape.gram_width();
        // The rating is packed above the inverted row number, so the maximum is the topmost best gram.
        let mut best = vec![0u32; shape.stride_y * columns];
        for y in 0..=height - shape.gram_height() {
            let best = &mut best[(y & (shape.stride_y - 1)) * columns..][..columns];
            for (best, &rating) in best.iter_mut().zip(&self.ratings[y * width..]) {
                *best = (*best).max(rating << 16 | (0xFFFF - y as u32));
            }
        }
        // Grams are ranked by their detail, but tell no more than their cells can.
        let most = most_bits(self.bits_per_cell, shape);
        let mut selection = Selection {
            origins: Vec::with_capacity(shape.residues()),
            candidates: 0.0,
            avoidable: 0.0,
        };
        for best in best.chunks_exact(columns) {
            for first in 0..shape.stride_x {
                let ranked = (first..columns).step_by(shape.stride_x);
                let top = ranked
                    .map(|x| u64::from(best[x]) << 16 | (0xFFFF - x as u64))
                    .max()?;
                let bits = (top >> 32).min(most.into());
                if bits == 0 {
                    return None;
                }
                selection.origins.push((!top as u16, !(top >> 16) as u16));
                let candidates = chance_of(bits as u32) / shape.residues() as f32;
                selection.candidates += candidates;
                if self.has_edge && bits == u64::from(flat_bits) {
                    selection.avoidable += candidates;
                }
            }
        }

        Some(selection)
    }

    /// Rates the gram at each cell by an estimate of its information in bits, or 0 if it has a hole.
    /// The rows are taken as one long row; ratings of grams that wrap round are never read.
    #[inline(always)]
    fn rate(&mut self, shape: Shape, flat_bits: u8) {
        self.mark(shape.stride_y);
        let (span, pitch) = (shape.gram_width(), shape.stride_y * self.width);
        // A gram's first column has no neighbour to the left, and its first row has none above.
        let ends = self.sums[span - 1..].iter();
        self.rows.clear();
        self.rows.extend(
            (ends.zip(&self.sums).zip(&self.marks))
                .map(|((&end, &start), &first)| end.wrapping_sub(start) + (first & (DOWN | HOLES))),
        );
        let grams = self.rows.len() - (shape.rows - 1) * pitch;
        self.ratings.clear();
        self.ratings
            .extend(self.rows[..grams].iter().map(|&row| row & (ACROSS | HOLES)));
        for row in 1..shape.rows {
            for (sum, &counts) in self.ratings.iter_mut().zip(&self.rows[row * pitch..]) {
                *sum += counts;
            }
        }
        let most = most_bits(MAX_BITS_PER_CELL, shape);
        // In a gram of one row or column, no cell can differ both ways, so each change counts.
        let change_cap = if span == 1 || shape.rows == 1 { 24 } else { 5 };
        let edge = |changes: u32| changes.min(change_cap) + 4 * changes.min(1);
        for rating in &mut self.ratings {
            let [across, down, both] = [0, 8, 16].map(|shift| *rating >> shift & 0xFF);
            let bits = u32::from(flat_bits) + edge(across) + edge(down) + 2 * both;
            *rating = if *rating & HOLES == 0 {
                bits.min(most)
            } else {
                0
            };
        }
    }

    #[inline(always)]
    fn mark(&mut self, stride_y: usize) {
        if std::mem::replace(&mut self.marked_for, stride_y) == stride_y {
            return;
        }
        let cells = &self.cells;
        self.marks.clear();
        self.marks.push(0);
        self.marks.extend(
            cells[1..]
                .iter()
                .zip(cells)
                .map(|(cell, left)| u32::from(cell != left)),
        );
        let pitch = (stride_y * self.width).min(cells.len());
        for (mark, (cell, above)) in self.marks[pitch..]
            .iter_mut()
            .zip(cells[pitch..].iter().zip(cells))
        {
            *mark |= if cell != above {
                1 << 8 | *mark << 16
            } else {
                0
            };
        }
        for (mark, &hole) in self.marks.iter_mut().zip(&self.holes) {
            *mark |= u32::from(hole) << 24;
        }
        let mut sum = 0u32;
        self.sums.clear();
        self.sums.extend(self.marks.iter().map(|&mark| {
            sum = sum.wrapping_add(mark);
            sum
        }));
    }
}

/// 2 to the power of `-bits`.
#[inline]
fn chance_of(bits: u32) -> f32 {
    f32::from_bits((127 - bits) << 23)
}

/// The highest rating of a gram whose cells each tell `bits_per_cell`.
#[inline]
fn most_bits(bits_per_cell: f32, shape: Shape) -> u32 {
    MAX_BITS.min((bits_per_cell * (shape.gram_width() * shape.rows) as f32).ceil() as u32)
}

#[cfg(test)]
mod tests {
    use twod_grid::Grid;

    use super::*;

    const WHOLE: Region = Region::new(0, 0, 20, 20);
    const SHAPE: Shape = Shape {
        stride_x: 2,
        chunks: 2,
        stride_y: 2,
        rows: 2,
    };

    #[test]
    fn every_residue_picks_a_gram_on_the_detail() {
        let detail = |x, y| (12..16).contains(&x) && (10..14).contains(&y);
        let cells = Grid::from_fn(
            20,
            20,
            |x, y| if detail(x, y) { (20 * y + x) as u16 } else { 0 },
        );
        let selection = GramSelector::new(cells.view(), None, WHOLE)
            .choose(SHAPE, Flatness::new(), Kernels::detect())
            .unwrap();
        assert_eq!(selection.origins.len(), 4);
        for (residue, &(x, y)) in (0..).zip(&selection.origins) {
            assert_eq!((x % 2, y % 2), (residue % 2, residue / 2));
            assert!((9..=15).contains(&x) && (8..=13).contains(&y), "{x},{y}");
        }
    }

    #[test]
    fn holes_in_every_other_row_leave_a_residue_without_a_gram() {
        let fixed = Grid::from_fn(20, 20, |_, y| y % 2 == 1);
        assert!(
            GramSelector::new(
                Grid::from_fn(20, 20, |_, _| 0u8).view(),
                Some(fixed.view()),
                WHOLE
            )
            .choose(SHAPE, Flatness::new(), Kernels::detect())
            .is_none()
        );
    }
}
