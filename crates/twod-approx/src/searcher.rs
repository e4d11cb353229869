//! The interface that the exact search and the searches of this crate share.

use twod_core::{Matcher, Slot};
use twod_grid::{GridView, Symbol};

use crate::comparison::Comparison;
use crate::mask::Masks;

/// Which kind of [`Searcher`] a pattern needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Matching {
    /// Every cell must be equal, so a linear engine can search for the pattern.
    Exact,
    /// Cells may differ: the pattern has a mask, or mismatches, a tolerance or a score apply.
    Inexact,
}

impl Matching {
    /// The kind of a pattern in a dictionary with this comparison and limit on mismatches.
    pub fn of(comparison: Comparison, mismatches: u32, has_mask: bool) -> Self {
        let compares_values = comparison.tolerance.is_some() || comparison.score.is_some();
        match compares_values || mismatches > 0 || has_mask {
            true => Self::Inexact,
            false => Self::Exact,
        }
    }
}

/// The stored patterns, by slot. A searcher keeps only its own index of them.
#[derive(Debug)]
pub struct Store<'a, M> {
    /// The cells of every pattern.
    pub matcher: &'a M,
    /// The masks of those that have one.
    pub masks: &'a Masks,
}

impl<M> Clone for Store<'_, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Store<'_, M> {}

/// A pattern that has just been stored. Its cells are lent again so that they need no decoding.
#[derive(Clone, Copy, Debug)]
pub struct NewPattern<'a, T: Symbol> {
    /// Where it is stored.
    pub slot: Slot,
    /// Its cells.
    pub cells: GridView<'a, T>,
    /// The cells that count, or `None` if all do.
    pub fixed: Option<GridView<'a, bool>>,
}

/// A search for some of the patterns of a [`Store`].
pub trait Searcher<T: Symbol> {
    /// The working space of one thread, where `S` is the matcher's own. It serves any searcher of
    /// this type, also after an update.
    type Scratch<S>;

    /// Learns from a pattern what texts are like. This guides later insertions, and changes no result.
    fn observe(&mut self, cells: GridView<'_, T>, fixed: Option<GridView<'_, bool>>);

    /// Adds patterns, which is cheapest with the smallest first. Unless `keeps_room` is set, the
    /// tables end with no spare capacity. Amortised O(cells).
    fn insert_many<M: Matcher<T>>(
        &mut self,
        store: Store<'_, M>,
        patterns: &[NewPattern<'_, T>],
        keeps_room: bool,
    );

    /// Removes a pattern that was added here and that `store` still holds. Amortised O(cells).
    fn remove<M: Matcher<T>>(&mut self, store: Store<'_, M>, slot: Slot);

    /// The greatest width and the greatest height of its patterns, or zeros if it has none.
    fn extent(&self) -> (usize, usize);

    /// Calls `found` once, in any order, for each match that lies wholly inside `text` and starts
    /// in its first `start_rows` rows.
    fn search<M: Matcher<T>>(
        &self,
        store: Store<'_, M>,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Self::Scratch<M::Scratch>,
        found: &mut dyn FnMut(Found),
    );

    /// The heap that the searcher keeps. O(patterns).
    fn heap_bytes(&self) -> usize;
}

/// An occurrence of the pattern in a slot.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Found {
    /// Where the matcher keeps the pattern.
    pub slot: Slot,
    /// The column of its top left cell.
    pub x: usize,
    /// The row of its top left cell.
    pub y: usize,
    /// The fixed cells that differ, by more than the tolerance if there is one.
    pub mismatches: u32,
    /// The largest difference in any channel of any fixed cell. It is 0 without a tolerance.
    #[doc(hidden)]
    pub difference: f64,
    /// The correlation, if the search has a least score.
    #[doc(hidden)]
    pub score: Option<f32>,
}

// Neither number is ever NaN.
impl Eq for Found {}

impl Found {
    /// An occurrence in which nothing differs.
    #[doc(hidden)]
    #[inline]
    pub fn exact(slot: Slot, x: usize, y: usize) -> Self {
        Self {
            slot,
            x,
            y,
            mismatches: 0,
            difference: 0.0,
            score: None,
        }
    }
}
