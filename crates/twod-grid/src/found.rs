//! What a search reports.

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Match {
    // The order of the fields is the order of matches.
    y: usize,
    x: usize,
    pattern: PatternId,
    transform: Transform,
    width: usize,
    height: usize,
    mismatches: u32,
}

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
}
