//! Matching statistics against a collection.

use std::fmt;
use std::marker::PhantomData;

use super::StringId;
use super::shard::Shard;
use crate::Symbol;
use crate::cursor::{Cursor, Longest};

/// A [`Matcher`](crate::Matcher) over the strings of a [`DynamicIndex`](crate::DynamicIndex).
///
/// A match lies within one string. Each call costs what the static one does, in each shard.
///
/// ```
/// let mut index = csa_index::DynamicIndex::new();
/// let carpet = index.insert(b"carpet")?;
/// let petal = index.insert(b"petal")?;
/// index.remove(petal);
/// let mut matcher = index.matcher();
/// b"petals".iter().rev().for_each(|&byte| matcher.push_front(byte));
/// assert_eq!(matcher.match_len(), 3);
/// assert_eq!(matcher.position(), Some((carpet, 3)));
/// # Ok::<(), csa_index::Error>(())
/// ```
#[derive(Clone)]
pub struct DynamicMatcher<'a, S> {
    shards: &'a [Shard],
    cursors: Vec<Cursor<'a>>,
    symbol: PhantomData<S>,
}

impl<'a, S: Symbol> DynamicMatcher<'a, S> {
    pub(super) fn new(shards: &'a [Shard]) -> Self {
        Self {
            shards,
            cursors: shards.iter().map(Shard::cursor).collect(),
            symbol: PhantomData,
        }
    }

    /// Empties the query.
    pub fn clear(&mut self) {
        self.cursors.iter_mut().for_each(Cursor::clear);
    }

    /// Puts `symbol` in front of the query.
    pub fn push_front(&mut self, symbol: S) {
        for cursor in &mut self.cursors {
            cursor.push_front(symbol.into());
        }
    }

    fn longest(&mut self) -> Option<(usize, Longest)> {
        let mut best: Option<(usize, Longest)> = None;
        for (shard, cursor) in self.cursors.iter_mut().enumerate() {
            let longer = cursor.longest_over(best.map_or(0, |(_, longest)| longest.len));
            best = longer.map(|longest| (shard, longest)).or(best);
        }
        best
    }

    /// The length of the longest prefix of the query that occurs in a string.
    pub fn match_len(&mut self) -> usize {
        self.longest().map_or(0, |(_, longest)| longest.len)
    }

    /// One string and position at which that prefix occurs, or `None` if it is empty.
    pub fn position(&mut self) -> Option<(StringId, usize)> {
        let (shard, longest) = self.longest()?;
        let place = self.cursors[shard].place(longest);
        Some((self.shards[shard].id(place.string), place.offset))
    }

    /// A [chunk](crate::Builder::chunk_len) that the query starts with: its string, and its number
    /// counted from that string's start. `None` if there is none, or the index has no chunk length.
    ///
    /// It also passes over equal chunks of removed strings, until their shard is rebuilt.
    pub fn chunk(&mut self) -> Option<(StringId, usize)> {
        self.cursors
            .iter_mut()
            .zip(self.shards)
            .find_map(|(cursor, shard)| {
                cursor
                    .chunk()
                    .map(|(string, chunk)| (shard.id(string), chunk))
            })
    }
}

impl<S> fmt::Debug for DynamicMatcher<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DynamicMatcher").finish_non_exhaustive()
    }
}
