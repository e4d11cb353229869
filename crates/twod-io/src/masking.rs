//! Which of a pattern's cells must match.

use twod_grid::{Grid, Symbol};

use crate::alpha::Alpha;
use crate::raster::Raster;
use crate::wildcard::Wildcard;
use crate::with_cell_type;

impl Raster {
    /// Rewrites a pattern for comparison under `alpha`, and gives its fixed cells, or `None` if all
    /// are. A cell is fixed if it is in `mask`, is no wildcard, and under [`Alpha::Mask`] is opaque.
    ///
    /// Every reader of a saved dictionary applies this one rule.
    #[doc(hidden)]
    pub fn apply_masking(
        &mut self,
        mask: Option<Grid<bool>>,
        alpha: Alpha,
        wildcards: &[Wildcard],
    ) -> Option<Grid<bool>> {
        let opaque = self.apply_alpha(alpha);
        let wild: Vec<u64> = wildcards.iter().filter_map(|w| w.cell_in(self)).collect();
        let tame = (!wild.is_empty()).then(|| {
            with_cell_type!(self.kind(), T => self.view::<T>().map(|cell| !wild.contains(&cell.to_u64())))
        });
        let both = |a: Grid<bool>, b: Grid<bool>| {
            Grid::from_fn(a.width(), a.height(), |x, y| a.row(y)[x] && b.row(y)[x])
        };
        let fixed = [mask, opaque, tame].into_iter().flatten().reduce(both)?;
        fixed.cells().contains(&false).then_some(fixed)
    }
}
