//! A search of a compressed grid as it is, with its matches under the dictionary's ids.

use twod_compressed::{Lz78FindIter, RunFindIter};
use twod_core::Slot;
use twod_grid::{Match, PatternId, Symbol};

use crate::expand::Expander;
use crate::forms::FormTable;
use crate::overlap::Claims;
use crate::search::Search;

/// A search whose pattern ids are places in a list of slots.
pub(super) enum Source<'a, T: Symbol> {
    Runs(Box<RunFindIter<'a, T>>),
    Lz78(Box<Lz78FindIter<'a, T>>),
}

pub(super) struct Direct<'a, T: Symbol> {
    source: Source<'a, T>,
    /// In the order of their first forms.
    slots: &'a [Slot],
    forms: &'a FormTable,
    expander: Expander,
    /// `None` if matches may overlap.
    claims: Option<Claims>,
}

impl<'a, T: Symbol> Direct<'a, T> {
    pub(super) fn new(search: Search<'a, T>, source: Source<'a, T>, slots: &'a [Slot]) -> Self {
        Self {
            source,
            slots,
            forms: search.index.forms(),
            expander: Expander::default(),
            claims: (!search.overlapping).then(Claims::default),
        }
    }
}

impl<T: Symbol> Iterator for Direct<'_, T> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        let mut next_found = || {
            let found = match &mut self.source {
                Source::Runs(matches) => matches.next(),
                Source::Lz78(matches) => matches.next(),
            }?;
            let slot = self.slots[found.pattern().index()];
            let form = self.forms.get(slot);
            Some((
                slot,
                found.with_pattern(form.id).with_transform(form.transform),
            ))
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
        let weight = |id: PatternId| u64::from(self.forms.get(self.slots[id.index()]).count);
        let rest = match self.source {
            Source::Runs(matches) => matches.count_weighted(weight),
            Source::Lz78(matches) => matches.count_weighted(weight),
        };
        let count = rest.saturating_add(self.expander.count_held(self.forms));
        count.try_into().unwrap_or(usize::MAX)
    }
}
