//! Matching statistics in one compressed suffix array.
//!
//! The cursor knows where the query would sort among the suffixes, and one step keeps that true
//! when a symbol is put in front, whether it matches or not. The longest match is with one of the
//! two *neighbours* of that gap. Their match lengths are worked out only when needed: step the
//! neighbour over the symbols pushed since its side was last measured, and finish with an LCP
//! query against the row measured then. That query does the work of a walk along suffix links.

use crate::alphabet::Code;
use crate::csa::Csa;
use crate::layout::Place;
use crate::live_rows::LiveRows;
use crate::repeats::Repeat;
use crate::samples::Mark;

/// The pushed symbols that are remembered. Each side is measured at least this often.
const HISTORY: usize = 64;
/// The LCP queries that are remembered, since a periodic query asks the same few again and again.
const REMEMBERED_LCPS: usize = 16;

#[derive(Clone, Copy)]
enum Side {
    Before,
    After,
}

/// When the query had `pushed` symbols, the neighbour on one side was `row` and matched `len`.
#[derive(Clone, Copy, Default)]
struct Measured {
    row: usize,
    len: usize,
    pushed: usize,
}

/// A row that may start with the symbols of a chunk.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Candidate {
    Repeated(Repeat),
    Sampled(Mark),
}

/// A longest match.
#[derive(Clone, Copy)]
pub(crate) struct Longest {
    pub(crate) len: usize,
    pub(crate) row: usize,
}

