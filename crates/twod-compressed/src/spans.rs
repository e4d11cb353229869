//! Evenly spaced matches along a row, held as one item and handed out in order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use twod_grid::{Match, PatternId, Region};

/// A match and its repeats to the right. Spans sort by their first match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    first: Match,
    count: usize,
    step: usize,
}

impl Span {
    /// `count` matches, at least one, that start `step` columns apart.
    #[inline]
    pub(crate) fn new(first: Match, count: usize, step: usize) -> Self {
        Self { first, count, step }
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
    pub(crate) fn pop(&mut self) -> Option<Match> {
        let mut least = self.0.peek_mut()?;
        let Span { first, count, step } = least.0;
        if count == 1 {
            PeekMut::pop(least);
        } else {
            let next = Region::new(first.x() + step, first.y(), first.width(), first.height());
            least.0 = Span::new(Match::new(first.pattern(), next), count - 1, step);
        }
        Some(first)
    }

    /// The sum of `weight` over the matches still to come.
    pub(crate) fn remaining(&self, weight: impl Fn(PatternId) -> u64) -> u64 {
        let of_span = |Reverse(span): &Reverse<Span>| {
            weight(span.first.pattern()).saturating_mul(span.count as u64)
        };
        self.0.iter().map(of_span).fold(0, u64::saturating_add)
    }
}
