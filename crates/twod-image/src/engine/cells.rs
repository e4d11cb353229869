//! The index of `twod-search` for each of the four cell types.

use std::ops::Range;

use twod::{
    BuildError, Case, CompressedIter, Dictionary, DynamicDictionary, Grid, GridView, Match,
    Pattern, PatternId, Search, Stream, Symbol,
};
use twod_io::{Page, Storage, with_cell_type};

use super::fit::Fitted;
use super::matcher::{FillRow, MatchSource, Matcher, Scope, State, TakeMatches};
use crate::error::Result;
use crate::memory::Image;
use crate::patterns::CellsRef;

/// The rows that a stream holds, at least, for each row of the tallest pattern.
const BAND_ROWS_PER_PATTERN_ROW: usize = 3;

/// A cell type, with its own stream in a [`State`].
pub(super) trait Cell: Symbol {
    /// The cell type of half the size, or this one if there is none.
    type Narrow: Symbol + Into<Self>;

    fn stream(state: &mut State) -> &mut Stream<Self>;
}

macro_rules! cells {
    ($($cell:ty: $narrow:ty, $place:tt;)*) => {$(
        impl Cell for $cell {
            type Narrow = $narrow;

            fn stream(state: &mut State) -> &mut Stream<Self> {
                &mut state.streams.$place
            }
        }
    )*};
}

cells! {
    u8: u8, 0;
    u16: u8, 1;
    u32: u16, 2;
    u64: u32, 3;
}

/// A form's id is its place among all those that were ever given.
enum Index<T: Symbol> {
    Fixed(Box<Dictionary<T>>),
    Changing(Box<DynamicDictionary<T>>),
}

/// Evaluates `$body` with either kind of dictionary.
macro_rules! with_dictionary {
    ($index:expr, $dictionary:ident => $body:expr) => {
        match $index {
            Index::Fixed($dictionary) => $body,
            Index::Changing($dictionary) => $body,
        }
    };
}