#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    csa: &'a Csa,
    /// `None` if all rows are live. Only live rows count as neighbours.
    live: Option<&'a LiveRows>,
    /// How many rows sort before the query.
    gap: usize,
    pushed: usize,
    history: [Code; HISTORY],
    sides: [Measured; 2],
    last_symbol: Option<(u64, Option<Code>)>,
    last_chunk: Option<(Candidate, Option<Place>)>,
    /// Two rows and a limit, with the answer.
    lcps: [([u32; 3], u32); REMEMBERED_LCPS],
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(csa: &'a Csa, live: Option<&'a LiveRows>) -> Self {
        Self {
            csa,
            live,
            gap: 1,
            pushed: 0,
            history: [Code::END; HISTORY],
            sides: Default::default(),
            last_symbol: None,
            last_chunk: None,
            lcps: Default::default(),
        }
    }

    pub(crate) fn clear(&mut self) {
        (self.gap, self.pushed, self.sides) = (1, 0, Default::default());
    }

    pub(crate) fn push_front(&mut self, symbol: u64) {
        let code = match self.last_symbol {
            Some((last, code)) if last == symbol => code,
            _ => self.csa.alphabet.code(symbol),
        };
        self.last_symbol = Some((symbol, code));
        let Some(code) = code else {
            // No match reaches across a symbol that the text lacks.
            return self.clear();
        };
        for side in [Side::Before, Side::After] {
            if self.unmeasured(side) == HISTORY {
                self.measure(side);
            }
        }
        self.history[self.pushed % HISTORY] = code;
        self.pushed += 1;
        self.gap = self.csa.psi.prepend(code, self.gap);
    }

    fn unmeasured(&self, side: Side) -> usize {
        self.pushed - self.sides[side as usize].pushed
    }

    /// The most that a side can match: each push adds at most 1.
    fn bound(&self, side: Side) -> usize {
        self.sides[side as usize].len + self.unmeasured(side)
    }

    fn neighbour(&self, side: Side) -> Option<usize> {
        match (side, self.live) {
            (Side::Before, None) => Some(self.gap - 1),
            (Side::After, None) => (self.gap < self.csa.psi.rows()).then_some(self.gap),
            (Side::Before, Some(live)) => live.last_before(self.gap),
            (Side::After, Some(live)) => live.first_from(self.gap),
        }
    }

    /// Brings a side up to date, with at most one step for each push since it last was.
    fn measure(&mut self, side: Side) -> Longest {
        if self.unmeasured(side) > 0 {
            let (row, len) = match self.neighbour(side) {
                Some(row) => (row, self.match_len_of(row, self.sides[side as usize])),
                None => (0, 0),
            };
            self.sides[side as usize] = Measured {
                row,
                len,
                pushed: self.pushed,
            };
        }
        let Measured { row, len, .. } = self.sides[side as usize];
        Longest { len, row }
    }

    fn match_len_of(&mut self, mut row: usize, earlier: Measured) -> usize {
        for (shared, time) in (earlier.pushed..self.pushed).rev().enumerate() {
            let step = self.csa.psi.step(row);
            if step.first != self.history[time % HISTORY] {
                return shared;
            }
            row = step.rest;
        }
        // Steps keep order, so the earlier neighbour lies between `row` and the earlier query.
        self.pushed - earlier.pushed + self.lcp(row, earlier.row, earlier.len)
    }

    fn lcp(&mut self, a: usize, b: usize, limit: usize) -> usize {
        if a == b || limit == 0 {
            return limit;
        }
        let question = [a as u32, b as u32, limit as u32];
        let hash = question[0].wrapping_mul(0x9e37_79b9) >> 16;
        let slot = &mut self.lcps[hash as usize % REMEMBERED_LCPS];
        if slot.0 != question {
            *slot = (question, self.csa.lcp_of_rows(a, b, limit) as u32);
        }
        slot.1 as usize
    }

    /// The longest match, if it is longer than `to_beat`.
    pub(crate) fn longest_over(&mut self, mut to_beat: usize) -> Option<Longest> {
        let mut sides = [Side::Before, Side::After];
        if self.bound(Side::After) > self.bound(Side::Before) {
            sides.reverse();
        }
        let mut best = None;
        for side in sides {
            if self.bound(side) > to_beat {
                let found = self.measure(side);
                if found.len > to_beat {
                    (best, to_beat) = (Some(found), found.len);
                }
            }
        }
        best
    }

    pub(crate) fn place(&self, longest: Longest) -> Place {
        self.csa.place(longest.row)
    }

    /// A live chunk that the query starts with: its string, and its number there.
    pub(crate) fn chunk(&mut self) -> Option<(usize, usize)> {
        let chunk_len = self.csa.chunk_len?;
        let place = (self.chunk_on(Side::Before, chunk_len))
            .or_else(|| self.chunk_on(Side::After, chunk_len))?;
        Some((place.string, place.offset / chunk_len))
    }

    fn chunk_on(&mut self, side: Side, chunk_len: usize) -> Option<Place> {
        // A stale bound is worth renewing: a short match rules out many pushes to come.
        if self.bound(side) >= chunk_len && self.unmeasured(side) > chunk_len / 2 {
            self.measure(side);
        }
        if self.bound(side) < chunk_len {
            return None;
        }
        let row = self.neighbour(side)?;
        let candidate = match self
            .csa
            .repeats
            .as_ref()
            .and_then(|repeats| repeats.find(row))
        {
            Some(repeat) => Candidate::Repeated(repeat),
            None => Candidate::Sampled(self.csa.samples.mark(row)?),
        };
        if self.measure(side).len < chunk_len {
            return None;
        }
        let place = match self.last_chunk {
            Some((last, place)) if last == candidate => place,
            _ => self.chunk_place(candidate, chunk_len),
        };
        self.last_chunk = Some((candidate, place));
        place
    }

    fn chunk_place(&self, candidate: Candidate, chunk_len: usize) -> Option<Place> {
        let place = match candidate {
            Candidate::Sampled(mark) => self.csa.layout.place(self.csa.position_of(mark)),
            Candidate::Repeated(repeat) => {
                let mut rows = self.csa.repeats.as_ref()?.chunk_rows(repeat);
                self.csa
                    .place(rows.find(|&row| self.live.is_none_or(|live| live.contains(row)))?)
            }
        };
        place.offset.is_multiple_of(chunk_len).then_some(place)
    }
}
