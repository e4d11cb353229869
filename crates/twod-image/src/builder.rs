//! Choosing the patterns and the rules of a dictionary.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use twod::saved::SavedDictionary;
use twod::{Engine, Profile, Symmetries};
use twod_io::{Alpha, Options, Wildcard};

use crate::dictionary::ImageDictionary;
use crate::error::{Error, ErrorKind, Result};
use crate::input::Input;
use crate::limits::MemoryLimit;
use crate::name::Name;
use crate::patterns::{LoadProgress, Loaded, Reading, Source, Tiling};
use crate::rules::{Choices, Scales};

/// Gathers patterns and options for an [`ImageDictionary`].
///
/// Each source is read at once, so set [`memory_limit`](Self::memory_limit) and
/// [`read_options`](Self::read_options) first. The other options can come in any order, and hold for
/// all the patterns. One that is not set takes the value that the [saved](Self::saved) dictionaries
/// store, which must then agree. By default a match is exact.
///
/// ```
/// use twod_image::{Image, ImageDictionary, Layout, Symmetries, Transform};
///
/// let ramp = Image::new(&[10, 20, 30], 3, 1, Layout::Grey8)?;
/// let dictionary = ImageDictionary::builder()
///     .tolerance(2)
///     .symmetries(Symmetries::Flips)
///     .pattern("ramp", ramp)?
///     .build()?;
/// let found = &dictionary.find(Image::new(&[0, 31, 20, 10], 4, 1, Layout::Grey8)?)?[0];
/// assert_eq!((found.x(), found.transform(), found.difference()), (1, Transform::FlipHorizontal, Some(1.0)));
/// # Ok::<(), twod_image::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Builder {
    pub(crate) choices: Choices,
    pub(crate) reading: Reading,
    pub(crate) loaded: Loaded,
}

/// The sources of patterns. Patterns keep the order in which they come, and need not differ in name.
impl Builder {
    /// Adds the first page of a file, named by its path. Like all sources, it fails if the pattern is
    /// unreadable, or takes the patterns past the memory limit or 10,000,000 in number.
    pub fn file(self, path: impl AsRef<Path>) -> Result<Self> {
        self.pattern(path.as_ref(), path.as_ref())
    }

    /// Adds a pattern for each file of a folder, at any depth and in name order, named by its path.
    /// The files are decoded on the current rayon pool.
    ///
    /// What is of no use as a pattern is skipped with a [warning](ImageDictionary::warnings). It fails
    /// if a file is damaged, or none is left.
    pub fn folder(self, path: impl AsRef<Path>) -> Result<Self> {
        self.sources(&[Source::Path(path.as_ref().to_owned())], &())
    }

    /// Adds a copy of a picture in memory, or the first page of a file or reader, under `name`.
    pub fn pattern<'a>(
        mut self,
        name: impl Into<Name>,
        from: impl Into<Input<'a>>,
    ) -> Result<Self> {
        (self.loaded).read_input(name.into(), from.into(), None, &self.reading)?;
        Ok(self)
    }

    /// Adds each whole tile of a sheet as `name#0`, `name#1` and so on, row by row. Fully transparent
    /// tiles are left out, but keep their numbers.
    pub fn sheet<'a>(
        mut self,
        name: impl Into<Name>,
        from: impl Into<Input<'a>>,
        tiling: Tiling,
    ) -> Result<Self> {
        (self.loaded).read_input(name.into(), from.into(), Some(tiling), &self.reading)?;
        Ok(self)
    }

    /// Adds the patterns of a saved dictionary, whose options hold wherever none is set here.
    pub fn saved(self, path: impl AsRef<Path>) -> Result<Self> {
        self.sources(&[Source::Dictionary(path.as_ref().to_owned())], &())
    }

    /// Like [`saved`](Self::saved), for the bytes that [`ImageDictionary::write`] gave.
    pub fn saved_bytes(self, source: impl Read) -> Result<Self> {
        let saved = self.reading.loader().read(source)?;
        self.push_saved(saved, "the dictionary".into())
    }

    /// Like [`saved_bytes`](Self::saved_bytes), with a name that every error gives.
    #[doc(hidden)]
    pub fn saved_as(self, source: impl Read, name: Name) -> Result<Self> {
        let saved = self.reading.loader().read(source);
        let saved = saved.map_err(|error| Error::from(error).about(&name))?;
        self.push_saved(saved, name)
    }

    fn push_saved(mut self, saved: SavedDictionary, name: Name) -> Result<Self> {
        self.loaded.push_saved(saved, name, &self.reading)?;
        Ok(self)
    }

    /// Adds several sources, whose files are all decoded in parallel.
    #[doc(hidden)]
    pub fn sources(mut self, sources: &[Source], progress: &dyn LoadProgress) -> Result<Self> {
        self.loaded.read_sources(sources, &self.reading, progress)?;
        Ok(self)
    }

    /// The files that the sources have read.
    #[doc(hidden)]
    pub fn files(&self) -> &[PathBuf] {
        &self.loaded.files
    }
}

/// What counts as a match.
impl Builder {
    /// Sets how transparency is compared. By default a pattern's pixel that is not fully opaque
    /// matches anything.
    pub fn alpha(mut self, alpha: Alpha) -> Self {
        self.choices.alpha = Some(alpha);
        self
    }

