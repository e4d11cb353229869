//! The search of a page, in the form in which it is stored.

use std::marker::PhantomData;

use anyhow::Result;
use twod::{Case, Dictionary, Region, Search, Symbol};
use twod_grid::RowSource;
use twod_io::{Page, Storage};

use super::sink::Sink;
use super::workload::Workload;

/// The options of every search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scope {
    pub(super) region: Option<Region>,
    pub(super) overlapping: bool,
    pub(super) parallel: bool,
}

/// A dictionary, whatever its cell type.
pub(super) trait PageEngine: Send + Sync {
    fn search(
        &self,
        page: Page<'_>,
        scope: Scope,
        workload: &Workload<'_>,
        sink: &mut Sink<'_, '_>,
    ) -> Result<()>;

    fn heap_bytes(&self) -> usize;

    fn patterns_in(&self, case: Case) -> usize;
}

/// A dictionary of cells `T` for texts of cells `S`, which are the same type or a narrower one.
pub(super) struct Typed<S, T: Symbol> {
    dictionary: Dictionary<T>,
    /// The greatest height of any transform of a pattern.
    tallest: usize,
    text: PhantomData<S>,
}

impl<S, T: Symbol> Typed<S, T> {
    pub(super) fn new(dictionary: Dictionary<T>, tallest: usize) -> Self {
        Self {
            dictionary,
            tallest,
            text: PhantomData,
        }
    }
}

impl<S: Symbol, T: Symbol + From<S>> PageEngine for Typed<S, T> {
    fn search(
        &self,
        page: Page<'_>,
        scope: Scope,
        workload: &Workload<'_>,
        sink: &mut Sink<'_, '_>,
    ) -> Result<()> {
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
                let found = sink.timed(|| search.find_iter_runs(&runs));
                if found.decodes_rows() {
                    workload.check_cells("wildcards and mismatches need the runs expanded")?;
                    workload.check_band::<T>(self.tallest)?;
                }
                sink.tally.cells += area;
                sink.take(found);
            }
            Storage::Lz78 => {
                workload.check_cells("a search of LZ78 phrases decodes every cell")?;
                let phrases = if is_wider {
                    page.into_lz78::<S>()?.map(T::from)
                } else {
                    page.into_lz78()?
                };
                let found = sink.timed(|| search.find_iter_lz78(&phrases));
                if found.decodes_rows() {
                    workload.check_band::<T>(self.tallest)?;
                }
                sink.tally.cells += area;
                sink.take(found);
            }
            _ => {
                workload.check_band::<T>(self.tallest)?;
                if is_wider {
                    let (narrow, row) = (page.into_rows::<S>()?, Vec::new());
                    search_rows(search, &mut Widened { narrow, row }, sink)?;
                } else {
                    search_rows(search, &mut page.into_rows::<T>()?, sink)?;
                }
            }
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
        sink.take(ready);
        done += 1;
        sink.reach(done);
    }
    sink.take(scanner.finish());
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
