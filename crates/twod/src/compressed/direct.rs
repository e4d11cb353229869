//! A search of a compressed grid as it is, with its matches under the dictionary's ids.

use twod_approx::Found;
use twod_compressed::stored::{Lz78Matches, RunMatches};
use twod_grid::{Match, Symbol};

use crate::expand::Expander;
use crate::forms::FormTable;
use crate::overlap::Claims;
use crate::search::Search;

/// A search that reports slots.
pub(super) enum Source<'a, T: Symbol> {
    Runs(Box<RunMatches<'a, T>>),
    Lz78(Box<Lz78Matches<'a, T>>),
}

pub(super) struct Direct<'a, T: Symbol> {
    source: Source<'a, T>,
    forms: &'a FormTable,
    expander: Expander,
    /// `None` if matches may overlap.
    claims: Option<Claims>,
}

impl<'a, T: Symbol> Direct<'a, T> {
    pub(super) fn new(search: Search<'a, T>, source: Source<'a, T>) -> Self {
        Self {
            source,
            forms: search.index.forms(),
            expander: Expander::default(),
            claims: (!search.overlapping).then(Claims::default),
        }
    }
}

impl<T: Symbol> Iterator for Direct<'_, T> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        let first_form = |slot, x, y| self.forms.get(slot).at((0, 0), Found::exact(slot, x, y));
        let mut next_found = || match &mut self.source {
            Source::Runs(matches) => matches.next(first_form),
            Source::Lz78(matches) => matches.next(first_form),
        };
        let Some(claims) = &mut self.claims else {
            return self.expander.next(self.forms, next_found);
        };
        // These matches are exact, so each is kept or dropped as soon as it is pushed.
        std::iter::from_fn(&mut next_found).find_map(|(_, found)| {
            claims.push(found);
            claims.pop()
        })
    }

    fn count(mut self) -> usize {
        if self.claims.is_some() {
            return self.fold(0, |count, _| count + 1);
        }
        let weight = |slot| self.forms.count(slot);
        let rest = match self.source {
            Source::Runs(matches) => matches.count(weight),
            Source::Lz78(matches) => matches.count(weight),
        };
        let count = rest.saturating_add(self.expander.count_held(self.forms));
        count.try_into().unwrap_or(usize::MAX)
    }
}
