//! What a search reports.

use std::ops::Deref;

use twod::{Match, PatternId, Region, Transform};

use crate::dictionary::ImageDictionary;
use crate::name::Name;
use crate::warning::Warning;

/// A match without its pattern's name, which is cheaper to pass on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    /// The pattern's id, the place, the transform, the mismatches and the score.
    pub place: Match,
    /// See [`Found::scale`].
    pub scale: f32,
    /// See [`Found::difference`].
    pub difference: Option<f64>,
}

/// One occurrence of a pattern. Positions and sizes are in the input's pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct Found {
    name: Name,
    page: usize,
    hit: Hit,
}

impl Found {
    pub(crate) fn new(dictionary: &ImageDictionary, page: usize, hit: Hit) -> Self {
        let name = dictionary.patterns[&hit.place.pattern()].name().clone();
        Self { name, page, hit }
    }

    /// The pattern's name.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// The pattern's id: its place, from 0, in the order in which the patterns came.
    pub fn pattern(&self) -> PatternId {
        self.hit.place.pattern()
    }

    /// The page or frame of the input, from 0.
    pub fn page(&self) -> usize {
        self.page
    }

    /// The column of the top left pixel, from 0.
    pub fn x(&self) -> usize {
        self.hit.place.x()
    }

    /// The row of the top left pixel, from 0.
    pub fn y(&self) -> usize {
        self.hit.place.y()
    }

    /// The number of columns covered.
    pub fn width(&self) -> usize {
        self.hit.place.width()
    }

    /// The number of rows covered.
    pub fn height(&self) -> usize {
        self.hit.place.height()
    }

    /// The pixels covered.
    pub fn region(&self) -> Region {
        self.hit.place.region()
    }

    /// How the pattern was flipped or turned.
    pub fn transform(&self) -> Transform {
        self.hit.place.transform()
    }

    /// How many times its own size the pattern appears.
    pub fn scale(&self) -> f32 {
        self.hit.scale
    }

    /// The number of fixed cells that differ, or that lie beyond the tolerance.
    pub fn mismatches(&self) -> u32 {
        self.hit.place.mismatches()
    }

    /// Under a tolerance, the largest difference in any channel of a fixed cell: in 8-bit levels for
    /// pixels, and by value for numbers.
    pub fn difference(&self) -> Option<f64> {
        self.hit.difference
    }

    /// The score, from -1 to 1, if the search has scores.
    pub fn score(&self) -> Option<f32> {
        self.hit.place.score()
    }
}

/// The matches in one input, in the order of page, row, column, pattern, scale and transform.
/// It is a slice of [`Found`].
#[derive(Clone, Debug, PartialEq)]
pub struct Matches {
    pub(crate) found: Vec<Found>,
    pub(crate) warnings: Vec<Warning>,
}

impl Matches {
    /// The reasons why this search may have found less than expected.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Deref for Matches {
    type Target = [Found];

    fn deref(&self) -> &[Found] {
        &self.found
    }
}

impl IntoIterator for Matches {
    type Item = Found;
    type IntoIter = std::vec::IntoIter<Found>;

    fn into_iter(self) -> Self::IntoIter {
        self.found.into_iter()
    }
}

impl<'a> IntoIterator for &'a Matches {
    type Item = &'a Found;
    type IntoIter = std::slice::Iter<'a, Found>;

    fn into_iter(self) -> Self::IntoIter {
        self.found.iter()
    }
}
