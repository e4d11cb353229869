//! Reading a text back.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::ops::{Bound, RangeBounds};

use crate::csa::Csa;
use crate::layout::Place;
use crate::{Error, Symbol};

/// A range of a text, decoded at one step a symbol as it is read.
#[derive(Clone)]
pub struct Symbols<'a, S> {
    csa: &'a Csa,
    row: usize,
    remaining: usize,
    symbol: PhantomData<S>,
}

impl<'a, S: Symbol> Symbols<'a, S> {
    pub(crate) fn new(
        csa: &'a Csa,
        string: usize,
        range: impl RangeBounds<usize>,
    ) -> Result<Self, Error> {
        let len = csa.layout.span(string).len();
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => len,
        };
        if start > end || end > len {
            return Err(Error::range(start..end, len));
        }
        Ok(Self {
            csa,
            row: csa.row(Place {
                string,
                offset: start,
            }),
            remaining: end - start,
            symbol: PhantomData,
        })
    }

    /// Fills `out` from `start` on.
    pub(crate) fn read_into(
        csa: &'a Csa,
        string: usize,
        start: usize,
        out: &mut [S],
    ) -> Result<(), Error> {
        let symbols = Self::new(csa, string, start..start.saturating_add(out.len()))?;
        out.iter_mut()
            .zip(symbols)
            .for_each(|(slot, symbol)| *slot = symbol);
        Ok(())
    }
}

impl<S: Symbol> Iterator for Symbols<'_, S> {
    type Item = S;

    #[inline]
    fn next(&mut self) -> Option<S> {
        self.remaining = self.remaining.checked_sub(1)?;
        let step = self.csa.psi.step(self.row);
        self.row = step.rest;
        Some(S::from_low_bits(self.csa.alphabet.symbol(step.first)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl<S: Symbol> ExactSizeIterator for Symbols<'_, S> {}

impl<S: Symbol> FusedIterator for Symbols<'_, S> {}

impl<S> fmt::Debug for Symbols<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Symbols")
            .field("remaining", &self.remaining)
            .finish_non_exhaustive()
    }
}
