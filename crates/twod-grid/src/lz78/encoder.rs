//! Parsing rows into LZ78 phrases.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::grid::Lz78Grid;
use super::trie::{Phrase, PhraseId, Trie};
use crate::Symbol;
use crate::limits::{Cause, GridError, MAX_PIECES, check_height, check_width};

/// Compresses a grid a row at a time, in expected constant time a cell and memory by the phrases.
///
/// ```
/// use twod_grid::Lz78Grid;
///
/// let mut encoder = Lz78Grid::<u8>::encoder(5)?;
/// encoder.push_row(b"aaaaa")?;
/// encoder.push_row(b"aaaaa")?;
/// assert_eq!(encoder.finish().phrases().len(), 4); // a, aa, aaa, aaaa
/// # Ok::<(), twod_grid::GridError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Lz78Encoder<T> {
    trie: Trie<T>,
    numbers: HashMap<Phrase<T>, PhraseId>,
    /// The known phrase that the cells since the last new one spell, and how it ends.
    open: Option<(PhraseId, Phrase<T>)>,
    width: usize,
    height: usize,
}

impl<T: Symbol> Lz78Encoder<T> {
    pub(super) fn new(width: usize) -> Result<Self, GridError> {
        check_width(width)?;
        Ok(Self {
            trie: Trie::new(),
            numbers: HashMap::new(),
            open: None,
            width,
            height: 0,
        })
    }

    /// Adds a row. Fails, changing nothing, if it has the wrong length or may pass a limit.
    pub fn push_row(&mut self, cells: &[T]) -> Result<(), GridError> {
        let (y, len, width) = (self.height, cells.len(), self.width);
        if len != width {
            return Err(Cause::RowLength { y, len, width }.into());
        }
        check_height(y, 1)?;
        if len > MAX_PIECES - self.trie.count() {
            return Err(Cause::TooManyPieces("phrases").into());
        }
        for &cell in cells {
            let prefix = self.open.map_or(PhraseId::EMPTY, |(known, _)| known);
            let phrase = Phrase::new(prefix.0, cell);
            self.open = match self.numbers.entry(phrase) {
                Entry::Occupied(known) => Some((*known.get(), phrase)),
                Entry::Vacant(new) => {
                    new.insert(self.trie.push(prefix, cell));
                    None
                }
            };
        }
        self.height += 1;
        Ok(())
    }

    /// The heap that the encoder keeps, which grows with the phrases. O(1).
    pub fn heap_bytes(&self) -> usize {
        self.trie.heap_bytes() + self.numbers.allocation_size()
    }

    /// The grid of the rows so far. If they end in a known phrase, that one appears twice.
    pub fn finish(mut self) -> Lz78Grid<T> {
        if let Some((_, phrase)) = self.open {
            self.trie.push(PhraseId(phrase.prefix()), phrase.last());
        }
        Lz78Grid::from_trie(self.trie, self.width, self.height)
    }
}
