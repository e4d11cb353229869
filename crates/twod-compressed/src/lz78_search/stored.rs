//! The search in place for the patterns of a matcher, with the matcher's own store and engines.

use std::fmt;
use std::ops::ControlFlow;

use twod_core::scan::RowSearch;
use twod_core::{GroupId, GroupShape, Scratch, Slot};
use twod_grid::{GridView, Lz78Grid, Match, Region, RowSource, Symbol};

use super::bands::{BandSearch, Bands};
use super::blocks::{Band, BlockRows, Found, case_one_columns};
use crate::stored::AnyMatcher;

/// The start columns of a block that is decoded whole, in pattern widths. Each block decodes one
/// width again.
const DECODED_BLOCK_WIDTHS: usize = 4;

/// The occurrences of a matcher's patterns in an [`Lz78Grid`], of which no whole row is decoded.
///
/// A group in Case I is given one row of a block at a time. For any other group a block of O(mh)
/// cells is decoded. A periodic group leaves Case I only with Ω(m) patterns, so that is O(dh) too.
pub struct Lz78Matches<'a, T: Symbol>(Bands<'a, T, StoredSearch<'a, T>>);

impl<'a, T: Symbol> Lz78Matches<'a, T> {
    /// A search for the occurrences that lie wholly inside `region`. O(groups).
    pub fn new(matcher: &'a AnyMatcher<'a, T>, text: &'a Lz78Grid<T>, region: Region) -> Self {
        let heights = groups(matcher).map(|(_, shape)| shape.max_height);
        let search = StoredSearch {
            matcher,
            rows: BlockRows::default(),
            cells: Vec::new(),
            scratch: Scratch::default(),
        };
        Self(Bands::new(search, heights.max().unwrap_or(1), text, region))
    }

    /// How many times a search would decode the text, which is once for each width. `None` if a
    /// pattern is not periodic, as the search then has no bound on its space. O(groups).
    pub fn passes(matcher: &AnyMatcher<'_, T>) -> Option<usize> {
        let pass = |(group, _)| matcher.is_periodic(group).then_some(1);
        groups(matcher).map(pass).sum()
    }

    /// The next match and its slot, in the order of the matches that `label(slot, x, y)` makes.
    pub fn next(&mut self, label: impl Fn(Slot, usize, usize) -> Match) -> Option<(Slot, Match)> {
        self.0.next(label)
    }

    /// The sum of `weight` over the matches that have not been returned, up to `u64::MAX`.
    pub fn count(self, weight: impl Fn(Slot) -> u64) -> u64 {
        self.0.count(weight)
    }
}

impl<T: Symbol> fmt::Debug for Lz78Matches<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lz78Matches").finish_non_exhaustive()
    }
}

fn groups<T: Symbol>(matcher: &AnyMatcher<'_, T>) -> impl Iterator<Item = (GroupId, GroupShape)> {
    let ids = (0..matcher.group_bound() as u32).map(GroupId::new);
    ids.filter_map(|group| Some((group, matcher.group_shape(group)?)))
}

struct StoredSearch<'a, T: Symbol> {
    matcher: &'a AnyMatcher<'a, T>,
    rows: BlockRows<'a, T>,
    cells: Vec<T>,
    scratch: Scratch,
}

impl<'a, T: Symbol> BandSearch<'a, T> for StoredSearch<'a, T> {
    fn search(&mut self, band: Band<'a, T>, found: &mut Found<'_>) -> ControlFlow<()> {
        let (matcher, start_rows) = (self.matcher, band.start_rows);
        let fitting = groups(matcher).filter(|(_, shape)| shape.width <= band.area.width());
        for (group, shape) in fitting {
            let mut search_rows =
                |rows: &mut BlockRows<'a, T>, found: &mut dyn FnMut(Slot, usize, usize)| {
                    let search = RowSearch {
                        rows,
                        width: shape.width,
                        start_rows,
                        found,
                    };
                    matcher.search_block_rows(group, search, &mut self.scratch)
                };
            // A block without rows tells whether the group is in Case I.
            if search_rows(&mut BlockRows::default(), &mut |_, _, _| {}) {
                let columns = case_one_columns(shape);
                (self.rows).for_each_block(band, shape, columns, found, |rows, found| {
                    search_rows(rows, found);
                })?;
                continue;
            }
            let columns = DECODED_BLOCK_WIDTHS * shape.width;
            (self.rows).for_each_block(band, shape, columns, found, |rows, found| {
                let width = rows.width();
                self.cells.clear();
                while let Ok(Some(row)) = rows.next_row() {
                    self.cells.extend_from_slice(row);
                }
                let block = GridView::new(&self.cells, width, self.cells.len() / width)
                    .expect("whole rows were read");
                matcher.search_block(group, block, start_rows, &mut self.scratch, found);
            })?;
        }
        ControlFlow::Continue(())
    }
}
