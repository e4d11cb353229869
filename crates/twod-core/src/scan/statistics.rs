//! Naming the windows of a text row by matching statistics in a self-index.

use twod_grid::Symbol;

use super::rows::Naming;
use crate::counters::Counters;
use crate::ids::RowId;

/// The body of a [`RowNamer`](super::RowNamer) over a self-index of rows of `width`.
///
/// `prepend` puts cells before its query, which begins empty, and returns the name of the row that
/// the query then starts with. It is given each cell of the text once at most: windows whose names
/// follow from their neighbours' are left out, and the query is right for its first `width` cells.
pub(crate) fn name_by_matching_statistics<T: Symbol>(
    text: &[T],
    width: usize,
    naming: &mut Naming,
    counters: &mut Counters,
    mut prepend: impl FnMut(&[T]) -> Option<RowId>,
) {
    counters.cells_read += text.len() as u64;
    // The windows from `end` on are named, and `right` is the name of the first of them.
    let (mut end, mut right) = (text.len() + 1 - width, None);
    let mut query_start = text.len();
    // The cells from the latest window's start up to this one are equal.
    let mut flat_end = end
        + text[end..]
            .iter()
            .take_while(|&&cell| cell == text[end - 1])
            .count();
    while let Some(x) = end.checked_sub(1) {
        let cell = text[x];
        if text.get(end) != Some(&cell) {
            flat_end = end;
        }
        let name = match right.and_then(|right| naming.predecessors.get(right)) {
            Some((left, first_cell)) if first_cell == cell.to_u64() => Some(left),
            _ => {
                let cells = &text[x..query_start.min(x + width)];
                counters.store_queries += cells.len() as u64;
                query_start = x;
                let name = prepend(cells);
                if let (Some(left), Some(right)) = (name, right) {
                    naming.predecessors.set(right, (left, cell.to_u64()));
                }
                name
            }
        };
        let mut start = x;
        if flat_end - x >= width {
            start -= text[..x]
                .iter()
                .rev()
                .take_while(|&&earlier| earlier == cell)
                .count();
        }
        if let Some(name) = name {
            naming.push(start..end, name);
        }
        (end, right) = (start, name);
    }
}
