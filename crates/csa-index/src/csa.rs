//! The compressed suffix array that both public indexes stand on. It deals in rows and places.

use std::ops::Range;

use crate::alphabet::{Alphabet, Code};
use crate::layout::{Layout, Place};
use crate::psi::{LANES, Psi};
use crate::repeats::Repeats;
use crate::sampled_tree::SampledTree;
use crate::samples::{Mark, Samples};
use crate::{Error, MemoryUsage, Symbol};

/// The symbols that a reading in lanes keeps at hand. A piece of a picture has a few dozen colours,
/// and finding one in a large alphabet takes a fifth as long as a step.
const RECENT_CODES: usize = 128;

#[derive(Clone)]
pub(crate) struct Csa {
    pub(crate) alphabet: Alphabet,
    pub(crate) psi: Psi,
    pub(crate) samples: Samples,
    pub(crate) layout: Layout,
    pub(crate) chunk_len: Option<usize>,
    pub(crate) tree: Option<Box<SampledTree>>,
    pub(crate) repeats: Option<Box<Repeats>>,
}

impl Csa {
    /// The row of the suffix at `place`, in fewer steps than the sample rate.
    pub(crate) fn row(&self, place: Place) -> usize {
        let (sample, distance) = self.layout.sample_before(place);
        (0..distance).fold(self.samples.row(sample), |row, _| self.psi.step(row).rest)
    }

    /// Fills `out` with `len` symbols from each of `starts` in one string, through `convert`.
    pub(crate) fn extract_many<T>(
        &self,
        string: usize,
        (starts, len): (&[usize], usize),
        out: &mut [T],
        convert: impl Fn(u64) -> T,
    ) {
        let string_len = self.layout.span(string).len();
        assert!(starts.iter().all(|&start| start + len <= string_len));
        assert_eq!(out.len(), starts.len() * len);
        for (starts, out) in starts.chunks(LANES).zip(out.chunks_mut(LANES * len)) {
            self.read_lanes(string, starts, len, &mut |offset, symbols| {
                for (lane, &symbol) in symbols.iter().enumerate() {
                    out[lane * len + offset] = convert(symbol);
                }
            });
        }
    }

    /// Reads `len` symbols from each of up to [`LANES`] positions of one string, side by side.
    /// `visit` is given each offset, with the symbols that lie that far from the positions.
    fn read_lanes(
        &self,
        string: usize,
        starts: &[usize],
        len: usize,
        visit: &mut dyn FnMut(usize, &[u64]),
    ) {
        let (mut rows, mut firsts, mut symbols) = ([0; LANES], [Code::END; LANES], [0; LANES]);
        let (rows, symbols) = (&mut rows[..starts.len()], &mut symbols[..starts.len()]);
        for (row, &offset) in rows.iter_mut().zip(starts) {
            *row = self.row(Place { string, offset });
        }
        // No symbol has the code `END`, so no entry is valid yet.
        let mut recent = [(Code::END, 0); RECENT_CODES];
        for offset in 0..len {
            self.psi.step_each(rows, &mut firsts);
            for (symbol, &code) in symbols.iter_mut().zip(&firsts) {
                let known = &mut recent[code.0 as usize % RECENT_CODES];
                if known.0 != code {
                    *known = (code, self.alphabet.symbol(code));
                }
                *symbol = known.1;
            }
            visit(offset, symbols);
        }
    }

    /// The place of the suffix at `row`, in fewer steps than the sample rate.
    pub(crate) fn place(&self, row: usize) -> Place {
        let (reached, steps) = self.walk_to_sample(row);
        self.layout.place(reached - steps)
    }

    /// The first known position at or after the suffix at `row`, and the steps to it.
    pub(crate) fn walk_to_sample(&self, mut row: usize) -> (usize, usize) {
        let mut steps = 0;
        let reached = loop {
            if row == 0 {
                break self.layout.text_len();
            }
            if let Some(mark) = self.samples.mark(row) {
                break self.position_of(mark);
            }
            row = self.psi.step(row).rest;
            steps += 1;
        };
        (reached, steps)
    }

    pub(crate) fn position_of(&self, mark: Mark) -> usize {
        self.layout.sample_position(self.samples.sample(mark))
    }

    /// How many symbols of its string are left at `place`, which may be the string's end.
    pub(crate) fn remaining(&self, place: Place) -> Result<usize, Error> {
        let len = self.layout.span(place.string).len();
        len.checked_sub(place.offset)
            .ok_or_else(|| Error::position(place.offset, len))
    }

    /// The rows of the suffixes that start with `pattern`.
    pub(crate) fn search<S: Symbol>(&self, pattern: &[S]) -> Range<usize> {
        let mut rows = 0..self.psi.rows();
        for &symbol in pattern.iter().rev() {
            match self.alphabet.code(symbol.into()) {
                Some(code) if !rows.is_empty() => rows = self.psi.prepend_all(code, rows),
                _ => return 0..0,
            }
        }
        rows
    }

    /// What the suffixes at two places share within their strings, up to `limit`.
    /// With it come the pairs of symbols that were compared.
    pub(crate) fn counted_lcp(
        &self,
        a: Place,
        b: Place,
        limit: usize,
    ) -> Result<(usize, usize), Error> {
        let limit = limit.min(self.remaining(a)?).min(self.remaining(b)?);
        Ok(self.counted_lcp_of_rows(self.row(a), self.row(b), limit))
    }

    /// What two suffixes share, up to `limit`; one row with itself gives `limit`. Separators count
    /// as equal symbols. With the tree it takes at most twice its spacing in steps on each row.
    pub(crate) fn lcp_of_rows(&self, a: usize, b: usize, limit: usize) -> usize {
        self.counted_lcp_of_rows(a, b, limit).0
    }

    fn counted_lcp_of_rows(&self, mut a: usize, mut b: usize, limit: usize) -> (usize, usize) {
        if a == b {
            return (limit, 0);
        }
        let tree = self.tree.as_ref().filter(|tree| limit > 2 * tree.spacing());
        let mut through_tree = 0;
        let most_steps = tree.map_or(limit, |tree| 2 * tree.spacing());
        for shared in 0..most_steps {
            if let Some(tree) = tree.filter(|tree| shared >= tree.spacing()) {
                through_tree = through_tree.max(shared + tree.shared_depth(a, b));
                if through_tree >= limit {
                    return (limit, shared);
                }
            }
            let (step_a, step_b) = (self.psi.step(a), self.psi.step(b));
            if step_a.first != step_b.first {
                return (shared, shared + 1);
            }
            (a, b) = (step_a.rest, step_b.rest);
        }
        (tree.map_or(limit, |_| through_tree), most_steps)
    }

    pub(crate) fn memory_usage(&self) -> MemoryUsage {
        MemoryUsage {
            text: self.psi.text_bytes(),
            directory: self.psi.directory_bytes(),
            alphabet: self.alphabet.heap_bytes(),
            samples: self.samples.heap_bytes(),
            lcp: self.tree.as_ref().map_or(0, |tree| tree.heap_bytes()),
            chunks: self
                .repeats
                .as_ref()
                .map_or(0, |repeats| repeats.heap_bytes()),
            strings: self.layout.heap_bytes(),
        }
    }
}
