//! The dictionary whose patterns come and go.

mod id_table;
mod vacancies;

use std::fmt;

use hashbrown::DefaultHashBuilder;
use twod_core::{Matcher, MemoryUsage, Slot, Totals};
use twod_dynamic::DynamicMatcher;
use twod_grid::{PatternId, Symbol};

use self::id_table::IdTable;
use crate::builder::Builder;
use crate::calls::dictionary_calls;
use crate::distinct::{DistinctPatterns, PatternHash, PatternSet};
use crate::error::{BuildError, Fault};
use crate::forms::{Form, FormTable};
use crate::index::Index;
use crate::pattern::{OwnedPattern, Pattern};
use crate::symmetries::Forms;

/// A set of patterns that can change between searches, with the search calls of
/// [`Dictionary`](crate::Dictionary).
///
/// An update costs about the pattern's cells, whatever the number of patterns. That is amortised: now
/// and then one update compacts a bounded part of the store, or resizes a table of a few words a pattern.
///
/// ```
/// use twod::{DynamicDictionary, Grid};
///
/// let text = Grid::from_rows([b"abab", b"baba"])?;
/// let mut dictionary = DynamicDictionary::new();
/// let across = dictionary.insert(&Grid::from_rows([b"ab"])?)?;
/// let down = dictionary.insert(&Grid::from_rows([b"a", b"b"])?)?;
/// assert_eq!(dictionary.count(text.view()), 5);
///
/// assert!(dictionary.remove(across));
/// assert!(dictionary.find_iter(text.view()).all(|found| found.pattern() == down));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct DynamicDictionary<T: Symbol> {
    pub(crate) index: Index<T, DynamicMatcher<T>>,
    slots: IdTable,
    /// Above every id that was ever given out.
    pub(crate) next_id: u64,
    totals: Totals,
    /// The occupied slots, by the hash of what they hold.
    contents: PatternSet,
    hasher: DefaultHashBuilder,
    /// The most slots that were occupied at once.
    peak_slots: usize,
}

/// Where a form that is being inserted goes.
#[derive(Clone, Copy)]
enum Destination {
    /// To the slot of an equal form.
    Occupied(Slot),
    /// To the slot that the batch's distinct pattern at this place will get.
    New(usize),
}

impl<T: Symbol> DynamicDictionary<T> {
    /// An empty dictionary with the default options. [`Builder::build_dynamic`] sets others.
    pub fn new() -> Self {
        Self::with_options(&Builder::new())
    }

    pub(crate) fn with_options(options: &Builder) -> Self {
        Self {
            index: Index::new(
                options,
                DynamicMatcher::new(options.profile),
                FormTable::default(),
            ),
            slots: IdTable::default(),
            next_id: 0,
            totals: Totals::default(),
            contents: PatternSet::default(),
            hasher: DefaultHashBuilder::default(),
            peak_slots: 0,
        }
    }

