//! Matching statistics against one text, a symbol at a time.

use std::fmt;
use std::marker::PhantomData;

use crate::Symbol;
use crate::csa::Csa;
use crate::cursor::Cursor;

/// Follows the longest prefix of a query that occurs in the text, as the query grows at its front.
///
/// Feed the query from its last symbol to its first. To follow a stream from left to right, index
/// the reversed text. The matcher's size is fixed, however long the query.
///
/// ```
/// let index = csa_index::Index::new(b"the cat sat")?;
/// let mut matcher = index.matcher();
/// for &byte in b"cat food".iter().rev() {
///     matcher.push_front(byte);
/// }
/// assert_eq!(matcher.match_len(), 4);
/// assert_eq!(matcher.position(), Some(4));
/// # Ok::<(), csa_index::Error>(())
/// ```
#[derive(Clone)]
pub struct Matcher<'a, S> {
    cursor: Cursor<'a>,
    symbol: PhantomData<S>,
}

impl<'a, S: Symbol> Matcher<'a, S> {
    pub(crate) fn new(csa: &'a Csa) -> Self {
        Self {
            cursor: Cursor::new(csa, None),
            symbol: PhantomData,
        }
    }

    /// Empties the query, in constant time.
    pub fn clear(&mut self) {
        self.cursor.clear();
    }

    /// Puts `symbol` in front of the query.
    ///
    /// Amortised, it costs at most three steps, and two LCP queries for each 64 symbols.
    pub fn push_front(&mut self, symbol: S) {
        self.cursor.push_front(symbol.into());
    }

    /// The length of the longest prefix of the query that occurs in the text.
    ///
    /// Beyond the steps charged to pushes it costs at most two LCP queries, which stop at the
    /// match's length.
    pub fn match_len(&mut self) -> usize {
        self.cursor.longest_over(0).map_or(0, |longest| longest.len)
    }

    /// One position at which that prefix occurs, or `None` if it is empty. It costs
    /// [`match_len`](Self::match_len) and the locating of one position.
    pub fn position(&mut self) -> Option<usize> {
        let longest = self.cursor.longest_over(0)?;
        Some(self.cursor.place(longest).offset)
    }

    /// The number of a [chunk](crate::Builder::chunk_len) that the query starts with; of equal chunks,
    /// always the same one. `None` if there is none, or the index has no chunk length.
    ///
    /// It costs at most a [`match_len`](Self::match_len) and a few binary searches, and usually
    /// nothing, since most pushes are ruled out by an earlier short match.
    ///
    /// ```
    /// let index = csa_index::Index::builder().chunk_len(3).build(b"catdogant")?;
    /// let mut matcher = index.matcher();
    /// let mut found = Vec::new();
    /// for (x, &byte) in b"a dog, a tdo, an ant".iter().enumerate().rev() {
    ///     matcher.push_front(byte);
    ///     found.extend(matcher.chunk().map(|chunk| (x, chunk)));
    /// }
    /// assert_eq!(found, [(17, 2), (2, 1)]);
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    pub fn chunk(&mut self) -> Option<usize> {
        self.cursor.chunk().map(|(_, chunk)| chunk)
    }
}

impl<S> fmt::Debug for Matcher<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matcher").finish_non_exhaustive()
    }
}

/// Feeds `query` from its end to `push`, and lists the answers in the query's order.
pub(crate) fn statistics<S: Symbol>(query: &[S], push: impl FnMut(S) -> usize) -> Vec<usize> {
    let mut lens: Vec<usize> = query.iter().rev().copied().map(push).collect();
    lens.reverse();
    lens
}
