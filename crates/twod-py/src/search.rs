//! The options of one search, and how it is run.

use std::cell::Cell;
use std::ops::ControlFlow;

use pyo3::prelude::*;
use twod_image::internal::{Hit, Observer, region_from_corner};
use twod_image::{ImageDictionary, Region, Scratch, Search};

use crate::threads::Effort;

thread_local! {
    /// Kept from one search of a thread to its next, which then takes no fresh memory.
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// A corner, which may lie above or left of the image, and a size.
pub(crate) type Rectangle = (i64, i64, usize, usize);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    region: Option<Region>,
    overlapping: bool,
    best: Option<bool>,
    threads: Option<usize>,
    page: Option<usize>,
    max_count: Option<u64>,
}

impl FromPyObject<'_, '_> for Scope {
    type Error = PyErr;

    fn extract(scope: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (region, overlapping, best, threads, page, max_count) = scope.extract()?;
        Ok(Self {
            region: Option::map(region, region_of),
            overlapping,
            best,
            threads,
            page,
            max_count,
        })
    }
}

pub(crate) fn region_of((x, y, width, height): Rectangle) -> Region {
    region_from_corner(x.into(), y.into(), width, height)
}

impl Scope {
    /// That of a search of an image of this many cells, if their number is known.
    pub(crate) fn effort(self, cells: Option<usize>) -> Effort {
        let area = |region: Region| region.width().saturating_mul(region.height());
        let most = self.region.map_or(usize::MAX, area);
        Effort::of(cells.map(|cells| cells.min(most)), self.threads)
    }

    pub(crate) fn search(self, dictionary: &ImageDictionary, effort: Effort) -> Search<'_> {
        let is_parallel = effort != Effort::Brief && rayon::current_num_threads() > 1;
        let mut search = (dictionary.search())
            .overlapping(self.overlapping)
            .parallel(is_parallel);
        if let Some(region) = self.region {
            search = search.region(region);
        }
        if let Some(best) = self.best {
            search = search.best(best);
        }
        if let Some(page) = self.page {
            search = search.page(page);
        }
        if let Some(most) = self.max_count {
            search = search.max_count(most);
        }
        search
    }
}

/// Lends this thread's scratch space. After an interrupt or a panic, it is thrown away.
pub(crate) fn with_scratch<R>(search: impl FnOnce(&mut Scratch) -> PyResult<R>) -> PyResult<R> {
    let mut scratch = SCRATCH.take().unwrap_or_default();
    search(&mut scratch).inspect(|_| SCRATCH.set(Some(scratch)))
}

/// Wants only the number of matches.
pub(crate) struct Counter;

impl Observer for Counter {
    fn wants_hits(&self) -> bool {
        false
    }

    fn hits(&mut self, _page: usize, _hits: &[Hit]) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
