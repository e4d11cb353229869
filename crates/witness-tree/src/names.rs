//! Names, witnesses, and the way to the strings behind names.

/// Stands for all the equal strings of a tree.
///
/// Names count up from 0, and freed names are given again before new ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub(crate) u32);

impl Name {
    /// The name with this number.
    #[inline]
    pub fn new(number: u32) -> Self {
        Self(number)
    }

    /// The name as a small number, for indexing your own tables.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<Name> for u32 {
    #[inline]
    fn from(name: Name) -> Self {
        name.0
    }
}

/// The outcome of an insertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Named {
    pub(crate) name: Name,
    pub(crate) is_new: bool,
}

impl Named {
    /// The string's name.
    pub fn name(&self) -> Name {
        self.name
    }

    /// Whether the tree held no equal string, so that this one must now be kept under its name.
    pub fn is_new(&self) -> bool {
        self.is_new
    }
}

/// A position at which two strings differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Witness<S> {
    pub(crate) position: usize,
    pub(crate) symbols: (S, S),
}

impl<S: Copy> Witness<S> {
    /// The position, from 0. It need not be the first at which they differ.
    pub fn position(&self) -> usize {
        self.position
    }

    /// What the two strings have there, in the order in which they were asked about.
    pub fn symbols(&self) -> (S, S) {
        self.symbols
    }
}

/// Reads the string behind a name. Any `Fn(Name, usize) -> S` will do.
pub trait Strings<S: Eq> {
    /// One symbol of the string called `name`.
    fn symbol(&self, name: Name, position: usize) -> S;

    /// Any position at which the string called `name` differs from `string`.
    ///
    /// Override it if a whole string is cheaper to read than its symbols one by one.
    fn mismatch(&self, name: Name, string: &[S]) -> Option<usize> {
        (0..string.len()).find(|&position| self.symbol(name, position) != string[position])
    }
}

impl<S: Eq, F: Fn(Name, usize) -> S> Strings<S> for F {
    #[inline]
    fn symbol(&self, name: Name, position: usize) -> S {
        self(name, position)
    }
}
