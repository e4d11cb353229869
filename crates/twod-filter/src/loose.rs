//! Patterns that match loosely: with wildcards, or with some mismatches allowed.
//!
//! With K mismatches, the fixed cells are cut into K + 1 disjoint pieces. Any occurrence leaves one
//! piece whole, and is reported by the first such piece.

use std::ops::Range;

use twod_grid::{Grid, GridView, Symbol};

use crate::kernels::prefetch;
use crate::member::MemberId;
use crate::vec_bytes;

/// A run of fixed cells within a row.
#[derive(Clone, Copy, Debug)]
struct Span {
    x: u32,
    y: u32,
    len: u32,
    piece: u32,
}

impl Span {
    fn columns(self) -> Range<usize> {
        self.x as usize..(self.x + self.len) as usize
    }
}

/// A fixed cell that is compared before the pattern is fetched.
#[derive(Clone, Copy, Debug)]
struct Guard<T> {
    x: u32,
    y: u32,
    cell: T,
}

#[derive(Clone, Debug)]
pub(crate) struct Loose<T> {
    /// In reading order, which is also the order of the pieces.
    spans: Vec<Span>,
    guards: Vec<Guard<T>>,
    /// The pieces in lanes. Empty if the pattern is tried at every position instead.
    pub(crate) members: Vec<MemberId>,
}

impl<T: Symbol> Loose<T> {
    pub(crate) fn new(
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
        limit: u32,
    ) -> Self {
        let is_fixed = |x: usize, y: usize| fixed.is_none_or(|fixed| fixed.row(y)[x]);
        // Pieces get equal shares of the detail, not of the area, so that none is all background.
        let weight = |x: usize, y: usize| {
            let is_news = x > 0 && is_fixed(x - 1, y) && cells.row(y)[x] != cells.row(y)[x - 1];
            if is_news { 8 } else { 1 }
        };
        let fixed_in = |y: usize| (0..cells.width()).filter(move |&x| is_fixed(x, y));
        let row_weights: Vec<u64> = (0..cells.height())
            .map(|y| fixed_in(y).map(|x| weight(x, y)).sum())
            .collect();
        let total: u64 = row_weights.iter().sum();
        let pieces = u64::from(limit) + 1;
        let used_rows = row_weights.iter().filter(|&&weight| weight > 0).count() as u64;
        let by_rows = used_rows >= pieces;
        let mut units_left = match by_rows {
            true => used_rows,
            false => (0..cells.height())
                .map(|y| fixed_in(y).count() as u64)
                .sum(),
        };

        let mut loose = Self {
            spans: Vec::new(),
            guards: Vec::new(),
            members: Vec::new(),
        };
        let guards = (4 + 3 * u64::from(limit)).min(64);
        let (mut piece, mut seen) = (0, 0);
        for y in 0..cells.height() {
            for (nth, x) in fixed_in(y).enumerate() {
                if !by_rows || nth == 0 {
                    let has_share = u128::from(seen) * u128::from(pieces)
                        >= u128::from(total) * u128::from(piece + 1);
                    if seen > 0 && (has_share || piece + units_left < pieces) {
                        piece += 1;
                    }
                    units_left -= 1;
                }
                let (column, row) = (x as u32, y as u32);
                match loose.spans.last_mut() {
                    Some(span)
                        if (span.x + span.len, span.y, span.piece)
                            == (column, row, piece as u32) =>
                    {
                        span.len += 1
                    }
                    _ => loose.spans.push(Span {
                        x: column,
                        y: row,
                        len: 1,
                        piece: piece as u32,
                    }),
                }
                seen += weight(x, y);
                if 2 * seen * guards > total * (2 * loose.guards.len() as u64 + 1) {
                    loose.guards.push(Guard {
                        x: column,
                        y: row,
                        cell: cells.row(y)[x],
                    });
                }
            }
        }
        loose.spans.shrink_to_fit();
        loose.guards.shrink_to_fit();
        loose
    }

    /// The number of pieces: one more than the mismatches allowed, unless there are too few cells.
    pub(crate) fn pieces(&self) -> u32 {
        self.spans.last().map_or(0, |span| span.piece + 1)
    }

    /// The rows that a piece touches, and the cells in them that are not its own.
    pub(crate) fn outline(&self, piece: u32, width: usize) -> (Range<usize>, Vec<bool>) {
        let start = self.spans.partition_point(|span| span.piece < piece);
        let spans = &self.spans[start..self.spans.partition_point(|span| span.piece <= piece)];
        let rows = spans[0].y as usize..spans[spans.len() - 1].y as usize + 1;
        let mut holes = vec![true; rows.len() * width];
        for span in spans {
            holes[(span.y as usize - rows.start) * width..][span.columns()].fill(false);
        }
        (rows, holes)
    }

    /// The fixed cells.
    pub(crate) fn mask(&self, width: usize, height: usize) -> Grid<bool> {
        let mut mask = Grid::from_fn(width, height, |_, _| false);
        for span in &self.spans {
            mask.row_mut(span.y as usize)[span.columns()].fill(true);
        }
        mask
    }

    /// Starts to load what the first guards will meet in the window that starts at `text[start]`.
    #[inline]
    pub(crate) fn prefetch_guards(&self, text: &[T], start: usize, stride: usize) {
        for guard in self.guards.iter().take(2) {
            prefetch(text, start + guard.y as usize * stride + guard.x as usize);
        }
    }

    /// Whether few enough guards differ from the window that starts at `text[0]`.
    #[inline]
    pub(crate) fn guards_hold(&self, text: &[T], stride: usize, limit: u32) -> bool {
        let differs =
            |guard: &Guard<T>| text[guard.y as usize * stride + guard.x as usize] != guard.cell;
        let mut differing = self.guards.iter().filter(|guard| differs(guard));
        differing.nth(limit as usize).is_none()
    }

    /// The mismatches with the window that starts at `text[0]`, if there are at most `limit` and
    /// the piece that `proposed` it (if one did) is the first whole piece.
    #[inline]
    pub(crate) fn mismatches<'a>(
        &self,
        pattern_row: impl Fn(usize) -> &'a [T],
        text: &[T],
        stride: usize,
        limit: u32,
        proposed: Option<u32>,
    ) -> Option<u32> {
        // Every piece before `unspoilt` has a mismatch.
        let (mut total, mut unspoilt) = (0, 0);
        for span in &self.spans {
            let (y, columns) = (span.y as usize, span.columns());
            let cells = pattern_row(y)[columns.clone()]
                .iter()
                .zip(&text[y * stride..][columns]);
            let differing: u32 = cells.map(|(ours, theirs)| u32::from(ours != theirs)).sum();
            total += differing;
            if total > limit {
                return None;
            }
            unspoilt += u32::from(differing > 0 && span.piece == unspoilt);
        }
        proposed
            .is_none_or(|piece| piece == unspoilt)
            .then_some(total)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of::<Self>()
            + vec_bytes(&self.spans)
            + vec_bytes(&self.guards)
            + vec_bytes(&self.members)
    }
}
