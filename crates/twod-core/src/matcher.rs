//! What the filter and the front door ask of a set of patterns, static or dynamic.

use twod_grid::{Grid, GridView, Symbol};

use crate::ids::{GroupId, RowId, Slot};
use crate::scan::RowSearch;

/// The sizes of a group's patterns.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GroupShape {
    /// The width of them all.
    pub width: usize,
    /// The height of the tallest.
    pub max_height: usize,
}

/// A pattern in a store that keeps plain cells: row `y` is `cells[rows[y].index() * width..][..width]`.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct PlainRows<'a, T> {
    /// The pattern's rows, top first.
    pub rows: &'a [RowId],
    /// The distinct rows of this width, one after another.
    pub cells: &'a [T],
    /// The length of a row.
    pub width: usize,
}

/// Implemented by twod's own matchers alone, so that [`Matcher`] can gain methods.
#[doc(hidden)]
pub trait Sealed {}

/// Stored patterns, with a linear-time search for them. See the [crate] page for an example.
///
/// Calls that take a [`Slot`] may panic if no pattern is in it. The trait is sealed.
pub trait Matcher<T: Symbol>: Sealed + Send + Sync {
    /// The working space of [`search`](Self::search), which may be reused.
    type Scratch: Default + Send;

    /// The pattern's width and height. O(1).
    fn size(&self, slot: Slot) -> (usize, usize);

    /// The pattern's group, which never changes, or `None` if it is stored without being searched for.
    #[doc(hidden)]
    fn group(&self, slot: Slot) -> Option<GroupId>;

    /// One more than the largest group id.
    #[doc(hidden)]
    fn group_bound(&self) -> usize;

    /// The sizes in a group, or `None` if it has no pattern now.
    #[doc(hidden)]
    fn group_shape(&self, group: GroupId) -> Option<GroupShape>;

    /// The pattern's cells where they lie, until the next update, or `None` if they are compressed or
    /// lie in several segments of a dynamic store. O(1).
    #[doc(hidden)]
    fn plain_rows(&self, slot: Slot) -> Option<PlainRows<'_, T>>;

    /// Whether each row of `window`, which has the pattern's size, has the fingerprint of the
    /// pattern's row. `false` is certain and `true` only proposes. Decodes nothing.
    #[doc(hidden)]
    fn may_equal(&self, slot: Slot, window: GridView<'_, T>) -> bool;

    /// Whether `group` has patterns, and all their rows have a period of at most a quarter of the
    /// width. Such a group is in Case I, unless it has too many patterns for that to be linear.
    #[doc(hidden)]
    fn is_periodic(&self, group: GroupId) -> bool;

    /// As [`search_block`](Self::search_block), for a block whose rows come one at a time. Returns
    /// `false`, and reads no row, unless `group` is in Case I.
    #[doc(hidden)]
    fn search_block_rows(
        &self,
        group: GroupId,
        search: RowSearch<'_, T>,
        scratch: &mut Self::Scratch,
    ) -> bool;

    /// A copy of the pattern, in time linear in its cells.
    fn pattern(&self, slot: Slot) -> Grid<T>;

    /// Calls `found(slot, x, y)` once, in any order, for each occurrence in `text`.
    ///
    /// The time is linear in the occurrences, and in the text's area for each distinct width. The
    /// working space does not grow with the text.
    fn search(
        &self,
        text: GridView<'_, T>,
        scratch: &mut Self::Scratch,
        found: &mut dyn FnMut(Slot, usize, usize),
    ) {
        for group in (0..self.group_bound() as u32).map(GroupId::new) {
            self.search_block(group, text, text.height(), scratch, found);
        }
    }

    /// Calls `found(slot, x, y)` once, in any order, for each occurrence of a pattern of `group`
    /// that lies wholly inside `block` and has `y < start_rows`.
    ///
    /// The block may have any size. The time is linear in its area and the number of occurrences,
    /// and the working space does not grow with it.
    #[doc(hidden)]
    fn search_block(
        &self,
        group: GroupId,
        block: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Self::Scratch,
        found: &mut dyn FnMut(Slot, usize, usize),
    );

    /// Appends the names of the pattern's rows, top first. Among the patterns of one width, equal
    /// rows have equal names, until the next update.
    #[doc(hidden)]
    fn row_names(&self, slot: Slot, names: &mut Vec<RowId>);

    /// A number above every row name of the pattern's width. O(1).
    #[doc(hidden)]
    fn row_bound(&self, slot: Slot) -> usize;

    /// Fills `cells` from column `from` of the pattern's row `y`, in O(τ) beside the cells. Panics
    /// unless they lie within the pattern.
    #[doc(hidden)]
    fn read_row(&self, slot: Slot, y: usize, from: usize, cells: &mut [T]);

    /// Fills `cells` with the pattern's whole rows `ys`, one after another. From a self-index that is
    /// quicker than reading each.
    #[doc(hidden)]
    fn read_rows(&self, slot: Slot, ys: &[u32], cells: &mut [T]) {
        for (row, &y) in cells.chunks_mut(self.size(slot).0).zip(ys) {
            self.read_row(slot, y as usize, 0, row);
        }
    }

    /// Whether [`may_equal`](Self::may_equal) is known to compare cells, so that `true` is certain too.
    #[doc(hidden)]
    fn compares_cells(&self) -> bool {
        false
    }
}
