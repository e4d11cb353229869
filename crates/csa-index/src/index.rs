//! The static index of one text.

use std::fmt;
use std::marker::PhantomData;
use std::ops::RangeBounds;

use crate::csa::Csa;
use crate::layout::Place;
use crate::{Builder, Error, Matcher, MemoryUsage, Symbol, Symbols};

/// A compressed text that can be searched and read, so that the original can be dropped.
///
/// Costs are in the *steps* that the [crate's page](crate#costs) describes, and s is the sample
/// rate.
///
/// ```
/// let index = csa_index::Index::new(b"abracadabra")?;
/// assert_eq!(index.count(b"abra"), 2);
/// assert_eq!(index.extract(4..7)?, b"cad");
/// # Ok::<(), csa_index::Error>(())
/// ```
#[derive(Clone)]
pub struct Index<S> {
    csa: Csa,
    symbol: PhantomData<S>,
}

impl<S: Symbol> Index<S> {
    /// Indexes `text` with the default options.
    ///
    /// It takes linear time, after a sort if the symbols are spread thinly over their range. Beside
    /// the text and the index it needs about 8 bytes a symbol, and `libsais` takes up to 4 more
    /// for each distinct symbol.
    ///
    /// # Errors
    ///
    /// If the text is longer than [`MAX_LEN`](crate::MAX_LEN).
    pub fn new(text: &[S]) -> Result<Self, Error> {
        Self::builder().build(text)
    }

    /// The default options, to be changed.
    pub fn builder() -> Builder<S> {
        Builder::default()
    }

    pub(crate) fn from_csa(csa: Csa) -> Self {
        Self {
            csa,
            symbol: PhantomData,
        }
    }

    /// The length of the text. O(1).
    pub fn len(&self) -> usize {
        self.csa.layout.text_len()
    }

    /// Whether the text has no symbols. O(1).
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of distinct symbols in the text. O(1).
    pub fn alphabet_len(&self) -> usize {
        self.csa.alphabet.len()
    }

    /// The symbol at `position`, or `None` past the end. At most s steps.
    ///
    /// ```
    /// let index = csa_index::Index::new(&[0, u64::MAX, 7])?;
    /// assert_eq!(index.get(1), Some(u64::MAX));
    /// assert_eq!(index.get(3), None);
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    pub fn get(&self, position: usize) -> Option<S> {
        self.symbols(position..).ok()?.next()
    }

