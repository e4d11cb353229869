//! The patterns of a search in an LZ78 grid.

use std::ops::ControlFlow;

use twod_core::{BuildError, Slot, Totals};
use twod_grid::{Lz78Grid, Match, PatternId, Region, Symbol};

use super::decoded::Decoded;
use super::in_place::{InPlace, is_case_one};
use super::matches::Lz78FindIter;

#[derive(Debug)]
pub(super) enum Engine<T: Symbol> {
    InPlace(InPlace<T>),
    Decoded(Box<Decoded<T>>),
}

impl<T: Symbol> Engine<T> {
    /// The match of the pattern in `slot`, which is its id, at column `x` and row `y`.
    pub(super) fn label(&self, slot: Slot, x: usize, y: usize) -> Match {
        let (width, height) = match self {
            Self::InPlace(engine) => engine.size(slot),
            Self::Decoded(engine) => engine.size(slot),
        };
        let region = Region::new(x, y, width, height);
        Match::new(PatternId::new(slot.into()), region)
    }
}

/// Compressed patterns of any sizes, to be found in an [`Lz78Grid`].
///
/// If every row of every pattern has a period of at most a quarter of its width, the dictionary is
/// of Case I and the search is strongly in place. Patterns and text then stay compressed, and d
/// patterns of side m take O(dm) words beyond them, whatever the size of the text. Any other
/// dictionary is decoded, and searched for in a band of decoded text rows.
///
/// Either way the time is linear in the text's area for each distinct width, with one exception: in
/// place, d > 4m patterns of width m that are tall or of many heights may take O(d/m) steps a cell.
///
/// ```
/// use twod_compressed::{Lz78Dictionary, Lz78Grid};
/// use twod_grid::Grid;
///
/// let board = |side| Lz78Grid::from_view(Grid::from_fn(side, side, |x, y| ((x + y) % 2) as u8).view());
/// let dictionary = Lz78Dictionary::new([board(8)?])?;
/// assert!(dictionary.is_in_place());
/// let found: Vec<_> = dictionary.find_iter(&board(9)?).map(|m| (m.x(), m.y())).collect();
/// assert_eq!(found, [(0, 0), (1, 1)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Lz78Dictionary<T: Symbol> {
    pub(super) engine: Engine<T>,
    pub(super) max_height: usize,
    len: usize,
}

impl<T: Symbol> Lz78Dictionary<T> {
    /// Takes the patterns, whose ids count from 0, in time linear in their area.
    ///
    /// Fails if one is empty, or if together they pass a limit of `twod-core`.
    pub fn new(patterns: impl IntoIterator<Item = Lz78Grid<T>>) -> Result<Self, BuildError> {
        let patterns: Vec<_> = patterns.into_iter().collect();
        Totals::default().with(
            patterns
                .iter()
                .map(|pattern| (pattern.width(), pattern.height())),
        )?;
        Ok(Self {
            len: patterns.len(),
            max_height: patterns.iter().map(Lz78Grid::height).max().unwrap_or(1),
            engine: if patterns.iter().all(is_case_one) {
                Engine::InPlace(InPlace::new(patterns))
            } else {
                Engine::Decoded(Box::new(Decoded::new(patterns)?))
            },
        })
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no pattern.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether the dictionary is of Case I, so that nothing is decoded but a row of a block.
    pub fn is_in_place(&self) -> bool {
        matches!(self.engine, Engine::InPlace(_))
    }

    /// Every occurrence, by row, column and pattern.
    ///
    /// To order them, it holds the occurrences of one band of rows, with evenly spaced ones as one
    /// item. [`try_for_each`](Self::try_for_each) and [`count`](Self::count) hold none.
    pub fn find_iter<'a>(&'a self, text: &'a Lz78Grid<T>) -> Lz78FindIter<'a, T> {
        self.find_within(text, whole(text))
    }

    /// As [`find_iter`](Self::find_iter), for the occurrences that lie wholly inside `region`.
    pub fn find_within<'a>(&'a self, text: &'a Lz78Grid<T>, region: Region) -> Lz78FindIter<'a, T> {
        Lz78FindIter::new(self, text, region)
    }

    /// Calls `found` with each occurrence, in any order, until it breaks.
    pub fn try_for_each<B>(
        &self,
        text: &Lz78Grid<T>,
        found: impl FnMut(Match) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.find_iter(text).search_unordered(found)
    }

    /// The number of occurrences.
    pub fn count(&self, text: &Lz78Grid<T>) -> u64 {
        self.find_iter(text).count_rest()
    }

    /// The heap that the dictionary keeps, its patterns included.
    pub fn heap_bytes(&self) -> usize {
        match &self.engine {
            Engine::InPlace(engine) => engine.heap_bytes(),
            Engine::Decoded(engine) => size_of_val(&**engine) + engine.heap_bytes(),
        }
    }
}

fn whole<T: Symbol>(text: &Lz78Grid<T>) -> Region {
    Region::new(0, 0, text.width(), text.height())
}
