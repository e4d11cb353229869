//! The search for other dictionaries: the engines of `twod-core` over a band of decoded rows.

use std::ops::ControlFlow;

use twod_core::{BuildError, GroupId, Matcher, Pattern, Profile, Scratch, Slot, StaticMatcher};
use twod_grid::{GridView, Lz78Grid, Match, PatternId, Region, Symbol};

#[derive(Debug)]
pub(super) struct Banded<T: Symbol>(StaticMatcher<T>);

#[derive(Debug, Default)]
pub(super) struct BandSpace<T> {
    cells: Vec<T>,
    scratch: Scratch,
}

impl<T: Symbol> Banded<T> {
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

    /// Decodes `area`, and reports the matches inside it that start in its first `start_rows` rows.
    /// After a break, `found` is not called again.
    pub(super) fn search(
        &self,
        text: &Lz78Grid<T>,
        area: Region,
        start_rows: usize,
        space: &mut BandSpace<T>,
        found: &mut dyn FnMut(Match) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        space
            .cells
            .resize(area.width() * area.height(), T::default());
        for (y, row) in (area.y()..).zip(space.cells.chunks_exact_mut(area.width())) {
            text.cursor(area.x(), y).read(row);
        }
        let band = GridView::new(&space.cells, area.width(), area.height())
            .expect("the cells are the area's");
        let mut flow = ControlFlow::Continue(());
        let mut report = |slot: Slot, x, y| {
            let (width, height) = self.0.size(slot);
            let region = Region::new(area.x() + x, area.y() + y, width, height);
            if flow.is_continue() {
                flow = found(Match::new(PatternId::new(slot.into()), region));
            }
        };
        for group in (0..self.0.group_bound() as u32).map(GroupId::new) {
            self.0
                .search_block(group, band, start_rows, &mut space.scratch, &mut report);
        }
        flow
    }
}