/// Builds the index of `forms` in cells of `T`. It is a little slower and larger if it `can_change`.
pub(super) fn build<T: Cell>(
    builder: &twod::Builder,
    forms: &[Fitted<'_>],
    can_change: bool,
) -> std::result::Result<Box<dyn Matcher>, BuildError> {
    let index = with_patterns::<T, _>(forms, |patterns| {
        if !can_change {
            return Ok(Index::Fixed(Box::new(builder.build(patterns)?)));
        }
        let mut dictionary = builder.build_dynamic();
        dictionary.insert_many(patterns)?;
        Ok(Index::Changing(Box::new(dictionary)))
    })?;
    Ok(Box::new(index))
}

/// Lends the forms as patterns of `T`, widening those whose cells are smaller.
fn with_patterns<T: Cell, R>(
    forms: &[Fitted<'_>],
    take: impl FnOnce(&mut dyn Iterator<Item = Pattern<'_, T>>) -> R,
) -> R {
    let is_narrow = |cells: &CellsRef<'_>| cells.kind().cell_bytes() != size_of::<T>();
    let narrow = forms.iter().map(Fitted::cells).filter(is_narrow);
    let wide: Vec<Grid<T>> = narrow.map(widened).collect();
    let mut wide = wide.iter();
    take(&mut forms.iter().map(|form| {
        let cells = match form.cells() {
            cells if is_narrow(&cells) => wide.next().expect("each was widened").view(),
            cells => cells.view(),
        };
        (form.fixed()).map_or(Pattern::new(cells), |fixed| {
            Pattern::masked(cells, fixed.view())
        })
    }))
}

fn widened<T: Symbol>(cells: CellsRef<'_>) -> Grid<T> {
    with_cell_type!(cells.kind(), S => cells.view::<S>().map(|cell| T::from_low_bits(cell.to_u64())))
}

impl<T: Cell> Index<T> {
    fn search(&self, scope: Scope) -> Search<'_, T> {
        with_dictionary!(self, dictionary => dictionary.search())
            .region(scope.region)
            .overlapping(scope.overlapping)
            .parallel(scope.parallel)
    }
}

impl<T: Cell> Matcher for Index<T> {
    fn start(&self, state: &mut State, scope: Scope, width: usize) {
        T::stream(state).start(self.search(scope), width);
    }

    fn push(&self, state: &mut State, fill: FillRow<'_>) -> Result<bool> {
        let stream = T::stream(state);
        stream.push_with(|row| fill(bytemuck::cast_slice_mut(row)))?;
        Ok(!stream.is_idle())
    }

    fn finish(&self, state: &mut State) {
        T::stream(state).finish();
    }

    fn read(&self, state: &mut State, scope: Scope, out: &mut Vec<Match>, most: usize) {
        let (stream, search) = (T::stream(state), self.search(scope));
        out.extend(std::iter::from_fn(|| stream.next(search)).take(most));
    }

    fn count(&self, state: &mut State, scope: Scope) -> u64 {
        T::stream(state).count(self.search(scope))
    }

    fn search_in_place(
        &self,
        image: &Image<'_>,
        state: &mut State,
        scope: Scope,
        take: TakeMatches<'_>,
    ) -> Option<Result<()>> {
        let (text, stream, search) = (image.view()?, T::stream(state), self.search(scope));
        stream.start_whole(search, text);
        let mut source = InPlace {
            stream,
            search,
            text,
        };
        Some(take(&mut source, false))
    }

    fn search_compressed(&self, page: Page<'_>, scope: Scope, take: TakeMatches<'_>) -> Result<()> {
        let (search, is_narrow) = (
            self.search(scope),
            page.kind().cell_bytes() < size_of::<T>(),
        );
        let mut take_all = |found: CompressedIter<'_, T>| {
            let decodes_rows = found.decodes_rows();
            take(&mut Some(found), decodes_rows)
        };
        match (page.storage(), is_narrow) {
            (Storage::Runs, false) => take_all(search.find_iter_runs(&page.into_runs()?)),
            (Storage::Runs, true) => {
                let runs = page.into_runs::<T::Narrow>()?.map(Into::into);
                take_all(search.find_iter_runs(&runs))
            }
            (_, false) => take_all(search.find_iter_lz78(&page.into_lz78()?)),
            (_, true) => {
                let phrases = page.into_lz78::<T::Narrow>()?.map(Into::into);
                take_all(search.find_iter_lz78(&phrases))
            }
        }
    }

    fn drops_overlaps(&self) -> bool {
        true
    }

    fn band_bytes(&self, (width, height): (usize, usize), tallest: usize) -> u64 {
        let rows = height.min(BAND_ROWS_PER_PATTERN_ROW * tallest);
        (width as u64).saturating_mul((rows * size_of::<T>()) as u64)
    }

    fn insert(&mut self, forms: &[Fitted<'_>]) -> bool {
        let Self::Changing(dictionary) = self else {
            return false;
        };
        with_patterns(forms, |patterns| dictionary.insert_many(patterns).is_ok())
    }

    fn remove(&mut self, mut forms: Range<usize>) -> bool {
        let Self::Changing(dictionary) = self else {
            return false;
        };
        forms.all(|form| dictionary.remove(PatternId::new(form as u64)))
    }

    fn heap_bytes(&self) -> usize {
        with_dictionary!(self, dictionary => dictionary.heap_bytes())
    }

    fn cases(&self) -> [usize; 3] {
        let cases = [Case::I, Case::IIa, Case::IIb];
        cases.map(|case| with_dictionary!(self, dictionary => dictionary.patterns_in(case)))
    }
}

/// The matches in cells that lie in the caller's memory.
struct InPlace<'a, T> {
    stream: &'a mut Stream<T>,
    search: Search<'a, T>,
    text: GridView<'a, T>,
}

impl<T: Symbol> MatchSource for InPlace<'_, T> {
    fn read(&mut self, out: &mut Vec<Match>, most: usize) {
        let next = || self.stream.next_in(self.search, self.text);
        out.extend(std::iter::from_fn(next).take(most));
    }

    fn count(&mut self) -> u64 {
        self.stream.count_in(self.search, self.text)
    }
}

/// Counting consumes the iterator, and leaves `None`.
impl<T: Symbol> MatchSource for Option<CompressedIter<'_, T>> {
    fn read(&mut self, out: &mut Vec<Match>, most: usize) {
        out.extend(self.iter_mut().flatten().take(most));
    }

    fn count(&mut self) -> u64 {
        self.take().map_or(0, |found| found.count() as u64)
    }
}
