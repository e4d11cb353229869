//! One static index of a collection, with the ids of its strings and the marks of those removed.

use std::ops::Range;

use super::StringId;
use crate::bits::Sorted;
use crate::builder::Options;
use crate::csa::Csa;
use crate::cursor::Cursor;
use crate::layout::Place;
use crate::live_rows::LiveRows;
use crate::{MAX_LEN, MemoryUsage, Symbol, construct};

/// How many segments are decoded side by side, so that their cache misses overlap.
const INTERLEAVED_SEGMENTS: usize = 32;

/// Strings on their way into a shard, in order of id.
pub(super) struct Batch<S> {
    ids: Vec<StringId>,
    lens: Vec<usize>,
    symbols: Vec<S>,
}

impl<S: Symbol> Batch<S> {
    pub(super) fn with_capacity(symbols: usize) -> Self {
        Self {
            ids: Vec::new(),
            lens: Vec::new(),
            symbols: Vec::with_capacity(symbols),
        }
    }

    pub(super) fn push(&mut self, id: StringId, string: &[S]) {
        self.ids.push(id);
        self.lens.push(string.len());
        self.symbols.extend_from_slice(string);
    }

    pub(super) fn into_symbols(self) -> Vec<S> {
        self.symbols
    }

    /// Makes one string of them all, as `edit` leaves it.
    pub(super) fn join(&mut self, id: StringId, edit: impl FnOnce(&mut Vec<S>)) {
        edit(&mut self.symbols);
        assert!(self.symbols.len() <= MAX_LEN, "the string is too long");
        (self.ids, self.lens) = (vec![id], vec![self.symbols.len()]);
    }

    /// Decodes the live strings of `shard` onto the end.
    pub(super) fn absorb(&mut self, shard: &Shard) {
        let Csa {
            alphabet,
            layout,
            psi,
            samples,
            ..
        } = &shard.csa;
        let psi = psi.unpack();
        let decode = |segments: &mut Vec<(usize, Range<usize>)>, out: &mut [S]| {
            for _ in 0..segments
                .iter()
                .map(|(_, slots)| slots.len())
                .max()
                .unwrap_or(0)
            {
                for (row, slots) in segments.iter_mut() {
                    if let Some(slot) = slots.next() {
                        let step = psi.step(*row);
                        out[slot] = S::from_low_bits(alphabet.symbol(step.first));
                        *row = step.rest;
                    }
                }
            }
            segments.clear();
        };
        let mut segments = Vec::with_capacity(INTERLEAVED_SEGMENTS);
        for string in shard.live_strings() {
            let (start, len) = (self.symbols.len(), layout.span(string).len());
            self.ids.push(shard.id(string));
            self.lens.push(len);
            self.symbols.resize(start + len, S::default());
            for (sample, offsets) in layout.segments(string) {
                segments.push((
                    samples.row(sample),
                    start + offsets.start..start + offsets.end,
                ));
                if segments.len() == INTERLEAVED_SEGMENTS {
                    decode(&mut segments, &mut self.symbols);
                }
            }
        }
        decode(&mut segments, &mut self.symbols);
    }

    /// Indexes the strings, of which there is at least one.
    pub(super) fn into_shard(self, options: Options) -> Shard {
        Shard {
            ids: self.ids.iter().map(|id| id.0).collect(),
            csa: construct::from_strings(self.symbols, &self.lens, options),
            live: None,
        }
    }
}

/// A string has one row for each symbol and one for its end.
#[derive(Clone)]
pub(super) struct Shard {
    pub(super) csa: Csa,
    ids: Sorted,
    /// `None` until a string is removed.
    live: Option<LiveRows>,
}

impl Shard {
    pub(super) fn rows(&self) -> usize {
        self.csa.psi.rows()
    }

    pub(super) fn live_rows(&self) -> usize {
        self.live.as_ref().map_or(self.rows(), LiveRows::len)
    }

    pub(super) fn id(&self, string: usize) -> StringId {
        StringId(self.ids.get(string))
    }

    fn first_row(&self, string: usize) -> usize {
        self.csa.row(Place { string, offset: 0 })
    }

    fn is_live(&self, string: usize) -> bool {
        self.live
            .as_ref()
            .is_none_or(|live| live.contains(self.first_row(string)))
    }

    pub(super) fn live_strings(&self) -> impl Iterator<Item = usize> {
        (0..self.ids.len()).filter(|&string| self.is_live(string))
    }

    /// The number of the live string with this id.
    pub(super) fn find(&self, id: StringId) -> Option<usize> {
        self.ids
            .search(id.0)
            .ok()
            .filter(|&string| self.is_live(string))
    }

    /// Marks the rows of a live string as removed, at a step for each.
    pub(super) fn remove(&mut self, string: usize) {
        let (mut row, rows) = (self.first_row(string), self.rows());
        let live = self.live.get_or_insert_with(|| LiveRows::all(rows));
        live.remove(row);
        for _ in self.csa.layout.span(string) {
            row = self.csa.psi.step(row).rest;
            live.remove(row);
        }
    }

    pub(super) fn count<S: Symbol>(&self, pattern: &[S]) -> usize {
        let rows = self.csa.search(pattern);
        self.live
            .as_ref()
            .map_or(rows.len(), |live| live.count_in(rows))
    }

    /// The id and offset of each live row among `rows`.
    pub(super) fn locate(&self, rows: Range<usize>) -> impl Iterator<Item = (StringId, usize)> {
        let from = |row: usize| {
            self.live
                .as_ref()
                .map_or(Some(row), |live| live.first_from(row))
        };
        std::iter::successors(from(rows.start), move |row| from(row + 1))
            .take_while(move |&row| row < rows.end)
            .map(|row| self.csa.place(row))
            .map(|place| (self.id(place.string), place.offset))
    }

    pub(super) fn cursor(&self) -> Cursor<'_> {
        Cursor::new(&self.csa, self.live.as_ref())
    }

    pub(super) fn memory_usage(&self) -> MemoryUsage {
        let mut usage = self.csa.memory_usage();
        usage.strings += self.ids.heap_bytes() + self.live.as_ref().map_or(0, LiveRows::heap_bytes);
        usage
    }
}
