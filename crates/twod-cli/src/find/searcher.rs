//! A dictionary for texts of one kind, and the search of a page in the form in which it is stored.

use std::marker::PhantomData;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use twod::{Case, Dictionary, Pattern, Region, Search, Symbol};
use twod_grid::RowSource;
use twod_io::{Kind, Page};

use super::fit::{Cells, Fit, fit};
use super::sink::Sink;
use crate::patterns::NamedPattern;
use crate::settings::Settings;

/// The options of every search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scope {
    pub(super) region: Option<Region>,
    pub(super) overlapping: bool,
    pub(super) parallel: bool,
}

pub(super) struct Searcher {
    pub(super) engine: Box<dyn PageEngine>,
    /// For each id of the dictionary, the pattern's place among all those read.
    pub(super) places: Vec<usize>,
    pub(super) build_time: Duration,
    /// The kind that a text is converted to before the search, if any: see [`Fit::Beyond`].
    pub(super) text_kind: Option<Kind>,
}

/// A dictionary, whatever its cell type.
pub(super) trait PageEngine: Send + Sync {
    fn search(&self, page: Page<'_>, scope: Scope, sink: &mut Sink<'_, '_>) -> Result<()>;

    fn heap_bytes(&self) -> usize;

    fn patterns_in(&self, case: Case) -> usize;
}

type Placed<'p> = (usize, &'p NamedPattern);

impl Searcher {
    /// Builds the dictionary of those patterns that can occur among cells of `kind`.
    pub(super) fn new(patterns: &[Placed<'_>], kind: Kind, settings: &Settings) -> Result<Self> {
        match kind.cell_bytes() {
            1 => Self::fitted::<u8, u16>(patterns, kind, settings),
            2 => Self::fitted::<u16, u32>(patterns, kind, settings),
            4 => Self::fitted::<u32, u64>(patterns, kind, settings),
            _ => Self::fitted::<u64, u64>(patterns, kind, settings),
        }
    }

    /// The dictionary has the text's cell type `S`, unless some pattern needs the wider `W`.
    fn fitted<S: Symbol, W: Symbol + From<S>>(
        patterns: &[Placed<'_>],
        kind: Kind,
        settings: &Settings,
    ) -> Result<Self> {
        let fits = patterns
            .iter()
            .filter_map(|&placed| Some((placed, fit::<S>(placed.1, kind, settings.mismatches)?)));
        let (patterns, fits): (Vec<_>, Vec<_>) = fits.unzip();
        let narrow = fits.iter().map(|fit| match fit {
            Fit::Within(cells) => Some(Cells::Borrowed(cells.view())),
            Fit::Beyond(_) => None,
        });
        if let Some(cells) = narrow.collect::<Option<Vec<_>>>() {
            return Self::build::<S, S>(&patterns, &cells, settings);
        }
        let beyond = fits.iter().position(|fit| matches!(fit, Fit::Beyond(_)));
        let text_kind = beyond
            .filter(|_| size_of::<S>() == size_of::<W>())
            .map(|at| patterns[at].1.cells.kind());
        let wide = fits.into_iter().map(|fit| match fit {
            Fit::Within(cells) => Cells::Owned(cells.view().map(W::from)),
            Fit::Beyond(cells) => Cells::Owned(cells.view().map(W::from_low_bits)),
        });
        let searcher = Self::build::<S, W>(&patterns, &wide.collect::<Vec<_>>(), settings)?;
        Ok(Self {
            text_kind,
            ..searcher
        })
    }

    fn build<S: Symbol, T: Symbol + From<S>>(
        patterns: &[Placed<'_>],
        cells: &[Cells<'_, T>],
        settings: &Settings,
    ) -> Result<Self> {
        let lent = patterns
            .iter()
            .zip(cells)
            .map(|((_, pattern), cells)| match &pattern.fixed {
                Some(fixed) => Pattern::masked(cells.view(), fixed.view()),
                None => Pattern::new(cells.view()),
            });
        let clock = Instant::now();
        let dictionary =
            settings
                .builder()
                .build(lent)
                .map_err(|error| match error.pattern_index() {
                    Some(index) => anyhow!(
                        "cannot be searched for {}: {}",
                        patterns[index].1.name,
                        error.reason()
                    ),
                    None => error.into(),
                })?;
        Ok(Self {
            build_time: clock.elapsed(),
            text_kind: None,
            engine: Box::new(Typed {
                dictionary,
                text: PhantomData::<S>,
            }),
            places: patterns.iter().map(|placed| placed.0).collect(),
        })
    }
}

/// A dictionary of cells `T` for texts of cells `S`, which are the same type or a narrower one.
struct Typed<S, T: Symbol> {
    dictionary: Dictionary<T>,
    text: PhantomData<S>,
}

impl<S: Symbol, T: Symbol + From<S>> PageEngine for Typed<S, T> {
    fn search(&self, page: Page<'_>, scope: Scope, sink: &mut Sink<'_, '_>) -> Result<()> {
        let search = self
            .dictionary
            .search()
            .parallel(scope.parallel)
            .overlapping(scope.overlapping);
        let search = scope.region.map_or(search, |region| search.region(region));
        let height = page.height();
        if size_of::<S>() == size_of::<T>() {
            search_rows(search, &mut page.into_rows::<T>()?, height, sink)
        } else {
            let narrow = page.into_rows::<S>()?;
            search_rows(
                search,
                &mut Widened {
                    narrow,
                    row: Vec::new(),
                },
                height,
                sink,
            )
        }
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
    height: usize,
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
        sink.progress.reach(done, height);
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
