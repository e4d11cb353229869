//! The choices among a page's matches that a matcher does not make itself.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use twod::{Claims, Match, PatternId};

use super::Options;
use crate::engine::{Engine, MatchSource};
use crate::found::Hit;

/// The matches that are read from a matcher at once.
pub(crate) const BATCH: usize = 1024;

/// Keeps each pattern's best match, drops overlaps, or passes all matches on.
#[derive(Debug, Default)]
pub(crate) struct Selection {
    batch: Vec<Match>,
    /// Each pattern's best match so far, if only those are wanted.
    best: Option<BTreeMap<PatternId, Match>>,
    /// The best matches in reverse order, once the page has ended.
    chosen: Vec<Match>,
    claims: Option<Claims>,
    /// Where the searched part lies in the whole input.
    origin: (usize, usize),
}

impl Selection {
    /// Starts on a page, of which the part from `origin` on is searched.
    pub(crate) fn start(&mut self, options: Options, engine: &Engine, origin: (usize, usize)) {
        self.best = options.best.then(BTreeMap::new);
        self.chosen.clear();
        self.claims = options.drops_overlaps_later(engine).then(Claims::default);
        self.origin = origin;
    }

    /// Whether every match of the matcher is reported.
    pub(crate) fn keeps_all(&self) -> bool {
        self.best.is_none() && self.claims.is_none()
    }

    /// Appends up to `most` of the matches that can be reported now. Fewer means that there are no
    /// more until `source` has more, which it never will if it `is_last`.
    pub(crate) fn read(
        &mut self,
        engine: &Engine,
        (source, is_last): (&mut dyn MatchSource, bool),
        out: &mut Vec<Hit>,
        most: usize,
    ) {
        self.batch.clear();
        if self.keeps_all() {
            source.read(&mut self.batch, most);
        } else {
            self.take_all(|found| engine.pattern_of(found), source, is_last);
            self.fill_batch(most);
        }
        let (x, y) = self.origin;
        out.extend((self.batch.iter()).map(|found| engine.hit(found.moved_by(x, y))));
    }

    /// The choice among all the matches of a page, which are in order.
    pub(super) fn choose(
        options: Options,
        mut matches: Vec<Match>,
        pattern_of: impl Fn(&Match) -> PatternId,
    ) -> Vec<Match> {
        let mut selection = Self {
            best: options.best.then(BTreeMap::new),
            claims: (!options.overlapping).then(Claims::default),
            ..Self::default()
        };
        if !selection.keeps_all() {
            selection.take_all(pattern_of, &mut matches.into_iter(), true);
            selection.fill_batch(usize::MAX);
            matches = selection.batch;
        }
        matches
    }

    /// Replaces the batch with up to `most` of the matches that have been chosen.
    fn fill_batch(&mut self, most: usize) {
        let next = || match &mut self.claims {
            Some(claims) => claims.pop(),
            None => self.chosen.pop(),
        };
        self.batch.clear();
        self.batch.extend(std::iter::from_fn(next).take(most));
    }

    fn take_all(
        &mut self,
        pattern_of: impl Fn(&Match) -> PatternId,
        source: &mut dyn MatchSource,
        is_last: bool,
    ) {
        loop {
            self.batch.clear();
            source.read(&mut self.batch, BATCH);
            for &found in &self.batch {
                match (&mut self.best, &mut self.claims) {
                    (Some(best), _) => {
                        let known = best.entry(pattern_of(&found)).or_insert(found);
                        if merit(&found, known).is_gt() {
                            *known = found;
                        }
                    }
                    (None, claims) => claims.iter_mut().for_each(|claims| claims.push(found)),
                }
            }
            if self.batch.len() < BATCH {
                break;
            }
        }
        if !is_last {
            return;
        }
        if let Some(best) = self.best.as_mut().filter(|best| !best.is_empty()) {
            self.chosen.extend(std::mem::take(best).into_values());
            self.chosen.sort_unstable_by(|a, b| b.cmp(a));
        }
        if let Some(claims) = &mut self.claims {
            (self.chosen.drain(..).rev()).for_each(|found| claims.push(found));
            claims.finish();
        }
    }
}

impl MatchSource for std::vec::IntoIter<Match> {
    fn read(&mut self, out: &mut Vec<Match>, most: usize) {
        out.extend(self.take(most));
    }

    fn count(&mut self) -> u64 {
        std::mem::take(self).len() as u64
    }
}

/// The better match is the greater: the higher score, then fewer mismatches, then the smaller difference.
fn merit(a: &Match, b: &Match) -> Ordering {
    let score = |found: &Match| found.score().unwrap_or(0.0);
    (score(a).total_cmp(&score(b)))
        .then(b.mismatches().cmp(&a.mismatches()))
        .then(b.difference().total_cmp(&a.difference()))
}
