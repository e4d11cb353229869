//! The size of an index, part by part.

/// The heap bytes of each part of an index.
///
/// ```
/// let index = csa_index::Index::new(b"abracadabra")?;
/// let usage = index.memory_usage();
/// let sum: usize = usage.parts().map(|(_name, bytes)| bytes).sum();
/// assert_eq!(sum, index.heap_bytes());
/// # Ok::<(), csa_index::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MemoryUsage {
    pub(crate) text: usize,
    pub(crate) directory: usize,
    pub(crate) alphabet: usize,
    pub(crate) samples: usize,
    pub(crate) lcp: usize,
    pub(crate) chunks: usize,
    pub(crate) strings: usize,
}

impl MemoryUsage {
    /// Each part's name and bytes. A later release may add parts.
    ///
    /// | Name | What it is | Follows |
    /// |---|---|---|
    /// | `text` | the compressed text | its entropy |
    /// | `directory` | entry points into it | 1 / √(sample rate), or the `text` of a wavelet tree |
    /// | `alphabet` | the distinct symbols | their number and spread |
    /// | `samples` | sampled positions | 1 / sample rate |
    /// | `lcp` | LCP support | long repeats / sample rate |
    /// | `chunks` | the repeated chunks, given a chunk length | their number |
    /// | `strings` | ids, bounds and removals of a dynamic index | strings, and a bit a symbol |
    pub fn parts(&self) -> impl Iterator<Item = (&'static str, usize)> + use<> {
        [
            ("text", self.text),
            ("directory", self.directory),
            ("alphabet", self.alphabet),
            ("samples", self.samples),
            ("lcp", self.lcp),
            ("chunks", self.chunks),
            ("strings", self.strings),
        ]
        .into_iter()
    }

    /// The sum of the parts. O(1).
    pub fn bytes(&self) -> usize {
        self.parts().map(|(_, bytes)| bytes).sum()
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            text: self.text + other.text,
            directory: self.directory + other.directory,
            alphabet: self.alphabet + other.alphabet,
            samples: self.samples + other.samples,
            lcp: self.lcp + other.lcp,
            chunks: self.chunks + other.chunks,
            strings: self.strings + other.strings,
        }
    }
}
