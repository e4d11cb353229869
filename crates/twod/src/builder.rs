//! The options that are fixed when a dictionary is made.

use twod_approx::{Comparison, Matching};
use twod_core::Profile;
use twod_filter::{Options, Sampling};
use twod_grid::Symbol;

use crate::dictionary::Dictionary;
use crate::dynamic::DynamicDictionary;
use crate::error::BuildError;
use crate::pattern::Pattern;
use crate::symmetries::Symmetries;

/// What searches for exact patterns. The matches are the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The sampling filter, with the linear engines behind it.
    #[default]
    Auto,
    /// The linear engines alone, which read every cell. Patterns with wildcards or mismatches have
    /// none, and still go through the filter. A run-length text is searched as runs, however short.
    Linear,
}

/// Makes a dictionary with other than the default options.
///
/// ```
/// use twod::{Builder, Grid, Profile, Symmetries, Transform};
///
/// let arrow = Grid::from_rows([b"-->"])?;
/// let dictionary = Builder::new()
///     .profile(Profile::Small)
///     .symmetries(Symmetries::Flips)
///     .mismatches(1)
///     .build([&arrow])?;
/// let found = dictionary.find_iter(Grid::from_rows([b">=-"])?.view()).next().unwrap();
/// assert_eq!((found.transform(), found.mismatches()), (Transform::FlipHorizontal, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Builder {
    pub(crate) profile: Profile,
    pub(crate) engine: Engine,
    pub(crate) mismatches: u32,
    pub(crate) symmetries: Symmetries,
    pub(crate) comparison: Comparison,
}

impl Builder {
    /// The default options: fast, exact, and each pattern only as given.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses between speed and memory.
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Reports every place where at most this many of a pattern's fixed cells differ.
    ///
    /// The search slows as a pattern's `mismatches + 1` pieces get small. At worst, each pattern is
    /// compared at every position of a text.
    pub fn mismatches(self, mismatches: u32) -> Self {
        Self { mismatches, ..self }
    }

    /// Compares cells by a tolerance or a score instead of by equality. The caller has checked the
    /// numbers, and that the channels suit the cell type. It is not saved with a dictionary.
    #[doc(hidden)]
    pub fn comparison(self, comparison: Comparison) -> Self {
        Self { comparison, ..self }
    }

    /// Searches for turned or mirrored patterns too. Each distinct form costs as much as a pattern.
    pub fn symmetries(self, symmetries: Symmetries) -> Self {
        Self { symmetries, ..self }
    }

    /// Copies the patterns into a dictionary, numbered from 0 as they come. O(cells).
    ///
    /// # Errors
    /// If a pattern is empty, has an unusable mask, or takes the dictionary past a limit: 10⁹ cells,
    /// and 2.5·10⁸ for the sum of all widths and heights, counting each transform. No pattern has been
    /// copied by then.
    pub fn build<'p, T: Symbol>(
        &self,
        patterns: impl IntoIterator<Item = impl Into<Pattern<'p, T>>>,
    ) -> Result<Dictionary<T>, BuildError> {
        Dictionary::build(self, &mut patterns.into_iter().map(Into::into))
    }

    /// An empty dictionary whose patterns can be inserted and removed.
    ///
    /// ```
    /// let mut dictionary = twod::Builder::new().mismatches(1).build_dynamic();
    /// dictionary.insert(&twod::Grid::from_rows([b"cat"])?)?;
    /// assert!(dictionary.is_match(twod::Grid::from_rows([b"a cot"])?.view()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn build_dynamic<T: Symbol>(&self) -> DynamicDictionary<T> {
        DynamicDictionary::with_options(self)
    }

    pub(crate) fn matching<T: Symbol>(&self, pattern: Pattern<'_, T>) -> Matching {
        Matching::of(self.comparison, self.mismatches, pattern.fixed.is_some())
    }

    /// A pattern as a matcher takes it: the linear engines search only for exact ones.
    pub(crate) fn for_matcher<'a, T: Symbol>(
        &self,
        pattern: Pattern<'a, T>,
    ) -> twod_core::Pattern<'a, T> {
        match self.matching(pattern) {
            Matching::Exact => twod_core::Pattern::searched(pattern.cells),
            Matching::Inexact => twod_core::Pattern::stored(pattern.cells),
        }
    }

    pub(crate) fn filter_options(&self) -> Options {
        let mut options = Options::default();
        if self.profile == Profile::Small {
            options.sampling = Sampling::Frugal;
            // The linear engines are about this much slower over the compressed store.
            options.budget *= 16.0;
        }
        if self.engine == Engine::Linear {
            options.sampling = Sampling::Off;
        }
        options
    }
}
