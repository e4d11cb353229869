//! Cuts a pattern into disjoint pieces. With K mismatches, one of K + 1 pieces is equal to the text.

use std::ops::Range;

use twod_grid::{Region, Symbol};

use crate::searcher::NewPattern;

/// A cell that differs from its left neighbour weighs as much as this many others, so that no piece
/// of a `screen` crop is all background.
const EDGE_WEIGHT: u64 = 8;
/// Strips have equal heights if each then has this share of their mean weight, as nearly all the
/// patterns of `glyphs` do.
const MIN_EVEN_SHARE: f32 = 0.5;

/// The weight of each cell in row `y`, which is 0 if the cell is not fixed.
pub(super) fn weights<'a, T: Symbol>(
    pattern: NewPattern<'a, T>,
    y: usize,
) -> impl Iterator<Item = u64> + 'a {
    let (cells, fixed) = (
        pattern.cells.row(y),
        pattern.fixed.map(|fixed| fixed.row(y)),
    );
    let is_fixed = move |x: usize| fixed.is_none_or(|fixed| fixed[x]);
    (0..cells.len()).map(move |x| {
        let is_edge = x > 0 && is_fixed(x - 1) && cells[x] != cells[x - 1];
        u64::from(is_fixed(x)) * if is_edge { EDGE_WEIGHT } else { 1 }
    })
}

/// Exactly `count` disjoint rectangles that each hold a fixed cell, or `None` if rows are too short
/// for that. They are strips of whole rows while there are enough rows, and otherwise parts of rows.
pub(super) fn cut<T: Symbol>(
    pattern: NewPattern<'_, T>,
    row_weights: &[u64],
    count: usize,
) -> Option<Vec<Region>> {
    let width = pattern.cells.width();
    if let Some(strips) = even_strips(row_weights, count).or_else(|| split(row_weights, count)) {
        return Some(
            strips
                .into_iter()
                .map(|rows| Region::new(0, rows.start, width, rows.len()))
                .collect(),
        );
    }
    // The heaviest rows come last, and take over the pieces for which light rows have no room.
    let mut rows: Vec<usize> = (0..row_weights.len())
        .filter(|&y| row_weights[y] > 0)
        .collect();
    rows.sort_by_key(|&y| row_weights[y]);
    let mut pieces = Vec::new();
    for (done, &y) in rows.iter().enumerate() {
        let cell_weights: Vec<u64> = weights(pattern, y).collect();
        let fixed = cell_weights.iter().filter(|&&weight| weight > 0).count();
        let share = ((count - pieces.len()) / (rows.len() - done)).min(fixed);
        let parts = split(&cell_weights, share)?.into_iter();
        pieces.extend(parts.map(|columns| Region::new(columns.start, y, columns.len(), 1)));
    }
    (pieces.len() == count).then_some(pieces)
}

/// Strips of equal height, unless one would be too light. The shortest strip decides how sparsely
/// the text can be sampled.
fn even_strips(row_weights: &[u64], count: usize) -> Option<Vec<Range<usize>>> {
    let is_used: Vec<u64> = row_weights.iter().map(|&weight| weight.min(1)).collect();
    let least = MIN_EVEN_SHARE * row_weights.iter().sum::<u64>() as f32 / count as f32;
    let is_heavy =
        |rows: &Range<usize>| row_weights[rows.clone()].iter().sum::<u64>() as f32 >= least;
    split(&is_used, count).filter(|strips| strips.iter().all(is_heavy))
}

/// Splits the items into `count` ranges of about equal weight, each of which begins and ends with
/// an item of positive weight. Returns `None` if there are too few such items.
fn split(weights: &[u64], count: usize) -> Option<Vec<Range<usize>>> {
    let mut items_left = weights.iter().filter(|&&weight| weight > 0).count();
    if items_left < count {
        return None;
    }
    let total: u128 = weights.iter().map(|&weight| u128::from(weight)).sum();
    let (mut ranges, mut seen): (Vec<Range<usize>>, u128) = (Vec::with_capacity(count), 0);
    for (at, &weight) in weights
        .iter()
        .enumerate()
        .filter(|(_, weight)| **weight > 0)
    {
        let is_full = seen * count as u128 >= total * ranges.len() as u128;
        let must_end = ranges.len() + items_left == count;
        match ranges.last_mut() {
            Some(last) if !is_full && !must_end => last.end = at + 1,
            _ => ranges.push(at..at + 1),
        }
        seen += u128::from(weight);
        items_left -= 1;
    }
    Some(ranges)
}
