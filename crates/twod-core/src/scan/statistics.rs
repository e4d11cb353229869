//! Naming the windows of a text row by matching statistics in a self-index.

use twod_grid::Symbol;

use super::rows::Naming;
use crate::counters::Counters;
use crate::ids::RowId;

/// The body of a [`RowNamer`](super::RowNamer) over a self-index of rows of `width`.
///
/// `push_front` begins with an empty text. It puts a cell before that text, and returns the name of
/// the window that now starts it. It is called once a cell at most.
pub fn name_by_matching_statistics<T: Symbol>(
    text: &[T],
    width: usize,
    naming: &mut Naming,
    counters: &mut Counters,
    mut push_front: impl FnMut(u64) -> Option<RowId>,
) {
    counters.cells_read += text.len() as u64;
    let mut end = text.len();
    for stretch in text.chunk_by(|a, b| a == b).rev() {
        // After m equal cells the window no longer changes, and no later window can tell.
        let start = end - stretch.len();
        let last_pushed = end - stretch.len().min(width);
        counters.store_queries += (end - last_pushed) as u64;
        for x in (last_pushed..end).rev() {
            if let Some(name) = push_front(stretch[0].to_u64()) {
                naming.push(if x == last_pushed { start } else { x }..x + 1, name);
            }
        }
        end = start;
    }
}
