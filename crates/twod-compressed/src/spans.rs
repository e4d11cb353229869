//! Evenly spaced matches along a row, held as one item and handed out in order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use twod_core::Slot;
use twod_grid::Match;

/// A match and its repeats to the right. Spans sort by their first match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    first: Match,
    count: usize,
    step: usize,
    slot: Slot,
}

impl Span {
    /// `count` matches of the pattern in `slot`, at least one, in neighbouring columns.
    #[inline]
    pub(crate) fn new(slot: Slot, first: Match, count: usize) -> Self {
        Self {
            first,
            count,
            step: 1,
            slot,
        }
    }

    /// Takes in the match in column `x` of the same row and pattern, if it is next in step.
    #[inline]
    pub(crate) fn try_extend(&mut self, x: usize) -> bool {
        if self.count == 1 && x > self.first.x() {
            self.step = x - self.first.x();
        }
        let is_next = x == self.first.x() + self.count * self.step;
        self.count += usize::from(is_next);
        is_next
    }
}

/// Hands out the matches of its spans in order, in O(log spans) each.
#[derive(Debug, Default)]
pub(crate) struct SpanQueue(BinaryHeap<Reverse<Span>>);

impl SpanQueue {
    #[inline]
    pub(crate) fn push(&mut self, span: Span) {
        self.0.push(Reverse(span));
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(Slot, Match)> {
        let mut least = self.0.peek_mut()?;
        let span = least.0;
        if span.count == 1 {
            PeekMut::pop(least);
        } else {
            least.0.first = span.first.moved_by(span.step, 0);
            least.0.count -= 1;
        }
        Some((span.slot, span.first))
    }

    /// The sum of `weight` over the matches still to come.
    pub(crate) fn remaining(&self, weight: impl Fn(Slot) -> u64) -> u64 {
        let of_span =
            |Reverse(span): &Reverse<Span>| weight(span.slot).saturating_mul(span.count as u64);
        self.0.iter().map(of_span).fold(0, u64::saturating_add)
    }
}
