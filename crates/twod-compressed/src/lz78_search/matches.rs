//! The matches of an [`Lz78Dictionary`], in order.

use std::iter::FusedIterator;
use std::ops::ControlFlow;

use twod_core::Scratch;
use twod_grid::{Lz78Grid, Match, Region, Symbol};

use super::bands::{BandSearch, Bands};
use super::blocks::{Band, BlockRows, Found};
use super::dictionary::{Engine, Lz78Dictionary};

#[derive(Debug)]
struct DictionarySearch<'a, T: Symbol> {
    engine: &'a Engine<T>,
    rows: BlockRows<'a, T>,
    cells: Vec<T>,
    scratch: Scratch,
}

impl<'a, T: Symbol> BandSearch<'a, T> for DictionarySearch<'a, T> {
    fn search(&mut self, band: Band<'a, T>, found: &mut Found<'_>) -> ControlFlow<()> {
        let scratch = &mut self.scratch;
        match self.engine {
            Engine::InPlace(engine) => engine.search(band, &mut self.rows, scratch, found),
            Engine::Decoded(engine) => engine.search(band, &mut self.cells, scratch, found),
        }
    }
}

/// The occurrences in an [`Lz78Grid`], by row, column and pattern.
#[derive(Debug)]
#[must_use = "the text is searched only as the iterator is read"]
pub struct Lz78FindIter<'a, T: Symbol> {
    engine: &'a Engine<T>,
    bands: Bands<'a, T, DictionarySearch<'a, T>>,
}

impl<'a, T: Symbol> Lz78FindIter<'a, T> {
    pub(super) fn new(
        dictionary: &'a Lz78Dictionary<T>,
        text: &'a Lz78Grid<T>,
        region: Region,
    ) -> Self {
        let engine = &dictionary.engine;
        let search = DictionarySearch {
            engine,
            rows: BlockRows::default(),
            cells: Vec::new(),
            scratch: Scratch::default(),
        };
        let bands = Bands::new(search, dictionary.max_height, text, region);
        Self { engine, bands }
    }

    /// Reports the matches of a search that has not begun, in any order.
    pub(super) fn search_unordered<B>(
        self,
        mut found: impl FnMut(Match) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut outcome = ControlFlow::Continue(());
        self.bands.search_rest(&mut |slot, x, y| {
            found(self.engine.label(slot, x, y))
                .map_break(|value| outcome = ControlFlow::Break(value))
        });
        outcome
    }

    pub(super) fn count_rest(self) -> u64 {
        self.bands.count(|_| 1)
    }
}

impl<T: Symbol> Iterator for Lz78FindIter<'_, T> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        let (_, found) = (self.bands).next(|slot, x, y| self.engine.label(slot, x, y))?;
        Some(found)
    }

    /// Holds and orders no more matches.
    fn count(self) -> usize {
        self.count_rest().try_into().unwrap_or(usize::MAX)
    }
}

impl<T: Symbol> FusedIterator for Lz78FindIter<'_, T> {}