    /// Reads `range` lazily: under s steps to reach it, then one for each symbol taken.
    ///
    /// ```
    /// let index = csa_index::Index::new(b"key=value")?;
    /// assert_eq!(index.symbols(..)?.position(|byte| byte == b'='), Some(3));
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the range runs backwards or passes the end.
    pub fn symbols(&self, range: impl RangeBounds<usize>) -> Result<Symbols<'_, S>, Error> {
        Symbols::new(&self.csa, 0, range)
    }

    /// A copy of `range`, with the cost and the errors of [`symbols`](Self::symbols).
    pub fn extract(&self, range: impl RangeBounds<usize>) -> Result<Vec<S>, Error> {
        Ok(self.symbols(range)?.collect())
    }

    /// Fills `out` from `start` on, with the cost and the errors of [`symbols`](Self::symbols).
    ///
    /// ```
    /// let index = csa_index::Index::new(b"abracadabra")?;
    /// let mut out = [0; 3];
    /// index.extract_into(4, &mut out)?;
    /// assert_eq!(&out, b"cad");
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    pub fn extract_into(&self, start: usize, out: &mut [S]) -> Result<(), Error> {
        Symbols::read_into(&self.csa, 0, start, out)
    }

    /// Fills `out` with `len` symbols from each of `starts`, through `convert`. The pieces are read
    /// side by side, which is quicker than one after another once the index outgrows the cache.
    ///
    /// Panics unless `len` is positive, the pieces lie within the text, and they fill `out`.
    #[doc(hidden)]
    pub fn extract_many<T>(
        &self,
        starts: &[usize],
        len: usize,
        out: &mut [T],
        convert: impl Fn(u64) -> T,
    ) {
        self.csa.extract_many(0, (starts, len), out, convert);
    }

    /// How often `pattern` occurs, overlaps included. At most two steps for each of its symbols.
    ///
    /// The empty pattern occurs at every position and at the end.
    ///
    /// ```
    /// let index = csa_index::Index::new(b"banana")?;
    /// assert_eq!(index.count(b"ana"), 2);
    /// assert_eq!(index.count(b""), 7);
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    pub fn count(&self, pattern: &[S]) -> usize {
        self.csa.search(pattern).len()
    }

    /// Where `pattern` starts, in no fixed order. It costs a [`count`](Self::count), then under s
    /// steps for each position taken.
    ///
    /// ```
    /// let index = csa_index::Index::new(b"banana")?;
    /// let mut found: Vec<usize> = index.locate(b"ana").collect();
    /// found.sort();
    /// assert_eq!(found, [1, 3]);
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    pub fn locate<'a>(
        &'a self,
        pattern: &[S],
    ) -> impl ExactSizeIterator<Item = usize> + use<'a, S> {
        self.csa
            .search(pattern)
            .map(|row| self.csa.place(row).offset)
    }

    /// The length of the longest common prefix of the suffixes at `a` and `b`.
    ///
    /// O(s) steps however long it is, given [LCP support](Builder::lcp).
    ///
    /// ```
    /// let index = csa_index::Index::new(b"abracadabra")?;
    /// assert_eq!(index.lcp(0, 7)?, 4);
    /// assert_eq!(index.lcp_up_to(0, 7, 2)?, 2);
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a position is greater than the text's length.
    pub fn lcp(&self, a: usize, b: usize) -> Result<usize, Error> {
        self.lcp_up_to(a, b, usize::MAX)
    }

    /// The lesser of [`lcp`](Self::lcp) and `limit`, with the same errors. It stops at the limit.
    pub fn lcp_up_to(&self, a: usize, b: usize, limit: usize) -> Result<usize, Error> {
        Ok(self.counted_lcp(a, b, limit)?.0)
    }

    /// For experiments: [`lcp_up_to`](Self::lcp_up_to), and the pairs of symbols that it compared.
    #[doc(hidden)]
    pub fn counted_lcp(&self, a: usize, b: usize, limit: usize) -> Result<(usize, usize), Error> {
        let place = |offset| Place { string: 0, offset };
        self.csa.counted_lcp(place(a), place(b), limit)
    }

    /// A matcher with an empty query. O(1), and no heap.
    pub fn matcher(&self) -> Matcher<'_, S> {
        Matcher::new(&self.csa)
    }

    /// For each position of `query`, the length of the longest piece from there that the text has.
    ///
    /// Each symbol costs a push and a [`Matcher::match_len`].
    ///
    /// ```
    /// let index = csa_index::Index::new(b"banana")?;
    /// assert_eq!(index.matching_statistics(b"nanban"), [3, 2, 1, 3, 2, 1]);
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    pub fn matching_statistics(&self, query: &[S]) -> Vec<usize> {
        let mut matcher = self.matcher();
        crate::matcher::statistics(query, |symbol| {
            matcher.push_front(symbol);
            matcher.match_len()
        })
    }

    /// For experiments: the steps that locating each occurrence takes, after the search.
    #[doc(hidden)]
    pub fn steps_to_locate(&self, pattern: &[S]) -> Vec<usize> {
        let rows = self.csa.search(pattern);
        rows.map(|row| self.csa.walk_to_sample(row).1).collect()
    }

    /// For experiments: the steps that [`get`](Self::get) takes at a position within the text.
    #[doc(hidden)]
    pub fn steps_to_get(&self, position: usize) -> usize {
        let place = Place {
            string: 0,
            offset: position,
        };
        self.csa.layout.sample_before(place).1 + 1
    }

    /// The heap that the index keeps. O(1).
    pub fn heap_bytes(&self) -> usize {
        self.memory_usage().bytes()
    }

    /// The heap that the index keeps, by part. O(1).
    pub fn memory_usage(&self) -> MemoryUsage {
        self.csa.memory_usage()
    }
}

impl<S: Symbol> fmt::Debug for Index<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Index")
            .field("len", &self.len())
            .field("alphabet_len", &self.alphabet_len())
            .field("heap_bytes", &self.heap_bytes())
            .finish_non_exhaustive()
    }
}
