//! The dictionary whose patterns come and go.

use std::fmt;

use hashbrown::HashMap;
use smallvec::SmallVec;
use twod_core::{Matcher, MemoryUsage, Slot};
use twod_dynamic::DynamicMatcher;
use twod_grid::{Grid, PatternId, Symbol};

use crate::builder::Builder;
use crate::calls::dictionary_calls;
use crate::error::{BuildError, Fault};
use crate::index::{Form, Index};
use crate::limits::Tally;
use crate::pattern::Pattern;
use crate::symmetries::Forms;

/// Each vacant slot pays for the compaction of this many pattern cells. While patterns are larger,
/// the slots' tables weigh little beside them.
const CELLS_PER_VACANCY: usize = 1024;
/// Fewer vacant slots than this are never worth a compaction.
const FEW_VACANCIES: usize = 64;

/// A set of patterns that can change between searches, with the search calls of
/// [`Dictionary`](crate::Dictionary).
///
/// An update costs about the pattern's cells, whatever the number of patterns. That is amortised:
/// now and then one update grows or purges a table, and once the dictionary has shrunk by a third,
/// one may compact it.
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
    /// The slots of each pattern's forms, the pattern as given first.
    slots: HashMap<PatternId, SmallVec<[Slot; 2]>>,
    /// Above every id that was ever given out.
    pub(crate) next_id: u64,
    tally: Tally,
}

impl<T: Symbol> DynamicDictionary<T> {
    /// An empty dictionary with the default options. [`Builder::build_dynamic`] sets others.
    pub fn new() -> Self {
        Self::with_options(&Builder::new())
    }

    pub(crate) fn with_options(options: &Builder) -> Self {
        Self {
            index: Index::new(options, DynamicMatcher::new(options.profile), Vec::new()),
            slots: HashMap::new(),
            next_id: 0,
            tally: Tally::default(),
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

    /// Inserts all or none of the patterns, under ids that are distinct and not in use.
    pub(crate) fn insert_as(
        &mut self,
        patterns: Vec<(PatternId, Pattern<'_, T>)>,
    ) -> Result<(), BuildError> {
        let options = &self.index.options;
        let (all, tally) = Forms::of_all(
            patterns.iter().map(|&(_, pattern)| pattern),
            options.symmetries,
            self.tally,
        )?;
        let forms = || {
            all.iter()
                .enumerate()
                .flat_map(|(at, of_one)| of_one.iter().map(move |form| (at, form)))
        };
        let stored: Vec<_> = forms()
            .map(|(_, (_, pattern))| options.for_matcher(pattern))
            .collect();
        let slots = self.index.matcher.insert_many(&stored).map_err(|error| {
            let at = forms().nth(error.pattern_index()).map(|(at, _)| at);
            BuildError::new(at, Fault::Limit(error.to_string()))
        })?;

        let mut new_patterns = Vec::with_capacity(slots.len());
        for (slot, (at, (transform, pattern))) in slots.into_iter().zip(forms()) {
            let id = patterns[at].0;
            let form = Form::new(id, transform, pattern, &self.index.options);
            let known = self.index.forms.len();
            self.index.forms.resize(known.max(slot.index() + 1), form);
            self.index.forms[slot.index()] = form;
            self.slots.entry(id).or_default().push(slot);
            self.next_id = self.next_id.max(id.as_u64() + 1);
            new_patterns.push(pattern.in_slot(slot));
        }
        self.index.insert(new_patterns, true);
        self.tally = tally;
        Ok(())
    }

    /// Removes a pattern, and says whether it was here. Amortised O(its cells).
    pub fn remove(&mut self, id: PatternId) -> bool {
        let Some(slots) = self.slots.remove(&id) else {
            return false;
        };
        let index = &mut self.index;
        self.tally = self
            .tally
            .without(index.matcher.size(slots[0]), index.options.symmetries);
        for slot in slots {
            index.remove(slot);
            index.matcher.remove(slot);
        }
        let vacant = index.forms.len() - index.matcher.len();
        if vacant >= FEW_VACANCIES.max(index.matcher.len() / 2)
            && vacant * CELLS_PER_VACANCY >= self.tally.cells()
        {
            self.compact();
        }
        true
    }

    /// Whether a pattern is here. O(1).
    pub fn contains(&self, id: PatternId) -> bool {
        self.slots.contains_key(&id)
    }

    /// The ids of the patterns, in ascending order. O(patterns · log patterns).
    pub fn ids(&self) -> impl ExactSizeIterator<Item = PatternId> + use<T> {
        let mut ids: Vec<_> = self.slots.keys().copied().collect();
        ids.sort_unstable();
        ids.into_iter()
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// The heap that the dictionary keeps, part by part. O(patterns).
    pub fn memory_usage(&self) -> MemoryUsage {
        let spilled = self.slots.values().filter(|slots| slots.spilled());
        let slots: usize = spilled
            .map(|slots| slots.capacity() * size_of::<Slot>())
            .sum();
        self.index.memory_usage(
            self.index.matcher.memory_usage(),
            self.slots.allocation_size() + slots,
        )
    }

    dictionary_calls!();

    fn slot_of(&self, id: PatternId) -> Option<Slot> {
        self.slots.get(&id).map(|slots| slots[0])
    }

    /// Starts again with the same ids, so that tables by slot shrink. The removals that left the
    /// slots vacant have paid for it.
    fn compact(&mut self) {
        let live: Vec<_> = self
            .ids()
            .filter_map(|id| Some((id, self.pattern(id)?, self.mask(id))))
            .collect();
        let patterns = live.iter().map(|(id, cells, fixed)| {
            let (cells, fixed) = (cells.view(), fixed.as_ref().map(Grid::view));
            (*id, Pattern { cells, fixed })
        });
        let mut fresh = Self::with_options(&self.index.options);
        fresh.next_id = self.next_id;
        if fresh.insert_as(patterns.collect()).is_ok() {
            *self = fresh;
        }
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
