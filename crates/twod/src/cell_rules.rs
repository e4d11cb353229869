//! What a dictionary keeps of a file whose cells are not plain integers.

use twod_grid::{GridView, Symbol};
use twod_io::{Kind, Raster};

use crate::pattern::{OwnedPattern, Pattern};
use crate::saved::Masking;

/// The bytes of start rows that are copied at once to rewrite their alpha. With a 4K screenshot the
/// copy then stays in the cache until it is searched.
const STRIP_BYTES: usize = 1 << 20;
/// A strip has at least this many start rows for each that the next one copies again.
const ROWS_PER_OVERLAP_ROW: usize = 4;

/// The kind of a dictionary's cells, and the masking that applies to its patterns and its texts.
#[derive(Clone, Debug)]
pub(crate) struct CellRules {
    /// Its cells have the size of the dictionary's.
    pub(crate) kind: Kind,
    pub(crate) masking: Masking,
}

impl CellRules {
    /// A checked pattern as it is to be compared. O(cells).
    pub(crate) fn apply<T: Symbol>(&self, pattern: Pattern<'_, T>) -> OwnedPattern<T> {
        let mut raster = Raster::new(self.kind, pattern.cells.to_grid());
        let mask = pattern.fixed.map(GridView::to_grid);
        let fixed = raster.apply_masking(mask, self.masking.alpha, &self.masking.wildcards);
        let cells = raster.into_grid();
        OwnedPattern { cells, fixed }
    }

    /// Whether a text's alpha must be rewritten before `==` compares its pixels rightly.
    pub(crate) fn rewrites_texts(&self) -> bool {
        matches!(self.kind, Kind::Rgba8 | Kind::Rgba16)
    }

    /// Whether a text's cell would be rewritten.
    pub(crate) fn changes<T: Symbol>(&self, cell: T) -> bool {
        let mut rewritten = [cell];
        self.masking.alpha.normalise(self.kind, &mut rewritten);
        rewritten != [cell]
    }

    /// Cuts the first `start_rows` rows of `text` into strips. `search` gets a rewritten copy of each,
    /// with the rows below it that a pattern `tallest` high can reach, its top row and its start rows.
    pub(crate) fn for_each_strip<T: Symbol>(
        &self,
        text: GridView<'_, T>,
        start_rows: usize,
        tallest: usize,
        mut search: impl FnMut(GridView<'_, T>, usize, usize),
    ) {
        let step = STRIP_BYTES / size_of::<T>() / text.width().max(1);
        let step = step.max(ROWS_PER_OVERLAP_ROW * tallest);
        let mut cells = Vec::new();
        for top in (0..start_rows).step_by(step) {
            let starts = step.min(start_rows - top);
            let height = (starts + tallest - 1).min(text.height() - top);
            cells.clear();
            cells.reserve_exact(text.width() * height);
            for y in top..top + height {
                let at = cells.len();
                cells.extend_from_slice(text.row(y));
                self.masking.alpha.normalise(self.kind, &mut cells[at..]);
            }
            let strip = GridView::new(&cells, text.width(), height);
            search(strip.expect("whole rows were copied"), top, starts);
        }
    }
}
