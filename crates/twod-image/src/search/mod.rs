//! A search and its options.

mod chunks;
mod input;
mod page;
mod report;
mod selection;

use std::fmt;
use std::ops::ControlFlow;

use twod::Region;

pub use self::chunks::{Chunk, Halo};
use self::input::InputSearch;
pub(crate) use self::page::apply_alpha;
pub use self::report::{Observer, Report, Skipped, Totals};
pub(crate) use self::selection::{BATCH, Selection};
use crate::dictionary::ImageDictionary;
use crate::engine::{Engine, Scope, State, StepBuffers};
use crate::error::Result;
use crate::found::{Found, Hit, Matches};
use crate::input::Input;
use crate::warning::Warning;

/// The working space of a search, which can be kept for the next one.
///
/// A search that is [given one](Search::scratch) allocates next to nothing, which counts when pictures
/// are small or come many times a second. It may go from one dictionary to another.
#[derive(Debug, Default)]
pub struct Scratch {
    pub(crate) state: State,
    pub(crate) steps: StepBuffers,
    pub(crate) selection: Selection,
    /// A row's samples, if they do not lie together in the caller's memory.
    samples: Vec<u8>,
    pub(crate) hits: Vec<Hit>,
}

/// The options of one search.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) region: Region,
    pub(crate) overlapping: bool,
    pub(crate) best: bool,
    pub(crate) parallel: bool,
    page: Option<usize>,
    max_count: Option<u64>,
    /// See [`Scope::first_row`].
    first_row: usize,
}

/// The region of a search that has none.
const EVERYWHERE: Region = Region::new(0, 0, usize::MAX, usize::MAX);

impl Options {
    pub(crate) fn new(dictionary: &ImageDictionary) -> Self {
        Self {
            region: EVERYWHERE,
            overlapping: true,
            best: dictionary.rules.best,
            parallel: false,
            page: None,
            max_count: None,
            first_row: 0,
        }
    }

    /// Whether overlaps are dropped after the matcher, which happens if it cannot do that itself or
    /// if the best matches are chosen first.
    pub(crate) fn drops_overlaps_later(self, engine: &Engine) -> bool {
        !self.overlapping && (self.best || !engine.matcher.drops_overlaps())
    }

    pub(crate) fn scope(self, engine: &Engine) -> Scope {
        Scope {
            region: self.region,
            overlapping: self.overlapping || self.drops_overlaps_later(engine),
            parallel: self.parallel,
            first_row: self.first_row,
        }
    }
}

/// A dictionary with the options of a search. It can search any number of inputs.
///
/// ```
/// use twod_image::{Image, ImageDictionary, Layout, Region, Scratch};
///
/// let grey = |pixels: &'static [u8]| Image::new(pixels, pixels.len(), 1, Layout::Grey8);
/// let dictionary = ImageDictionary::builder().pattern("pair", grey(&[7, 7])?)?.build()?;
/// let mut scratch = Scratch::default();
/// let mut search = dictionary.search().region(Region::new(1, 0, 9, 1)).overlapping(false).scratch(&mut scratch);
/// let columns: Vec<_> = search.find(grey(&[7; 6])?)?.iter().map(|found| found.x()).collect();
/// assert_eq!(columns, [1, 3]);
/// # Ok::<(), twod_image::Error>(())
/// ```
#[must_use]
pub struct Search<'d> {
    dictionary: &'d ImageDictionary,
    options: Options,
    scratch: Option<&'d mut Scratch>,
}

impl<'d> Search<'d> {
    pub(crate) fn new(dictionary: &'d ImageDictionary) -> Self {
        Self {
            dictionary,
            options: Options::new(dictionary),
            scratch: None,
        }
    }

    /// Keeps to matches that lie wholly inside `region`, which may reach past the input. They are
    /// still reported in the whole input's coordinates.
    pub fn region(mut self, region: Region) -> Self {
        self.options.region = region;
        self
    }

