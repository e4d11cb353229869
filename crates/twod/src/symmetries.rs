//! The turned and mirrored forms under which a pattern is searched for.

use twod_grid::{Grid, Symbol, Transform};

use crate::error::BuildError;
use crate::limits::Tally;
use crate::pattern::Pattern;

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
}

/// A checked pattern and its distinct transforms.
pub(crate) struct Forms<'a, T: Symbol> {
    given: Pattern<'a, T>,
    others: Vec<(Transform, Grid<T>, Option<Grid<bool>>)>,
}

impl<'a, T: Symbol> Forms<'a, T> {
    /// Checks all the patterns, as additions to `tally`, and only then makes their transforms.
    pub(crate) fn of_all(
        patterns: impl IntoIterator<Item = Pattern<'a, T>>,
        symmetries: Symmetries,
        mut tally: Tally,
    ) -> Result<(Vec<Self>, Tally), BuildError> {
        let mut checked = Vec::new();
        for (index, pattern) in patterns.into_iter().enumerate() {
            let refused = |fault| BuildError::new(Some(index), fault);
            let size = (pattern.cells.width(), pattern.cells.height());
            tally = tally.with(size, symmetries).map_err(refused)?;
            checked.push(pattern.checked().map_err(refused)?);
        }
        let all = checked
            .into_iter()
            .map(|pattern| Self::new(pattern, symmetries));
        Ok((all.collect(), tally))
    }

    fn new(given: Pattern<'a, T>, symmetries: Symmetries) -> Self {
        let others = Vec::new();
        let mut forms = Self { given, others };
        for &transform in &symmetries.transforms()[1..] {
            let cells = transform.apply(given.cells);
            let fixed = given.fixed.map(|fixed| transform.apply(fixed));
            if !forms
                .iter()
                .any(|(_, known)| known.is_like(lend(&cells, &fixed)))
            {
                forms.others.push((transform, cells, fixed));
            }
        }
        forms
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Transform, Pattern<'_, T>)> {
        let others = self
            .others
            .iter()
            .map(|(transform, cells, fixed)| (*transform, lend(cells, fixed)));
        std::iter::once((Transform::Identity, self.given)).chain(others)
    }
}

fn lend<'a, T: Symbol>(cells: &'a Grid<T>, fixed: &'a Option<Grid<bool>>) -> Pattern<'a, T> {
    Pattern {
        cells: cells.view(),
        fixed: fixed.as_ref().map(Grid::view),
    }
}
