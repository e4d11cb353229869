//! The greedy choice of matches that do not overlap.
//!
//! Matches are ranked by higher score, fewer mismatches, smaller difference, and then the order of
//! the output. A match is kept unless it overlaps a kept one of better rank.
//!
//! Matches arrive top row first. A *perfect* one (no mismatch, no difference, and no score below 1)
//! cannot be outranked by a later one, so it is decided at once. Any other waits until all that
//! could overlap it have arrived, and those of better rank are decided.

use std::cmp::Ordering;
use std::collections::VecDeque;

use twod_grid::Match;

mod rectangles;

use rectangles::{DisjointRectangles, Skyline, SweepLine};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Undecided,
    Kept,
    Dropped,
}

/// Chooses, from matches that arrive in order, those that claim their place: the better first.
///
/// A match is held for about a pattern's height of rows. It is held longer only below a chain of
/// overlapping matches that keep getting better down the text. Amortised O(log held) a match, and
/// up to O(its width + its height) more for one that is not perfect.
#[derive(Debug, Default)]
pub struct Claims {
    /// The matches that are undecided, or kept and not yet popped, in order.
    queue: VecDeque<(Match, Verdict)>,
    /// The perfect matches that were kept and may overlap one still to come.
    perfect: SweepLine,
    /// No match that is still to come starts above this row.
    frontier: usize,
    /// The row below the lowest undecided match, or 0 if there is none.
    undecided_bottom: usize,
    /// The matches and rows that must still arrive to pay for another pass over the queue.
    debt: usize,
}

impl Claims {
    /// Takes the next match in the order of the output.
    #[inline]
    pub fn push(&mut self, found: Match) {
        self.advance(found.y());
        if !self.perfect.is_free(found.region()) {
            return;
        }
        self.debt = self.debt.saturating_sub(1);
        if found.mismatches() == 0 && found.difference() == 0.0 && score(&found) == 1.0 {
            self.perfect.insert(found.region());
            self.queue.push_back((found, Verdict::Kept));
        } else {
            self.push_undecided(found);
        }
    }

    /// Promises that no later match starts above `row`, which may let earlier ones be popped sooner.
    #[inline]
    pub fn advance(&mut self, row: usize) {
        if row <= self.frontier {
            return;
        }
        self.debt = self.debt.saturating_sub(row - self.frontier);
        self.frontier = row;
        if self.undecided_bottom > 0 && (self.debt == 0 || row >= self.undecided_bottom) {
            self.decide();
        }
    }

    /// Ends the text, so that every kept match can be popped.
    pub fn finish(&mut self) {
        self.advance(usize::MAX);
    }

    /// The next kept match in order, once it is certain.
    #[inline]
    pub fn pop(&mut self) -> Option<Match> {
        match self.has_ready() {
            true => self.queue.pop_front().map(|(found, _)| found),
            false => None,
        }
    }

    /// Whether [`pop`](Self::pop) would give a match.
    #[inline]
    pub fn has_ready(&self) -> bool {
        matches!(self.queue.front(), Some((_, Verdict::Kept)))
    }

    /// The number of matches that are held.
    pub fn held(&self) -> usize {
        self.queue.len()
    }

    /// Forgets everything, to start on another text.
    pub fn clear(&mut self) {
        let mut queue = std::mem::take(&mut self.queue);
        queue.clear();
        *self = Self {
            queue,
            ..Self::default()
        };
    }

    /// Queues a match. One that contains a better one is never kept, because whatever blocks the
    /// better one blocks it too. Testing that against the last match makes many patterns of one
    /// size hold no more than one pattern does.
    fn push_undecided(&mut self, found: Match) {
        while let Some(&(last, Verdict::Undecided)) = self.queue.back() {
            let is_better = compare_quality(&found, &last).is_lt();
            if !is_better && found.region().contains(last.region()) {
                return;
            } else if is_better && last.region().contains(found.region()) {
                self.queue.pop_back();
            } else {
                break;
            }
        }
        self.queue.push_back((found, Verdict::Undecided));
        self.undecided_bottom = self.undecided_bottom.max(found.region().bottom());
    }

    /// Runs the greedy choice over the queue, as far as the matches still to come cannot change it.
    fn decide(&mut self) {
        let queue = self.queue.make_contiguous();
        let (mut kept, mut ranked) = (DisjointRectangles::default(), Vec::new());
        for (at, (found, verdict)) in queue.iter().enumerate() {
            match verdict {
                Verdict::Kept => kept.insert(found.region()),
                _ => ranked.push(at),
            }
        }
        // The sort is stable, so equally good matches stay in the order of the output.
        ranked.sort_by(|&a, &b| compare_quality(&queue[a].0, &queue[b].0));

        let mut undecided = Skyline::default();
        self.undecided_bottom = 0;
        for at in ranked {
            let (found, verdict) = &mut queue[at];
            let region = found.region();
            if kept.overlaps(region) {
                *verdict = Verdict::Dropped;
            } else if region.bottom() > self.frontier || undecided.reaches(region) {
                undecided.raise(region);
                self.undecided_bottom = self.undecided_bottom.max(region.bottom());
            } else {
                *verdict = Verdict::Kept;
                kept.insert(region);
            }
        }
        self.queue
            .retain(|&(_, verdict)| verdict != Verdict::Dropped);
        self.debt = self.queue.len();
    }
}

/// A match without a score, or with one that rounding took above 1, counts as 1.
#[inline]
fn score(found: &Match) -> f32 {
    found.score().map_or(1.0, |score| score.min(1.0))
}

/// Orders the better match first.
fn compare_quality(a: &Match, b: &Match) -> Ordering {
    (score(b).total_cmp(&score(a)))
        .then_with(|| a.mismatches().cmp(&b.mismatches()))
        .then_with(|| a.difference().total_cmp(&b.difference()))
}
