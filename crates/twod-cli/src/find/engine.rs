//! The search of a page, in the form in which it is stored.

use std::marker::PhantomData;

use anyhow::{Result, ensure};
use twod::{Case, Dictionary, Region, Search, Symbol};
use twod_grid::RowSource;
use twod_io::{MAX_CELLS, MAX_ROW_CELLS, Page, Storage};

use super::sink::Sink;
use crate::console::PastMemoryLimit;

/// The options of every search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scope {
    pub(super) region: Option<Region>,
    pub(super) overlapping: bool,
    pub(super) parallel: bool,
}

/// What a dictionary needs of a text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demands {
    pub(super) tallest: usize,
    pub(super) cell_bytes: usize,
    /// Whether there are neither wildcards nor mismatches, so that runs need no decoding.
    pub(super) is_exact: bool,
}

impl Demands {
    /// Refuses a search that would decode or hold too much, which a tiny compressed file can ask for.
    pub(super) fn check(self, page: &Page<'_>, scope: Scope, limit: u64) -> Result<()> {
        if self.is_exact && page.storage() == Storage::Runs {
            return Ok(());
        }
        let whole = Region::new(0, 0, page.width(), page.height());
        let part = scope
            .region
            .unwrap_or(whole)
            .clipped(page.width(), page.height());
        let (width, height) = (part.width() as u64, part.height() as u64);
        ensure!(
            page.storage() == Storage::Rows
                || (width <= MAX_ROW_CELLS as u64 && width * height <= MAX_CELLS),
            "this search must decode {width}x{height} cells, past the limit of {MAX_ROW_CELLS} a row or \
             {MAX_CELLS} in all, so choose a part with --region"
        );
        // As `twod::Scanner` states.
        let rows = height.min(3 * self.tallest as u64);
        let bytes = (width * rows).saturating_mul(self.cell_bytes as u64);
        ensure!(
            bytes <= limit,
            PastMemoryLimit {
                what: "a band of rows",
                bytes,
                limit
            }
        );
        Ok(())
    }
}

/// A dictionary, whatever its cell type.
pub(super) trait PageEngine: Send + Sync {
    fn search(&self, page: Page<'_>, scope: Scope, sink: &mut Sink<'_, '_>) -> Result<()>;

    fn heap_bytes(&self) -> usize;

    fn patterns_in(&self, case: Case) -> usize;
}

/// A dictionary of cells `T` for texts of cells `S`, which are the same type or a narrower one.
pub(super) struct Typed<S, T: Symbol> {
    dictionary: Dictionary<T>,
    text: PhantomData<S>,
}

impl<S, T: Symbol> Typed<S, T> {
    pub(super) fn new(dictionary: Dictionary<T>) -> Self {
        Self {
            dictionary,
            text: PhantomData,
        }
    }
}

impl<S: Symbol, T: Symbol + From<S>> PageEngine for Typed<S, T> {
    fn search(&self, page: Page<'_>, scope: Scope, sink: &mut Sink<'_, '_>) -> Result<()> {
        let search = self
            .dictionary
            .search()
            .parallel(scope.parallel)
            .overlapping(scope.overlapping);
        let search = scope.region.map_or(search, |region| search.region(region));
        let is_wider = size_of::<S>() != size_of::<T>();
        let area = page.width() as u128 * page.height() as u128;
        match page.storage() {
            Storage::Runs => {
                let runs = if is_wider {
                    page.into_runs::<S>()?.map(T::from)
                } else {
                    page.into_runs()?
                };
                sink.tally.cells += area;
                sink.take(|| search.find_iter_runs(&runs));
            }
            Storage::Lz78 => {
                let phrases = if is_wider {
                    page.into_lz78::<S>()?.map(T::from)
                } else {
                    page.into_lz78()?
                };
                sink.tally.cells += area;
                sink.take(|| search.find_iter_lz78(&phrases));
            }
            _ if is_wider => {
                let narrow = page.into_rows::<S>()?;
                search_rows(
                    search,
                    &mut Widened {
                        narrow,
                        row: Vec::new(),
                    },
                    sink,
                )?;
            }
            _ => search_rows(search, &mut page.into_rows::<T>()?, sink)?,
        }
        Ok(())
    }

    fn heap_bytes(&self) -> usize {
        self.dictionary.heap_bytes()
    }

    fn patterns_in(&self, case: Case) -> usize {
        self.dictionary.patterns_in(case)
    }
}

fn search_rows<T: Symbol>(
    search: Search<'_, T>,
    rows: &mut dyn RowSource<T, Error = twod_io::Error>,
    sink: &mut Sink<'_, '_>,
) -> Result<()> {
    let (mut scanner, mut done) = (search.scanner(rows.width()), 0);
    while !sink.is_full()
        && let Some(row) = rows.next_row()?
    {
        sink.tally.cells += row.len() as u128;
        let ready = scanner.push_row(row)?;
        sink.take(|| ready);
        done += 1;
        sink.reach(done);
    }
    sink.take(|| scanner.finish());
    Ok(())
}

struct Widened<'a, S, T> {
    narrow: twod_io::Rows<'a, S>,
    row: Vec<T>,
}

impl<S: Symbol, T: From<S>> RowSource<T> for Widened<'_, S, T> {
    type Error = twod_io::Error;

    fn width(&self) -> usize {
        self.narrow.width()
    }

    fn next_row(&mut self) -> Result<Option<&[T]>, twod_io::Error> {
        let Some(row) = self.narrow.next_row()? else {
            return Ok(None);
        };
        self.row.clear();
        self.row.extend(row.iter().map(|&cell| T::from(cell)));
        Ok(Some(&self.row))
    }
}
