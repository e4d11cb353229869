//! The turned and mirrored forms under which a pattern is searched for.

use twod_core::{PastLimit, Totals};
use twod_grid::{Symbol, Transform};

use crate::error::{BuildError, Fault};
use crate::pattern::{OwnedPattern, Pattern};

/// The transforms of each pattern that are searched for too.
///
/// Where several give the same grid, the first in the order of [`Transform`] stands for them all, so
/// a symmetric pattern is reported once a place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Symmetries {
    /// Only the pattern as given.
    #[default]
    None,
    /// Mirrored left to right, top to bottom, or both, which is a half turn.
    Flips,
    /// The four quarter turns.
    Rotations,
    /// All eight turns and mirror images.
    All,
}

impl Symmetries {
    /// The transforms, in order, the identity first.
    ///
    /// ```
    /// assert_eq!(twod::Symmetries::Rotations.transforms().len(), 4);
    /// ```
    pub fn transforms(self) -> &'static [Transform] {
        use Transform::{FlipHorizontal, FlipVertical, Identity, Rotate90, Rotate180, Rotate270};
        match self {
            Self::None => &[Identity],
            Self::Flips => &[Identity, FlipHorizontal, FlipVertical, Rotate180],
            Self::Rotations => &[Identity, Rotate90, Rotate180, Rotate270],
            Self::All => &Transform::ALL,
        }
    }

    /// The totals with every transform of one more pattern, if that is within the limits.
    pub(crate) fn add_to(self, totals: Totals, size: (usize, usize)) -> Result<Totals, Fault> {
        let added = totals.with_copies(size, self.transforms().len());
        added.map_err(|limit| match limit {
            PastLimit::Cells(_) => Fault::Cells,
            PastLimit::Sides(_) => Fault::Sides,
        })
    }

    /// Checks that the patterns are usable, and within the limits when added to `totals`. No cell is
    /// copied.
    pub(crate) fn check<'a, T: Symbol>(
        self,
        patterns: impl IntoIterator<Item = Pattern<'a, T>>,
        totals: Totals,
    ) -> Result<(Vec<Pattern<'a, T>>, Totals), BuildError> {
        let mut checked = Vec::new();
        let totals = self.check_each(patterns, totals, |pattern| checked.push(pattern))?;
        Ok((checked, totals))
    }

    /// As [`check`](Self::check), but gives each checked pattern to `take`.
    pub(crate) fn check_each<'a, T: Symbol>(
        self,
        patterns: impl IntoIterator<Item = Pattern<'a, T>>,
        mut totals: Totals,
        mut take: impl FnMut(Pattern<'a, T>),
    ) -> Result<Totals, BuildError> {
        for (index, pattern) in patterns.into_iter().enumerate() {
            let refused = |fault| BuildError::new(Some(index), fault);
            let size = (pattern.cells.width(), pattern.cells.height());
            totals = self.add_to(totals, size).map_err(refused)?;
            take(pattern.checked().map_err(refused)?);
        }
        Ok(totals)
    }

    /// The transforms of a pattern that differ from it and from each other.
    pub(crate) fn other_forms<T: Symbol>(
        self,
        pattern: Pattern<'_, T>,
    ) -> Vec<(Transform, OwnedPattern<T>)> {
        Forms::new(pattern, self).others
    }
}

/// A checked pattern and its distinct transforms.
pub(crate) struct Forms<'a, T: Symbol> {
    given: Pattern<'a, T>,
    others: Vec<(Transform, OwnedPattern<T>)>,
}

impl<'a, T: Symbol> Forms<'a, T> {
    /// Checks all the patterns, as additions to `totals`, and only then makes their transforms.
    pub(crate) fn of_all(
        patterns: impl IntoIterator<Item = Pattern<'a, T>>,
        symmetries: Symmetries,
        totals: Totals,
    ) -> Result<(Vec<Self>, Totals), BuildError> {
        let (checked, totals) = symmetries.check(patterns, totals)?;
        let all = checked
            .into_iter()
            .map(|pattern| Self::new(pattern, symmetries));
        Ok((all.collect(), totals))
    }

    fn new(given: Pattern<'a, T>, symmetries: Symmetries) -> Self {
        let others = Vec::new();
        let mut forms = Self { given, others };
        for &transform in &symmetries.transforms()[1..] {
            let cells = transform.apply(given.cells);
            let fixed = given.fixed.map(|fixed| transform.apply(fixed));
            let form = OwnedPattern { cells, fixed };
            if !forms.iter().any(|(_, known)| known.is_like(form.lend())) {
                forms.others.push((transform, form));
            }
        }
        forms
    }

    pub(crate) fn len(&self) -> usize {
        1 + self.others.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Transform, Pattern<'_, T>)> {
        let others = self
            .others
            .iter()
            .map(|(transform, form)| (*transform, form.lend()));
        std::iter::once((Transform::Identity, self.given)).chain(others)
    }
}
