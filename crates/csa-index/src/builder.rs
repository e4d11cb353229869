//! The options of an index.

use std::marker::PhantomData;

use crate::{DynamicIndex, Error, Index, Symbol, construct};

/// The most symbols that a text, or one string of a [`DynamicIndex`], can have.
pub const MAX_LEN: usize = 2_000_000_000;

pub(crate) const MAX_SAMPLE_RATE: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) sample_rate: usize,
    pub(crate) lcp: bool,
    pub(crate) chunk_len: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sample_rate: 32,
            lcp: true,
            chunk_len: None,
        }
    }
}

impl Options {
    pub(crate) fn needs_lcp_array(self) -> bool {
        self.lcp || self.chunk_len.is_some()
    }

    fn checked(self) -> Result<Self, Error> {
        if !(1..=MAX_SAMPLE_RATE).contains(&self.sample_rate) {
            return Err(Error::sample_rate(self.sample_rate));
        }
        match self.chunk_len {
            Some(chunk_len) if !(1..=MAX_LEN).contains(&chunk_len) => {
                Err(Error::chunk_len(chunk_len))
            }
            _ => Ok(self),
        }
    }
}

pub(crate) fn check_len(len: usize) -> Result<(), Error> {
    if len > MAX_LEN {
        Err(Error::too_long(len))
    } else {
        Ok(())
    }
}

/// Options for an [`Index`] or a [`DynamicIndex`]. They are checked when it is built.
///
/// ```
/// use csa_index::Index;
///
/// let text = b"to be or not to be, ".repeat(500);
/// let quick = Index::builder().sample_rate(4).build(&text)?;
/// let small = Index::builder().sample_rate(128).lcp(false).build(&text)?;
/// assert!(small.heap_bytes() < quick.heap_bytes() / 8);
/// assert_eq!(small.count(b"not"), quick.count(b"not"));
/// # Ok::<(), csa_index::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Builder<S> {
    options: Options,
    symbol: PhantomData<S>,
}

impl<S: Symbol> Builder<S> {
    /// The dial between space and time, from 1 to 65,536: one position in `rate` is sampled.
    /// The default is 32.
    ///
    /// Doubling it halves the samples and the LCP support, and doubles the steps that reaching or
    /// locating a position takes. The directory shrinks, and a step slows, with its square root.
    pub fn sample_rate(mut self, rate: usize) -> Self {
        self.options.sample_rate = rate;
        self
    }

    /// Whether to keep LCP support, as is the default.
    ///
    /// Every call gives the same answers without it. An LCP query, also inside a
    /// [`Matcher`](crate::Matcher), then takes two steps for each shared symbol, with no bound.
    pub fn lcp(mut self, keep: bool) -> Self {
        self.options.lcp = keep;
        self
    }

    /// Treats the text as *chunks* of `len` symbols, such as the records of a table.
    ///
    /// Each chunk's start is sampled, so reading from there takes no extra steps, and
    /// [`Matcher::chunk`](crate::Matcher::chunk) can name chunks. A shorter last piece is no chunk.
    /// A chunk length below the sample rate samples more densely than the rate asks.
    pub fn chunk_len(mut self, len: usize) -> Self {
        self.options.chunk_len = Some(len);
        self
    }

    /// Indexes `text`, at the cost given for [`Index::new`].
    ///
    /// # Errors
    ///
    /// If an option is out of range, or the text is longer than [`MAX_LEN`].
    pub fn build(self, text: &[S]) -> Result<Index<S>, Error> {
        self.build_from(text)
    }

    /// An empty [`DynamicIndex`] with these options.
    ///
    /// # Errors
    ///
    /// If an option is out of range.
    pub fn build_dynamic(self) -> Result<DynamicIndex<S>, Error> {
        Ok(DynamicIndex::with_options(self.options.checked()?))
    }

    fn build_from<T: Copy + Ord + Into<u64>>(self, text: &[T]) -> Result<Index<S>, Error> {
        let options = self.options.checked()?;
        check_len(text.len())?;
        Ok(Index::from_csa(construct::from_text(text, options)))
    }
}

impl Builder<u64> {
    /// As [`build`](Self::build), for a text of any type that converts to `u64`, with no widened
    /// copy. The index is no larger for being of `u64`.
    ///
    /// Two symbols must be equal just when their conversions are.
    ///
    /// ```
    /// let text: Vec<char> = "añoranza".chars().collect();
    /// let index = csa_index::Index::builder().build_wide(&text)?;
    /// assert_eq!(index.get(1), Some('ñ'.into()));
    /// # Ok::<(), csa_index::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`build`](Self::build).
    pub fn build_wide<T: Copy + Ord + Into<u64>>(self, text: &[T]) -> Result<Index<u64>, Error> {
        self.build_from(text)
    }

    /// As [`build_wide`](Self::build_wide), in about half the memory and with no copy of the text.
    /// `pieces` is called twice, and must each time show the same `len` symbols in order.
    #[doc(hidden)]
    pub fn build_lean<T: Copy + Ord + Into<u64>>(
        self,
        len: usize,
        pieces: &impl Fn(&mut dyn FnMut(&[T])),
    ) -> Result<Index<u64>, Error> {
        let options = self.options.checked()?;
        check_len(len)?;
        Ok(Index::from_csa(construct::from_pieces(
            len, pieces, options,
        )))
    }
}