    /// Searches only this page or frame, from 0.
    pub fn page(mut self, page: usize) -> Self {
        self.options.page = Some(page);
        self
    }

    /// With `false`, no two matches overlap. Better ones claim their place first: the higher score,
    /// then fewer mismatches, then the smaller difference, then the earlier in order.
    pub fn overlapping(mut self, overlapping: bool) -> Self {
        self.options.overlapping = overlapping;
        self
    }

    /// Reports only each pattern's best place on each page. If the dictionary has no tolerance, score
    /// or mismatches and is not for similar things, that is its highest score, however low.
    pub fn best(mut self, best: bool) -> Self {
        self.options.best = best;
        self
    }

    /// Stops reading an input after this many matches, so that later damage in it goes unseen.
    pub fn max_count(mut self, most: u64) -> Self {
        self.options.max_count = Some(most);
        self
    }

    /// Shares the work among the threads of the current rayon pool. The results do not change.
    pub fn parallel(mut self, parallel: bool) -> Self {
        self.options.parallel = parallel;
        self
    }

    /// Works in `scratch` instead of new memory.
    pub fn scratch(mut self, scratch: &'d mut Scratch) -> Self {
        self.scratch = Some(scratch);
        self
    }

    /// Every match in `input`.
    ///
    /// # Errors
    /// If the input is unreadable, cannot be compared with the patterns, or passes a limit.
    pub fn find<'a>(&mut self, input: impl Into<Input<'a>>) -> Result<Matches> {
        let mut found = Vec::new();
        let warnings = self.for_each(input, |one| {
            found.push(one);
            ControlFlow::Continue(())
        })?;
        Ok(Matches { found, warnings })
    }

    /// The number of matches, which stops at `u64::MAX`. It fails as [`find`](Self::find) does.
    pub fn count<'a>(&mut self, input: impl Into<Input<'a>>) -> Result<u64> {
        let mut report = Report::default();
        self.run(input.into(), &mut report::CountOnly, &mut report)?;
        Ok(report.totals.matches)
    }

    /// Calls `visit` with each match in order, until it breaks, and gives the warnings. Matches are
    /// not held. It fails as [`find`](Self::find) does, perhaps after some calls.
    pub fn for_each<'a>(
        &mut self,
        input: impl Into<Input<'a>>,
        mut visit: impl FnMut(Found) -> ControlFlow<()>,
    ) -> Result<Vec<Warning>> {
        let mut observer = report::Naming {
            dictionary: self.dictionary,
            visit: &mut visit,
        };
        let mut report = Report::default();
        self.run(input.into(), &mut observer, &mut report)?;
        Ok(report.warnings)
    }

    /// Searches `input` for `observer`. `report` tells what was done, also after a failure.
    #[doc(hidden)]
    pub fn run(
        &mut self,
        input: Input<'_>,
        observer: &mut dyn Observer,
        report: &mut Report,
    ) -> Result<()> {
        let mut own = None;
        let search = InputSearch {
            dictionary: self.dictionary,
            options: self.options,
            name: &input.name,
            scratch: match &mut self.scratch {
                Some(scratch) => scratch,
                None => own.insert(Scratch::default()),
            },
            observer,
            report,
            is_stopped: false,
            largest_area: None,
        };
        search.run(input.content, input.is_in_folder)
    }
}

/// The part with coordinates of 0 or more of a rectangle whose corner may lie above or left of them.
pub fn region_from_corner(x: i128, y: i128, width: usize, height: usize) -> Region {
    let clip = |start: i128, len: usize| {
        let narrow = |number: i128| number.clamp(0, usize::MAX as i128) as usize;
        (narrow(start), narrow(len as i128 + start.min(0)))
    };
    let ((x, width), (y, height)) = (clip(x, width), clip(y, height));
    Region::new(x, y, width, height)
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Search").field(&self.options).finish()
    }
}
