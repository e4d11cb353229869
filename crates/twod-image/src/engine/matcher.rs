//! What every search offers, whatever its cell type and however it compares.

use std::ops::Range;

use twod::{Match, Region, Stream};
use twod_approx::similar::Context;
use twod_io::Page;

use super::fit::Fitted;
use super::similar::SimilarState;
use crate::error::Result;
use crate::memory::Image;

/// The options that a matcher itself applies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    pub(crate) region: Region,
    /// Only [some matchers](Matcher::drops_overlaps) heed it.
    pub(crate) overlapping: bool,
    pub(crate) parallel: bool,
    /// Where the input's first row lies in a larger picture, if it is a chunk of one.
    pub(crate) first_row: usize,
}

/// The state of a search by any matcher, which keeps its buffers from one input to the next.
#[derive(Debug, Default)]
pub(crate) struct State {
    pub(super) streams: (Stream<u8>, Stream<u16>, Stream<u32>, Stream<u64>),
    pub(super) similar: SimilarState,
}

/// Matches in order, which are found as they are read. Their ids are places in the list of forms.
pub(crate) trait MatchSource {
    /// Appends up to `most` matches. Fewer means that there are no more for now.
    fn read(&mut self, out: &mut Vec<Match>, most: usize);

    /// Consumes and counts the matches that `read` would give.
    fn count(&mut self) -> u64;
}

/// Fills the bytes of an aligned row of cells.
pub(crate) type FillRow<'a> = &'a mut dyn FnMut(&mut [u8]) -> Result<()>;
/// Takes the matches of a whole page, and is told whether reading them decodes whole rows.
pub(crate) type TakeMatches<'a> = &'a mut dyn FnMut(&mut dyn MatchSource, bool) -> Result<()>;

/// An index of patterns.
pub(crate) trait Matcher: Send + Sync {
    /// Starts on an input of `width` cells that arrives by rows.
    fn start(&self, state: &mut State, scope: Scope, width: usize);

    /// Takes the next row, and says whether there may now be matches to read.
    fn push(&self, state: &mut State, fill: FillRow<'_>) -> Result<bool>;

    /// Ends the input, so that its last matches can be read.
    fn finish(&self, state: &mut State);

    /// As [`MatchSource::read`], for the rows so far.
    fn read(&self, state: &mut State, scope: Scope, out: &mut Vec<Match>, most: usize);

    /// As [`MatchSource::count`], for the rows so far.
    fn count(&self, state: &mut State, scope: Scope) -> u64;

    /// Searches a picture where it lies, or gives `None` if its rows must be pushed.
    fn search_in_place(
        &self,
        _image: &Image<'_>,
        _state: &mut State,
        _scope: Scope,
        _take: TakeMatches<'_>,
    ) -> Option<Result<()>> {
        None
    }

    /// Searches a page of runs or phrases, whose cells have the index's size or half of it. It is
    /// called only for an index of cells.
    fn search_compressed(&self, page: Page<'_>, scope: Scope, take: TakeMatches<'_>) -> Result<()>;

    /// Whether it heeds [`Scope::overlapping`].
    fn drops_overlaps(&self) -> bool;

    /// What a chunk of a picture needs, if a match depends on more than the cells that it covers.
    fn context(&self) -> Option<Context> {
        None
    }

    /// The least bytes that a search holds, of an input of this size and with patterns this tall.
    fn band_bytes(&self, size: (usize, usize), tallest: usize) -> u64;

    /// Adds the next forms, or gives `false` if the index must be built again instead.
    fn insert(&mut self, forms: &[Fitted<'_>]) -> bool;

    /// Removes the forms of one pattern, or gives `false` if the index must be built again instead.
    fn remove(&mut self, forms: Range<usize>) -> bool;

    fn heap_bytes(&self) -> usize;

    /// The patterns of Cases I, IIa and IIb.
    fn cases(&self) -> [usize; 3];
}

/// The matches that the rows pushed so far allow to be reported.
pub(crate) struct Ready<'a> {
    pub(crate) matcher: &'a dyn Matcher,
    pub(crate) state: &'a mut State,
    pub(crate) scope: Scope,
}

impl MatchSource for Ready<'_> {
    fn read(&mut self, out: &mut Vec<Match>, most: usize) {
        self.matcher.read(self.state, self.scope, out, most);
    }

    fn count(&mut self) -> u64 {
        self.matcher.count(self.state, self.scope)
    }
}
