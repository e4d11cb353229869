//! The index of a changing collection of strings.

mod matcher;
mod shard;
mod shards;

use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeBounds;

use crate::builder::{Options, check_len};
use crate::csa::Csa;
use crate::layout::Place;
use crate::{Builder, Error, MemoryUsage, Symbol, Symbols};
pub use matcher::DynamicMatcher;
use shards::{MAX_ROWS, Shards};

/// Names a string of one [`DynamicIndex`]. Ids rise from 0 with each insert and are never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StringId(u64);

impl StringId {
    /// The number of strings that were inserted before this one.
    pub fn as_u64(self) -> u64 {
        self.0
    }
}

impl fmt::Display for StringId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A compressed collection of strings that come and go. No match spans two strings.
///
/// For n symbols in all it keeps O(log n) static indexes of doubling sizes, called *shards*. An
/// insert merges the smallest ones. A remove marks its string, and rebuilds that shard once an
/// eighth of it is marked. **The costs of both are amortised**: one call in many rebuilds the
/// largest shard, and takes about 13 bytes for each of its symbols while it does (17 for `u64`).
/// The costs of queries are not amortised: reading costs what it does in an
/// [`Index`](crate::Index), and searching costs that in each shard.
///
/// ```
/// let mut index = csa_index::DynamicIndex::new();
/// let banana = index.insert(b"banana")?;
/// let bandana = index.insert(b"bandana")?;
/// assert_eq!(index.count(b"ana"), 3);
///
/// assert!(index.remove(banana));
/// assert_eq!(index.locate(b"ana").collect::<Vec<_>>(), [(bandana, 4)]);
/// assert_eq!(index.extract(bandana, ..4)?, b"band");
/// assert!(index.extract(banana, ..).is_err());
/// # Ok::<(), csa_index::Error>(())
/// ```
#[derive(Clone)]
pub struct DynamicIndex<S> {
    shards: Shards,
    len: usize,
    next_id: u64,
    symbol: PhantomData<S>,
}

impl<S: Symbol> DynamicIndex<S> {
    /// An empty collection with the default options. It takes no heap.
    pub fn new() -> Self {
        Self::with_options(Options::default())
    }

    /// The default options, to be changed and passed to [`Builder::build_dynamic`].
    pub fn builder() -> Builder<S> {
        Builder::default()
    }

    pub(crate) fn with_options(options: Options) -> Self {
        Self {
            shards: Shards::new(options),
            len: 0,
            next_id: 0,
            symbol: PhantomData,
        }
    }

    /// The number of strings. O(1).
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no strings. O(1).
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds a string, which may be empty or equal to another. Amortised, each of its symbols is
    /// indexed O(log n) times.
    ///
    /// # Errors
    ///
    /// If it is longer than [`MAX_LEN`](crate::MAX_LEN).
    pub fn insert(&mut self, string: &[S]) -> Result<StringId, Error> {
        check_len(string.len())?;
        let id = StringId(self.next_id);
        self.append(&[string], string.len() + 1);
        Ok(id)
    }

    /// Adds many strings for the cost of indexing them once, and returns their ids in order.
    ///
    /// ```
    /// let mut index = csa_index::DynamicIndex::<u8>::new();
    /// let ids = index.insert_many(&["one", "two", "three"])?;
    /// assert_eq!(index.string_len(ids[2]), Some(5));
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If one is longer than [`MAX_LEN`](crate::MAX_LEN). Then none is added.
    pub fn insert_many<T: AsRef<[S]>>(&mut self, strings: &[T]) -> Result<Vec<StringId>, Error> {
        strings
            .iter()
            .try_for_each(|string| check_len(string.as_ref().len()))?;
        let first_id = self.next_id;
        let (mut start, mut rows) = (0, 0);
        for (index, string) in strings.iter().enumerate() {
            let more = string.as_ref().len() + 1;
            if rows + more > MAX_ROWS {
                self.append(&strings[start..index], rows);
                (start, rows) = (index, 0);
            }
            rows += more;
        }
        if rows > 0 {
            self.append(&strings[start..], rows);
        }
        Ok((first_id..self.next_id).map(StringId).collect())
    }

    fn append<T: AsRef<[S]>>(&mut self, strings: &[T], rows: usize) {
        let ids = (self.next_id..).map(StringId);
        self.shards
            .append(ids.zip(strings.iter().map(T::as_ref)), rows);
        self.next_id += strings.len() as u64;
        self.len += strings.len();
    }

