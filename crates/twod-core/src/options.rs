//! What a matcher is built from.

use twod_grid::GridView;

/// How the pattern rows are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// Each distinct row is kept as it is.
    #[default]
    Fast,
    /// The distinct rows are kept in a compressed self-index alone, which is slower to build and read.
    Small,
}

/// The engine that searches a group of d patterns of width m. The papers' three cases are exhaustive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Case {
    /// Every row has a period of at most m/4: rows are named by their Lyndon words.
    I,
    /// Other patterns, with d < m: one row of each finds candidates, which duel.
    IIa,
    /// Other patterns, with d ≥ m, and periodic ones too many and tall for Case I: every window of the
    /// text is named, as by Bird and Baker.
    IIb,
}

/// A pattern on its way into a matcher.
#[derive(Clone, Copy)]
pub struct Pattern<'a, T> {
    pub(crate) cells: GridView<'a, T>,
    pub(crate) is_searched: bool,
}

impl<'a, T: Copy> Pattern<'a, T> {
    /// A pattern that is stored and searched for.
    pub fn searched(cells: GridView<'a, T>) -> Self {
        Self {
            cells,
            is_searched: true,
        }
    }

    /// A pattern that can be read back, but is never found.
    pub fn stored(cells: GridView<'a, T>) -> Self {
        Self {
            cells,
            is_searched: false,
        }
    }

    /// Its cells.
    pub fn cells(&self) -> GridView<'a, T> {
        self.cells
    }

    /// Its width and height.
    pub fn size(&self) -> (usize, usize) {
        (self.cells.width(), self.cells.height())
    }

    /// Whether it is searched for.
    pub fn is_searched(&self) -> bool {
        self.is_searched
    }
}

impl<T: Copy + std::fmt::Debug> std::fmt::Debug for Pattern<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let name = if self.is_searched {
            "Searched"
        } else {
            "Stored"
        };
        f.debug_tuple(name).field(&self.cells).finish()
    }
}

/// Settings for tests and experiments. None of them changes what is found.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Overrides {
    /// The engine of every group, but for Case I, which takes periodic groups alone.
    pub case: Option<Case>,
    /// How many bits of each fingerprint are kept. With 0, all rows collide.
    pub fingerprint_bits: Option<u32>,
    /// The self-index's dial between space and time, from 1 to 65,536.
    pub sample_rate: Option<usize>,
}