    /// Sets the values that match anything wherever a pattern has them.
    pub fn wildcards(mut self, wildcards: impl IntoIterator<Item = Wildcard>) -> Self {
        self.choices.wildcards = Some(wildcards.into_iter().collect());
        self
    }

    /// Counts odd Life states as alive and even ones as dead, as History and Super rules mean them.
    /// Wildcards are applied first.
    pub fn odd_alive(mut self, odd_alive: bool) -> Self {
        self.choices.odd_alive = Some(odd_alive);
        self
    }

    /// Lets this many of a pattern's fixed cells differ, or lie beyond the tolerance.
    pub fn mismatches(mut self, mismatches: u32) -> Self {
        self.choices.mismatches = Some(mismatches);
        self
    }

    /// Lets each channel of each fixed pixel differ by this many 8-bit levels, whatever its depth.
    /// Numbers may differ by this much in value.
    pub fn tolerance(mut self, tolerance: impl Into<f64>) -> Self {
        self.choices.tolerance = Some(Some(tolerance.into()));
        self
    }

    /// Reports every place whose zero-mean normalised correlation with the fixed pixels is `least` or
    /// more, from -1 to 1. It is OpenCV's `TM_CCOEFF_NORMED`.
    ///
    /// A flat window scores 0. A flat pattern scores 1 where it is equal, or within the tolerance, and
    /// 0 elsewhere. With a tolerance, both limits must hold.
    pub fn score(mut self, least: f32) -> Self {
        self.choices.score = Some(Some(least));
        self
    }

    /// Compares both sides by brightness, rounded as OpenCV does.
    pub fn grey(mut self, grey: bool) -> Self {
        self.choices.grey = Some(grey);
        self
    }

    /// Finds what a person would call the same thing, with one box for each object. It forgives
    /// resampling, JPEG, hover, dimming and font smoothing, and takes soft alpha as shape.
    ///
    /// It alone is a heuristic, and it takes no tolerance, score or mismatches.
    pub fn similar(mut self, similar: bool) -> Self {
        self.choices.similar = Some(similar);
        self
    }

    /// Searches for each pattern at these multiples of its size. They must be whole unless matches
    /// have a score.
    pub fn scales(mut self, factors: impl IntoIterator<Item = f32>) -> Self {
        self.choices.scales = Some(Scales::Listed(factors.into_iter().collect()));
        self
    }

    /// Searches at the usual factors of displays, from 0.5 to 3, or at the whole ones among them
    /// unless matches have a score.
    pub fn auto_scale(mut self) -> Self {
        self.choices.scales = Some(Scales::Auto);
        self
    }

    /// Makes [`Search::best`](crate::Search::best) the default of every search.
    pub fn best(mut self, best: bool) -> Self {
        self.choices.best = Some(best);
        self
    }

    /// Searches for turned or mirrored patterns too.
    pub fn symmetries(mut self, symmetries: Symmetries) -> Self {
        self.choices.symmetries = Some(symmetries);
        self
    }

    /// Sets all the options of matching at once.
    #[doc(hidden)]
    pub fn choices(self, choices: Choices) -> Self {
        Self { choices, ..self }
    }
}

/// Speed, memory and reading.
impl Builder {
    /// Chooses between speed and a small index. The matches are the same.
    pub fn profile(mut self, profile: Profile) -> Self {
        self.choices.profile = Some(profile);
        self
    }

    /// Chooses what searches for exact patterns. The matches are the same.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.choices.engine = Some(engine);
        self
    }

    /// Sets the most bytes that each of these may take: a page being decoded, a band of rows, a score's transforms, all the
    /// patterns, and building an index of them. The default is 1 GiB.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.reading.limit = MemoryLimit(bytes);
        self
    }

    /// Sets how the files of patterns and inputs are read. Their memory limit is
    /// [this builder's](Self::memory_limit), not that of `options`.
    pub fn read_options(mut self, options: Options) -> Self {
        self.reading.options = options;
        self
    }

    /// Checks the options and the patterns. O(cells).
    ///
    /// # Errors
    /// If an option is out of range or contradicts another, a pattern that was named itself has no
    /// fixed cell, or the scales take the patterns past 10⁹ cells.
    pub fn build(self) -> Result<ImageDictionary> {
        let chosen = self.choices.wildcards.clone().unwrap_or_default();
        let rules = self.choices.resolve(&self.loaded.stored)?;
        for wildcard in chosen {
            check_wildcard(wildcard, &self.loaded)?;
        }
        ImageDictionary::new(self.loaded, rules, self.reading)
    }
}

/// Fails if a wildcard could mean nothing in any of the patterns.
fn check_wildcard(wildcard: Wildcard, loaded: &Loaded) -> Result<()> {
    let mut readings = loaded
        .patterns
        .iter()
        .flat_map(|pattern| pattern.readings());
    match loaded.patterns.first() {
        Some(first) if !readings.any(|cells| wildcard.suits(cells.kind())) => {
            Err(Error::naming_options(ErrorKind::InvalidOption, |spell| {
                let (option, name, kind) = (spell("wildcard"), first.name(), first.kind());
                format!("{option} {wildcard} suits no pattern: {name} has {kind}")
            }))
        }
        _ => Ok(()),
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Builder"))
            .field("patterns", &self.loaded.patterns.len())
            .field("choices", &self.choices)
            .finish_non_exhaustive()
    }
}
