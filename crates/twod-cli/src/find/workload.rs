//! Refusing a search that would decode or hold too much, which a tiny file can ask for.

use anyhow::{Context, Result, ensure};
use twod::Region;
use twod_io::{MAX_PAGE_CELLS, MAX_ROW_CELLS, Page};

use crate::limits::MemoryLimit;
use crate::names::Name;

/// The rows that `twod::Scanner` holds for each row of the tallest pattern.
const BAND_HEIGHTS: u64 = 3;

/// The part of a page that is to be searched.
pub(super) struct Workload<'a> {
    file: &'a Name,
    width: u64,
    height: u64,
    limit: MemoryLimit,
}

impl<'a> Workload<'a> {
    pub(super) fn new(
        file: &'a Name,
        page: &Page<'_>,
        region: Option<Region>,
        limit: MemoryLimit,
    ) -> Self {
        let whole = Region::new(0, 0, page.width(), page.height());
        let part = region.unwrap_or(whole).clipped(page.width(), page.height());
        Self {
            file,
            width: part.width() as u64,
            height: part.height() as u64,
            limit,
        }
    }

    /// For a search that decodes every cell of a compressed page, because of `reason`.
    pub(super) fn check_cells(&self, reason: &str) -> Result<()> {
        let Self {
            file,
            width,
            height,
            ..
        } = *self;
        ensure!(
            width <= MAX_ROW_CELLS as u64 && width * height <= MAX_PAGE_CELLS,
            "{file}: {reason}, and {width}x{height} cells are past the limit of {MAX_ROW_CELLS} a row \
             or {MAX_PAGE_CELLS} in all, so choose a part with --region"
        );
        Ok(())
    }

    /// For a search that holds a band of rows, in cells `T`.
    pub(super) fn check_band<T>(&self, tallest: usize) -> Result<()> {
        let cells = self.width * self.height.min(BAND_HEIGHTS * tallest as u64);
        let bytes = cells.saturating_mul(size_of::<T>() as u64);
        self.limit
            .check("holding a band of rows", bytes)
            .context(self.file.clone())
    }
}