    /// Takes a string out, and tells whether it was there. Each of its symbols costs a step and,
    /// amortised, the indexing of O(1) symbols.
    pub fn remove(&mut self, id: StringId) -> bool {
        let Some((shard, string)) = self.shards.find(id) else {
            return false;
        };
        self.shards.remove::<S>(shard, string);
        self.len -= 1;
        true
    }

    /// For twod, and no part of the interface: replaces all strings by one, which `edit` makes from
    /// them laid end to end. It decodes them as a merge does, and copies nothing.
    ///
    /// # Panics
    ///
    /// If the result is longer than [`MAX_LEN`](crate::MAX_LEN).
    #[doc(hidden)]
    pub fn rewrite(&mut self, edit: impl FnOnce(&mut Vec<S>)) -> StringId {
        let id = StringId(self.next_id);
        self.shards.rewrite(id, edit);
        (self.len, self.next_id) = (1, self.next_id + 1);
        id
    }

    /// For twod, and no part of the interface: all strings, laid end to end. It decodes them as a
    /// merge does, which is several times quicker than reading each.
    #[doc(hidden)]
    pub fn into_symbols(mut self) -> Vec<S> {
        self.shards.drain().into_symbols()
    }

    /// For twod, and no part of the interface: the number of a string's shard, until the next update.
    #[doc(hidden)]
    pub fn shard_of(&self, id: StringId) -> Option<usize> {
        self.shards.find(id).map(|(shard, _)| shard)
    }

    /// For twod, and no part of the interface: the size of the newest shard. After an insert, that is
    /// how many symbols the insert indexed, counting one for the end of each string.
    #[doc(hidden)]
    pub fn last_shard_len(&self) -> usize {
        self.shards.all().last().map_or(0, |shard| shard.rows())
    }

    fn find(&self, id: StringId) -> Result<(&Csa, usize), Error> {
        let (shard, string) = self
            .shards
            .find(id)
            .ok_or_else(|| Error::unknown_string(id))?;
        Ok((&self.shards.all()[shard].csa, string))
    }

    /// Whether a string has this id. O(log n) time.
    pub fn contains(&self, id: StringId) -> bool {
        self.shards.find(id).is_some()
    }

    /// The ids of all strings, in rising order. O(log n) time each, and for each removed string whose
    /// shard has not been rebuilt yet.
    pub fn ids(&self) -> impl Iterator<Item = StringId> {
        let shards = self.shards.all().iter();
        shards.flat_map(|shard| shard.live_strings().map(|string| shard.id(string)))
    }

    /// The length of the string with this id, if there is one. O(log n) time.
    pub fn string_len(&self, id: StringId) -> Option<usize> {
        let (csa, string) = self.find(id).ok()?;
        Some(csa.layout.span(string).len())
    }

    /// As [`Index::get`](crate::Index::get), in one string. `None` also for an unknown id.
    pub fn get(&self, id: StringId, position: usize) -> Option<S> {
        self.symbols(id, position..).ok()?.next()
    }

