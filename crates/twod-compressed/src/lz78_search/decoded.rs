//! The search for other dictionaries: the engines of `twod-core` over a band of decoded rows.

use std::ops::ControlFlow;

use twod_core::{BuildError, GroupId, Matcher, Pattern, Profile, Scratch, Slot, StaticMatcher};
use twod_grid::{GridView, Lz78Grid, Symbol};

use super::blocks::{Band, Found};

#[derive(Debug)]
pub(super) struct Decoded<T: Symbol>(StaticMatcher<T>);

impl<T: Symbol> Decoded<T> {
    pub(super) fn new(patterns: Vec<Lz78Grid<T>>) -> Result<Self, BuildError> {
        let decoded: Vec<_> = patterns
            .into_iter()
            .map(|pattern| pattern.to_grid())
            .collect();
        let searched: Vec<_> = decoded
            .iter()
            .map(|pattern| Pattern::searched(pattern.view()))
            .collect();
        StaticMatcher::new(Profile::Fast, &searched).map(Self)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    pub(super) fn size(&self, slot: Slot) -> (usize, usize) {
        self.0.size(slot)
    }

    /// Decodes a band into `cells`, and reports its occurrences.
    pub(super) fn search(
        &self,
        band: Band<'_, T>,
        cells: &mut Vec<T>,
        scratch: &mut Scratch,
        found: &mut Found<'_>,
    ) -> ControlFlow<()> {
        let Band { text, area, .. } = band;
        cells.resize(area.width() * area.height(), T::default());
        for (y, row) in (area.y()..).zip(cells.chunks_exact_mut(area.width())) {
            text.cursor(area.x(), y).read(row);
        }
        let cells =
            GridView::new(cells, area.width(), area.height()).expect("the cells are the area's");
        let mut flow = ControlFlow::Continue(());
        let mut report = |slot: Slot, x, y| {
            if flow.is_continue() {
                flow = found(slot, area.x() + x, area.y() + y);
            }
        };
        for group in (0..self.0.group_bound() as u32).map(GroupId::new) {
            self.0
                .search_block(group, cells, band.start_rows, scratch, &mut report);
        }
        flow
    }
}
