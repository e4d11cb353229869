//! Finds a pattern's most telling gram for each residue of a lattice.
//!
//! Real images are mostly flat areas and straight edges, so a gram is rated by the cells that differ
//! from both their neighbours in it: the one to the left, and the one a lattice row up.

use std::num::NonZeroU16;

use fearless_simd::dispatch;
use twod_grid::{GridView, Symbol};

use crate::flatness::Flatness;
use crate::focus::focus;
use crate::kernels::Kernels;
use crate::member::Guard;
use crate::shape::Shape;

/// The four counts of a gram, a byte each, so that one addition sums them all.
const ACROSS: u32 = 0xFF;
const DOWN: u32 = 0xFF << 8;
const HOLES: u32 = 0xFF << 24;

/// Ratings stop here, so that among good grams the top left one wins.
const ENOUGH_BITS: u32 = 60;

/// The grams chosen on one lattice.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    /// The top left cell of the gram of each residue.
    pub(crate) origins: Vec<(u16, u16)>,
    /// A guess at the candidates that they will raise for each cell of a text.
    pub(crate) candidates: f32,
    /// Those of them that come from flat grams of a pattern with an edge, which a denser lattice would see.
    pub(crate) avoidable: f32,
}

/// A window on a pattern, or on a piece of one, under inspection.
#[derive(Debug)]
pub(crate) struct Survey<T> {
    /// The window's top left cell in the pattern.
    pub(crate) corner: (u16, u16),
    has_edge: bool,
    cells: Vec<T>,
    /// The cells that no gram may cover. Empty if there are none.
    holes: Vec<bool>,
    width: usize,
    /// The counts of each single cell and their running sums, for a lattice with this vertical stride.
    marked_for: usize,
    marks: Vec<u32>,
    sums: Vec<u32>,
    rows: Vec<u32>,
    ratings: Vec<u32>,
}

impl<T: Symbol> Survey<T> {
    /// Surveys `cells`, which lie from row `top` down in a pattern, within its first 2^16 rows and columns.
    pub(crate) fn new(cells: GridView<'_, T>, holes: &[bool], top: usize) -> Self {
        let window = focus(cells, holes);
        let hole_rows = holes
            .chunks(cells.width())
            .skip(window.y())
            .take(window.height());
        Self {
            corner: (window.x() as u16, (top + window.y()) as u16),
            cells: cells.crop(window).to_grid().into_cells(),
            holes: hole_rows
                .flat_map(|row| &row[window.x()..window.right()])
                .copied()
                .collect(),
            width: window.width(),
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

    /// The guard of an exact pattern. Grams are rated from then on as they fare with it.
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
    ) -> Option<Choice> {
        // The loops are plain Rust, which the compiler vectorises for each instruction set.
        dispatch!(kernels.0, _simd => self.choose_inline(shape, flatness))
    }

    #[inline(always)]
    fn choose_inline(&mut self, shape: Shape, flatness: Flatness) -> Option<Choice> {
        let flat_bits = flatness.bits(shape.gram_width() * shape.rows, self.has_edge);
        self.rate(shape, flat_bits);
        let (width, height) = self.size();
        let columns = width + 1 - shape.gram_width();
        // A rating above its inverted row, so that the maximum is the topmost of the best.
        let mut best = vec![0u32; shape.stride_y * columns];
        for y in 0..=height - shape.gram_height() {
            let best = &mut best[(y & (shape.stride_y - 1)) * columns..][..columns];
            for (best, &rating) in best.iter_mut().zip(&self.ratings[y * width..]) {
                *best = (*best).max(rating << 16 | (0xFFFF - y as u32));
            }
        }
        let mut choice = Choice {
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
                let bits = top >> 32;
                if bits == 0 {
                    return None;
                }
                choice.origins.push((!top as u16, !(top >> 16) as u16));
                let candidates =
                    f32::from_bits((127 - bits as u32) << 23) / shape.residues() as f32;
                choice.candidates += candidates;
                if self.has_edge && bits == u64::from(flat_bits) {
                    choice.avoidable += candidates;
                }
            }
        }

        Some(choice)
    }

    /// Rates the gram at each cell by a guess at its information in bits, or 0 if it has a hole.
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
        let most = ENOUGH_BITS.min(3 * (span * shape.rows) as u32);
        // In a gram of one row or column, a change is all the news there can be.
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

#[cfg(test)]
mod tests {
    use twod_grid::Grid;

    use super::*;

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
        let choice = Survey::new(cells.view(), &[], 0)
            .choose(SHAPE, Flatness::new(), Kernels::detect())
            .unwrap();
        assert_eq!(choice.origins.len(), 4);
        for (residue, &(x, y)) in (0..).zip(&choice.origins) {
            assert_eq!((x % 2, y % 2), (residue % 2, residue / 2));
            assert!((9..=15).contains(&x) && (8..=13).contains(&y), "{x},{y}");
        }
    }

    #[test]
    fn holes_in_every_other_row_leave_a_residue_without_a_gram() {
        let holes: Vec<bool> = (0..400).map(|at| at / 20 % 2 == 0).collect();
        assert!(
            Survey::new(Grid::from_fn(20, 20, |_, _| 0u8).view(), &holes, 0)
                .choose(SHAPE, Flatness::new(), Kernels::detect())
                .is_none()
        );
    }
}