    /// As [`Index::symbols`](crate::Index::symbols), in one string.
    ///
    /// # Errors
    ///
    /// If no string has this id, or the range runs backwards or passes the string's end.
    pub fn symbols(
        &self,
        id: StringId,
        range: impl RangeBounds<usize>,
    ) -> Result<Symbols<'_, S>, Error> {
        let (csa, string) = self.find(id)?;
        Symbols::new(csa, string, range)
    }

    /// A copy of `range`, with the cost and the errors of [`symbols`](Self::symbols).
    pub fn extract(&self, id: StringId, range: impl RangeBounds<usize>) -> Result<Vec<S>, Error> {
        Ok(self.symbols(id, range)?.collect())
    }

    /// Fills `out` from `start` on, with the cost and the errors of [`symbols`](Self::symbols).
    pub fn extract_into(&self, id: StringId, start: usize, out: &mut [S]) -> Result<(), Error> {
        let (csa, string) = self.find(id)?;
        Symbols::read_into(csa, string, start, out)
    }

    /// As `Index::extract_many`, in one string. It also panics on an unknown id.
    #[doc(hidden)]
    pub fn extract_many<T>(
        &self,
        id: StringId,
        starts: &[usize],
        len: usize,
        out: &mut [T],
        convert: impl Fn(u64) -> T,
    ) {
        let (csa, string) = self.find(id).expect("the string is in the index");
        csa.extract_many(string, (starts, len), out, convert);
    }

    /// The sum of [`Index::count`](crate::Index::count) over the strings. Its cost does not depend
    /// on the number of occurrences, live or removed.
    pub fn count(&self, pattern: &[S]) -> usize {
        self.shards
            .all()
            .iter()
            .map(|shard| shard.count(pattern))
            .sum()
    }

    /// The string and position of each occurrence, in no fixed order. It costs a
    /// [`count`](Self::count), then fewer steps than the sample rate for each one taken.
    pub fn locate<'a>(
        &'a self,
        pattern: &[S],
    ) -> impl Iterator<Item = (StringId, usize)> + use<'a, S> {
        let shards = self.shards.all();
        let rows: Vec<_> = shards
            .iter()
            .map(|shard| shard.csa.search(pattern))
            .collect();
        shards
            .iter()
            .zip(rows)
            .flat_map(|(shard, rows)| shard.locate(rows))
    }

    /// The length of the longest common prefix of two suffixes, each a string and a position.
    ///
    /// Within a shard it costs what [`Index::lcp`](crate::Index::lcp) does. **Between shards it
    /// also takes two steps for each shared symbol**, which [`lcp_up_to`](Self::lcp_up_to) bounds.
    ///
    /// ```
    /// let mut index = csa_index::DynamicIndex::new();
    /// let (a, b) = (index.insert(b"banana")?, index.insert(b"cabana")?);
    /// assert_eq!(index.lcp((a, 0), (b, 2))?, 4);
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an id is unknown, or a position is greater than its string's length.
    pub fn lcp(&self, a: (StringId, usize), b: (StringId, usize)) -> Result<usize, Error> {
        self.lcp_up_to(a, b, usize::MAX)
    }

    /// The lesser of [`lcp`](Self::lcp) and `limit`, with the same errors. It stops at the limit.
    pub fn lcp_up_to(
        &self,
        a: (StringId, usize),
        b: (StringId, usize),
        limit: usize,
    ) -> Result<usize, Error> {
        Ok(self.counted_lcp(a, b, limit)?.0)
    }

    /// For experiments: [`lcp_up_to`](Self::lcp_up_to), and the pairs of symbols that it compared.
    #[doc(hidden)]
    pub fn counted_lcp(
        &self,
        a: (StringId, usize),
        b: (StringId, usize),
        limit: usize,
    ) -> Result<(usize, usize), Error> {
        let place = |(id, offset)| {
            let (csa, string) = self.find(id)?;
            let place = Place { string, offset };
            csa.remaining(place).map(|_| (csa, place))
        };
        let ((csa_a, a), (csa_b, b)) = (place(a)?, place(b)?);
        if std::ptr::eq(csa_a, csa_b) {
            return csa_a.counted_lcp(a, b, limit);
        }
        let from_a = Symbols::<S>::new(csa_a, a.string, a.offset..)?;
        let from_b = Symbols::<S>::new(csa_b, b.string, b.offset..)?;
        let pairs = from_a.zip(from_b).take(limit);
        let shared = pairs.take_while(|(a, b)| a == b).count();
        Ok((shared, limit.min(shared + 1)))
    }

    /// A matcher with an empty query. It takes under a kilobyte for each shard.
    pub fn matcher(&self) -> DynamicMatcher<'_, S> {
        DynamicMatcher::new(self.shards.all())
    }

    /// As [`Index::matching_statistics`](crate::Index::matching_statistics), over all strings.
    pub fn matching_statistics(&self, query: &[S]) -> Vec<usize> {
        let mut matcher = self.matcher();
        crate::matcher::statistics(query, |symbol| {
            matcher.push_front(symbol);
            matcher.match_len()
        })
    }

    /// The heap that the index keeps. O(log n).
    pub fn heap_bytes(&self) -> usize {
        self.memory_usage().bytes()
    }

    /// The heap that the index keeps, by part. O(log n).
    pub fn memory_usage(&self) -> MemoryUsage {
        self.shards.memory_usage()
    }
}

impl<S: Symbol> Default for DynamicIndex<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Symbol> fmt::Debug for DynamicIndex<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DynamicIndex")
            .field("len", &self.len)
            .field("shards", &self.shards.all().len())
            .field("heap_bytes", &self.heap_bytes())
            .finish_non_exhaustive()
    }
}
