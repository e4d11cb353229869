//! What a search reports.

use std::fmt;

use crate::region::Region;
use crate::transform::Transform;

/// Names a pattern within its dictionary: its place, from 0, in the order of arrival.
///
/// It has 64 bits so that a dictionary that changes never has to use one twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PatternId(u64);

impl PatternId {
    /// The id with the given number.
    #[inline]
    pub const fn new(number: u64) -> Self {
        Self(number)
    }

    /// The number.
    #[inline]
    pub const fn as_u64(self) -> u64 {
        self.0
    }

    /// The number as an index into the list that a dictionary was built from.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// One occurrence of a pattern. Matches sort by row, column, pattern and transform.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Match {
    // The order of the fields is the order of matches.
    y: usize,
    x: usize,
    pattern: PatternId,
    transform: Transform,
    width: usize,
    height: usize,
    mismatches: u32,
    // Floats are kept as their bits, so that a match stays `Eq`, `Ord` and `Hash`.
    score: u32,
    difference: u64,
}

/// The bits of a NaN, which no score is.
const NO_SCORE: u32 = u32::MAX;

impl Match {
    /// An exact occurrence of `pattern`, as given, that covers `region`.
    #[inline]
    pub const fn new(pattern: PatternId, region: Region) -> Self {
        Self {
            y: region.y(),
            x: region.x(),
            pattern,
            transform: Transform::Identity,
            width: region.width(),
            height: region.height(),
            mismatches: 0,
            score: NO_SCORE,
            difference: 0,
        }
    }

    /// The same occurrence, of the pattern flipped or turned.
    #[inline]
    #[must_use]
    pub const fn with_transform(self, transform: Transform) -> Self {
        Self { transform, ..self }
    }

    /// The same occurrence, with this many differing cells.
    #[inline]
    #[must_use]
    pub const fn with_mismatches(self, mismatches: u32) -> Self {
        Self { mismatches, ..self }
    }

    /// The same occurrence, with this score.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub const fn with_score(self, score: f32) -> Self {
        // Adding 0 turns -0 into 0, so that equal numbers have equal bits.
        let score = (score + 0.0).to_bits();
        Self { score, ..self }
    }

    /// The same occurrence, with this largest difference between two cells.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub const fn with_difference(self, difference: f64) -> Self {
        let difference = (difference + 0.0).to_bits();
        Self { difference, ..self }
    }

    /// The same occurrence, of another pattern.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub const fn with_pattern(self, pattern: PatternId) -> Self {
        Self { pattern, ..self }
    }

    /// The same occurrence, `dx` columns to the right and `dy` rows down.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub const fn moved_by(self, dx: usize, dy: usize) -> Self {
        let (x, y) = (self.x + dx, self.y + dy);
        Self { x, y, ..self }
    }

    /// The pattern that occurs.
    #[inline]
    pub const fn pattern(&self) -> PatternId {
        self.pattern
    }

    /// The column of the top left cell, from 0.
    #[inline]
    pub const fn x(&self) -> usize {
        self.x
    }

    /// The row of the top left cell, from 0.
    #[inline]
    pub const fn y(&self) -> usize {
        self.y
    }

    /// The number of text columns covered.
    #[inline]
    pub const fn width(&self) -> usize {
        self.width
    }

    /// The number of text rows covered.
    #[inline]
    pub const fn height(&self) -> usize {
        self.height
    }

    /// The text cells covered.
    #[inline]
    pub const fn region(&self) -> Region {
        Region::new(self.x, self.y, self.width, self.height)
    }

    /// What was done to the pattern to make it look like the text.
    #[inline]
    pub const fn transform(&self) -> Transform {
        self.transform
    }

    /// The number of cells that differ, wildcards aside.
    #[inline]
    pub const fn mismatches(&self) -> u32 {
        self.mismatches
    }

    /// The score, if the search computed one.
    #[doc(hidden)]
    #[inline]
    pub const fn score(&self) -> Option<f32> {
        match self.score {
            NO_SCORE => None,
            bits => Some(f32::from_bits(bits)),
        }
    }

    /// The largest difference between two cells, which is 0 unless the search has a tolerance.
    #[doc(hidden)]
    #[inline]
    pub const fn difference(&self) -> f64 {
        f64::from_bits(self.difference)
    }
}

impl fmt::Debug for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Match");
        out.field("y", &self.y)
            .field("x", &self.x)
            .field("pattern", &self.pattern)
            .field("transform", &self.transform)
            .field("width", &self.width)
            .field("height", &self.height)
            .field("mismatches", &self.mismatches);
        if let Some(score) = self.score() {
            out.field("score", &score);
        }
        if self.difference != 0 {
            out.field("difference", &self.difference());
        }
        out.finish()
    }
}
