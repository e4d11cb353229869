//! A search of a picture that arrives row by row.

use std::fmt;
use std::sync::Arc;

use twod::Region;
use twod_io::Kind;

use crate::dictionary::ImageDictionary;
use crate::engine::{Engine, Ready};
use crate::error::{Error, ErrorKind, Result};
use crate::found::Found;
use crate::memory::{Format, Layout};
use crate::search::{BATCH, Options, Scratch, apply_alpha};

/// Searches pictures that arrive row by row, in memory that does not grow with their height.
///
/// It owns its dictionary, or a share of it, so it can be stored or sent to another thread. After
/// [`finish`](Self::finish) it takes the next picture, which counts as the next page.
///
/// ```
/// use twod_image::{Image, ImageDictionary, Layout, Scanner};
///
/// let bar = Image::new(&[1, 2], 1, 2, Layout::Grey8)?;
/// let dictionary = ImageDictionary::builder().pattern("bar", bar)?.build()?;
/// let mut scanner = Scanner::new(dictionary, 3, Layout::Grey8);
/// let mut found = Vec::new();
/// for row in [[0, 0, 1], [1, 0, 2], [2, 0, 0]] {
///     found.extend(scanner.push_row(&row)?);
/// }
/// found.extend(scanner.finish());
/// assert_eq!(found.iter().map(|found| (found.x(), found.y())).collect::<Vec<_>>(), [(2, 0), (0, 1)]);
/// # Ok::<(), twod_image::Error>(())
/// ```
#[must_use]
pub struct Scanner {
    dictionary: Arc<ImageDictionary>,
    width: usize,
    format: Format,
    /// They take effect with a picture's first row.
    options: Options,
    picture: Option<Picture>,
    scratch: Scratch,
}

/// The picture that is being taken, or whose last matches are being read.
struct Picture {
    engine: Arc<Engine>,
    kind: Kind,
    options: Options,
    number: usize,
    rows: usize,
    has_ended: bool,
}

impl Scanner {
    /// A scanner of rows of `width` pixels. Pass an `Arc` to share the dictionary.
    pub fn new(dictionary: impl Into<Arc<ImageDictionary>>, width: usize, layout: Layout) -> Self {
        let dictionary = dictionary.into();
        Self {
            options: Options::new(&dictionary),
            dictionary,
            width,
            format: layout.into(),
            picture: None,
            scratch: Scratch::default(),
        }
    }

    /// As [`Search::region`](crate::Search::region).
    pub fn region(mut self, region: Region) -> Self {
        self.options.region = region;
        self
    }

    /// As [`Search::overlapping`](crate::Search::overlapping).
    pub fn overlapping(mut self, overlapping: bool) -> Self {
        self.options.overlapping = overlapping;
        self
    }

    /// As [`Search::best`](crate::Search::best). All matches then come with [`finish`](Self::finish).
    pub fn best(mut self, best: bool) -> Self {
        self.options.best = best;
        self
    }

    /// As [`Search::parallel`](crate::Search::parallel).
    pub fn parallel(mut self, parallel: bool) -> Self {
        self.options.parallel = parallel;
        self
    }

    /// The dictionary that it searches for.
    pub fn dictionary(&self) -> &Arc<ImageDictionary> {
        &self.dictionary
    }

    /// Takes the next row, and gives the matches that can be reported now, which is usually none.
    ///
    /// The search runs as the iterator is read. What is left unread comes with the next call, and
    /// until then its rows are kept.
    ///
    /// # Errors
    /// If the row has the wrong length, the patterns cannot be compared with it, or the search would
    /// pass a limit. The row is then not taken.
    pub fn push_row(&mut self, row: &[u8]) -> Result<impl Iterator<Item = Found> + use<'_>> {
        let (format, width) = (self.format, self.width);
        if width.checked_mul(format.pixel_bytes()) != Some(row.len()) {
            let taken = self.picture.as_ref().filter(|picture| !picture.has_ended);
            let (y, len) = (taken.map_or(0, |picture| picture.rows), row.len());
            let cause = format_args!("row {y} has {len} bytes, which are not {width} pixels");
            return Err(Error::new(ErrorKind::InvalidImage, cause));
        }
        let picture = match &mut self.picture {
            Some(picture) if !picture.has_ended => picture,
            _ => {
                let picture = self.start()?;
                self.picture.insert(picture)
            }
        };
        let (engine, kind) = (&picture.engine, picture.kind);
        let alpha = format.has_alpha.then_some(self.dictionary.rules.alpha);
        let mut read = |cells: &mut [u8]| {
            (format.pack(row, cells)).inspect(|()| apply_alpha(alpha, kind, cells))
        };
        let Scratch { state, steps, .. } = &mut self.scratch;
        (engine.matcher).push(state, &mut |cells| {
            engine.steps.run(steps, &mut read, cells)
        })?;
        picture.rows += 1;
        Ok(std::iter::from_fn(|| self.next()))
    }

    /// Ends the picture, and gives the matches not yet reported. The next row drops any left unread.
    pub fn finish(&mut self) -> impl Iterator<Item = Found> + use<'_> {
        if let Some(picture) = self.picture.as_mut().filter(|picture| !picture.has_ended) {
            picture.engine.matcher.finish(&mut self.scratch.state);
            picture.has_ended = true;
        }
        std::iter::from_fn(|| self.next())
    }

    fn start(&mut self) -> Result<Picture> {
        let (kind, options) = (self.format.kind()?, self.options);
        let engine = self.dictionary.engine(kind, options.best)?;
        let part = options.region.clipped(self.width, usize::MAX);
        engine.check_search((part.width(), part.height()), self.dictionary.reading.limit)?;
        (engine.matcher).start(&mut self.scratch.state, options.scope(&engine), self.width);
        self.scratch.selection.start(options, &engine, (0, 0));
        self.scratch.hits.clear();
        Ok(Picture {
            engine,
            kind,
            options,
            number: self.picture.as_ref().map_or(0, |last| last.number + 1),
            rows: 0,
            has_ended: false,
        })
    }

    /// The next match that can be reported. Those that wait are held in reverse order.
    fn next(&mut self) -> Option<Found> {
        let (picture, scratch) = (self.picture.as_ref()?, &mut self.scratch);
        if scratch.hits.is_empty() {
            let mut ready = Ready {
                matcher: &*picture.engine.matcher,
                state: &mut scratch.state,
                scope: picture.options.scope(&picture.engine),
            };
            let source = (&mut ready as _, picture.has_ended);
            (scratch.selection).read(&picture.engine, source, &mut scratch.hits, BATCH);
            scratch.hits.reverse();
        }
        let hit = scratch.hits.pop()?;
        Some(Found::new(&self.dictionary, picture.number, hit))
    }
}

impl fmt::Debug for Scanner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Scanner"))
            .field("dictionary", &self.dictionary)
            .field("width", &self.width)
            .finish_non_exhaustive()
    }
}