    /// Copies a pattern in. Ids count up from 0, and are never given out twice. Amortised O(its cells).
    ///
    /// # Errors
    /// As [`Builder::build`]. Nothing changes then.
    pub fn insert<'p>(
        &mut self,
        pattern: impl Into<Pattern<'p, T>>,
    ) -> Result<PatternId, BuildError> {
        let id = PatternId::new(self.next_id);
        self.insert_as(vec![(id, pattern.into())])
            .map_err(BuildError::without_index)?;
        Ok(id)
    }

    /// Copies in all of the patterns or none. Under the small profile it is much quicker than
    /// inserting them one by one.
    ///
    /// ```
    /// let patterns = [twod::Grid::from_rows([b"a"])?, twod::Grid::from_rows([b"b"])?];
    /// let mut dictionary = twod::DynamicDictionary::new();
    /// let ids = dictionary.insert_many(&patterns)?;
    /// assert!(dictionary.ids().eq(ids));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Builder::build`].
    pub fn insert_many<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = impl Into<Pattern<'p, T>>>,
    ) -> Result<Vec<PatternId>, BuildError> {
        let numbered = patterns.into_iter().zip(self.next_id..);
        let patterns: Vec<_> = numbered
            .map(|(pattern, id)| (PatternId::new(id), pattern.into()))
            .collect();
        let ids = patterns.iter().map(|&(id, _)| id).collect();
        self.insert_as(patterns).map(|()| ids)
    }

    /// Inserts all or none of the patterns, under ascending ids that are above those in use.
    pub(crate) fn insert_as(
        &mut self,
        patterns: Vec<(PatternId, Pattern<'_, T>)>,
    ) -> Result<(), BuildError> {
        let ids = patterns.iter().map(|&(id, _)| id);
        let given = patterns.iter().map(|&(_, pattern)| pattern);
        let symmetries = self.index.options.symmetries;
        let masked: Vec<_>;
        let (all, totals) = match &self.index.rules {
            None => Forms::of_all(given, symmetries, self.totals)?,
            Some(rules) => {
                let (checked, _) = symmetries.check(given, self.totals)?;
                masked = checked
                    .into_iter()
                    .map(|pattern| rules.apply(pattern))
                    .collect();
                Forms::of_all(
                    masked.iter().map(OwnedPattern::lend),
                    symmetries,
                    self.totals,
                )?
            }
        };
        let forms = || {
            let numbered = ids.clone().enumerate().zip(&all);
            numbered.flat_map(|((at, id), of_one)| of_one.iter().map(move |form| (at, id, form)))
        };

        let mut distinct = DistinctPatterns::with_capacity(all.iter().map(Forms::len).sum());
        let destinations: Vec<_> = forms()
            .map(|(_, _, (_, pattern))| self.destination(pattern, &mut distinct))
            .collect();
        let stored: Vec<_> = (distinct.patterns.iter())
            .map(|&pattern| self.index.options.for_matcher(pattern))
            .collect();
        let slots = self.index.matcher.insert_many(&stored).map_err(|error| {
            let is_refused = |to: &Destination| matches!(to, Destination::New(at) if *at == error.pattern_index());
            let refused = forms().zip(&destinations).find(|(_, to)| is_refused(to));
            BuildError::new(refused.map(|((at, ..), _)| at), Fault::Limit(error.to_string()))
        })?;

        for ((_, id, (transform, pattern)), destination) in forms().zip(destinations) {
            let slot = match destination {
                Destination::Occupied(slot) => slot,
                Destination::New(place) => slots[place],
            };
            let form = Form::new(id, transform, pattern, &self.index.options);
            self.index.forms.insert(slot, form);
            self.slots.push(id, slot);
            self.next_id = self.next_id.max(id.as_u64() + 1);
        }
        for (place, slot) in slots.iter().enumerate() {
            self.contents.insert(distinct.hash_at(place), slot.index());
        }
        let new = distinct.into_patterns().into_iter().zip(slots);
        self.index.insert(
            new.map(|(pattern, slot)| pattern.in_slot(slot)).collect(),
            true,
        );
        self.totals = totals;
        self.peak_slots = self.peak_slots.max(self.index.matcher.len());
        Ok(())
    }

    fn destination<'p>(
        &self,
        pattern: Pattern<'p, T>,
        batch: &mut DistinctPatterns<'p, T>,
    ) -> Destination {
        let hash = PatternHash::of(pattern, &self.hasher);
        let slot_at = |place: usize| Slot::new(place as u32);
        match self
            .contents
            .find(hash, |place| self.index.holds(slot_at(place), pattern))
        {
            Some(place) => Destination::Occupied(slot_at(place)),
            None => Destination::New(batch.place_of(hash, pattern)),
        }
    }

    /// Removes a pattern, and says whether it was here. Amortised O(its cells).
    pub fn remove(&mut self, id: PatternId) -> bool {
        let Some(slots) = self.slots.remove(id) else {
            return false;
        };
        let index = &mut self.index;
        let transforms = index.options.symmetries.transforms().len();
        self.totals = self
            .totals
            .without_copies(index.matcher.size(slots[0]), transforms);
        let occupied = index.matcher.len();
        for slot in slots {
            if index.remove(slot, id) {
                self.contents.remove(slot.index());
                index.matcher.remove(slot);
            }
        }
        let vacated = occupied - index.matcher.len();
        self.reclaim_vacancies(vacated);
        true
    }

    /// Whether a pattern is here. O(1).
    pub fn contains(&self, id: PatternId) -> bool {
        self.slots.get(id).is_some()
    }

    /// The ids of the patterns, in ascending order. O(patterns · log patterns).
    pub fn ids(&self) -> impl ExactSizeIterator<Item = PatternId> + use<T> {
        let mut ids: Vec<_> = self.slots.ids().collect();
        ids.sort_unstable();
        ids.into_iter()
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// The heap that the dictionary keeps, part by part. O(patterns).
    pub fn memory_usage(&self) -> MemoryUsage {
        self.index.memory_usage(
            self.index.matcher.memory_usage(),
            self.slots.heap_bytes() + self.contents.heap_bytes(),
        )
    }

    /// Builds the linear engines that no search has needed yet. Updates then keep them current.
    #[doc(hidden)]
    pub fn build_engines(&self) {
        self.index.matcher.build_engines();
    }

    dictionary_calls!();

    fn slot_of(&self, id: PatternId) -> Option<Slot> {
        self.slots.get(id)
    }
}

impl<T: Symbol> Default for DynamicDictionary<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Symbol> fmt::Debug for DynamicDictionary<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DynamicDictionary")
            .field("len", &self.len())
            .field("options", &self.index.options)
            .finish_non_exhaustive()
    }
}
