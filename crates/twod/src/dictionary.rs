//! The dictionary whose patterns are fixed.

use std::fmt;

use csa_index::Packed;
use hashbrown::DefaultHashBuilder;
use twod_core::{MemoryUsage, Slot, StaticMatcher, Totals};
use twod_grid::{PatternId, Symbol, Transform};

use crate::builder::{Builder, Engine};
use crate::calls::dictionary_calls;
use crate::distinct::{PatternHash, PatternSet};
use crate::error::{BuildError, Fault};
use crate::forms::{Form, FormTable};
use crate::index::Index;
use crate::pattern::{Pattern, PatternList};

/// A fixed set of patterns, ready to be searched for. It is `Send + Sync`, and searches do not change its answers.
/// A linear engine is built by the first search that needs it, and counts in its heap from then on.
///
/// Equal patterns are stored and searched once, and each is reported under its own id.
///
/// ```
/// use twod::{Dictionary, Grid, GridView};
///
/// let corner = Grid::from_rows([[1u32, 1], [1, 0]])?;
/// let dictionary = Dictionary::new([&corner])?;
///
/// // A 3x2 image in a buffer whose rows are 4 cells apart.
/// let buffer = [0, 1, 1, 9, 0, 1, 0, 9];
/// let found = dictionary.find_iter(GridView::with_stride(&buffer, 3, 2, 4)?).next().unwrap();
/// assert_eq!((found.x(), found.y()), (1, 0));
/// assert_eq!(dictionary.pattern(found.pattern()), Some(corner));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Dictionary<T: Symbol> {
    pub(crate) index: Index<T, StaticMatcher<T>>,
    /// By id, the slot of each pattern as it was given.
    slots: Packed,
}

impl Dictionary<u8> {
    /// The options of a dictionary of any cell type.
    ///
    /// ```
    /// use twod::{Dictionary, Engine, Grid};
    ///
    /// let pattern = Grid::from_rows([[7u64]])?;
    /// let dictionary = Dictionary::builder().engine(Engine::Linear).build([&pattern])?;
    /// assert!(dictionary.is_match(pattern.view()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn builder() -> Builder {
        Builder::new()
    }
}

impl<T: Symbol> Dictionary<T> {
    /// Copies the patterns into a dictionary, numbered from 0 as they come. O(cells).
    ///
    /// # Errors
    /// If a pattern is empty, has an unusable mask, or takes the dictionary past a limit.
    pub fn new<'p>(
        patterns: impl IntoIterator<Item = impl Into<Pattern<'p, T>>>,
    ) -> Result<Self, BuildError> {
        Builder::new().build(patterns)
    }

    pub(crate) fn build<'p>(
        options: &Builder,
        patterns: &mut dyn Iterator<Item = Pattern<'p, T>>,
    ) -> Result<Self, BuildError> {
        let (symmetries, mut given) = (options.symmetries, PatternList::with_capacity(0));
        symmetries.check_each(patterns, Totals::default(), |one| given.push(one, options))?;
        let ids = || (0..given.len() as u64).map(PatternId::new);
        let mut transformed = Vec::new();
        for id in ids() {
            let forms = symmetries.other_forms(given.get(id.index())).into_iter();
            transformed.extend(forms.map(|(transform, form)| (id, transform, form)));
        }

        let most = given.len() + transformed.len();
        let (mut distinct, mut set) = (
            PatternList::with_capacity(most),
            PatternSet::with_capacity(most),
        );
        let (mut forms, hasher) = (FormTable::default(), DefaultHashBuilder::default());
        let mut add = |id: PatternId, transform: Transform, pattern| {
            let hash = PatternHash::of(pattern, &hasher);
            let known = set.find(hash, |at| distinct.get(at).equals(pattern));
            let slot = Slot::new(known.unwrap_or(distinct.len()) as u32);
            if known.is_none() {
                set.insert(hash, slot.index());
                distinct.push(pattern, options);
            }
            forms.insert(slot, Form::new(id, transform, pattern, options));
            slot
        };
        let (mut slots, mut others) = (
            Vec::with_capacity(given.len()),
            transformed.iter().peekable(),
        );
        for id in ids() {
            slots.push(add(id, Transform::Identity, given.get(id.index())));
            while let Some((_, transform, form)) = others.next_if(|other| other.0 == id) {
                add(id, *transform, form.lend());
            }
        }
        drop((given, set));
        forms.freeze();

        let matcher =
            StaticMatcher::deferred(options.profile, &distinct.for_matcher).map_err(|error| {
                let index = forms
                    .get(Slot::new(error.pattern_index() as u32))
                    .id
                    .index();
                BuildError::new(Some(index), Fault::Limit(error.to_string()))
            })?;
        if options.engine == Engine::Linear {
            matcher.build_engines();
        }
        let mut index = Index::new(options, matcher, forms);
        let in_slot = |at: usize| distinct.get(at).in_slot(Slot::new(at as u32));
        index.insert_each(distinct.len(), &in_slot, false);
        let slots = Packed::from_values(slots.iter().map(|&slot| slot.into()));
        Ok(Self { index, slots })
    }

    /// The number of patterns.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// The heap that the dictionary keeps, part by part. O(patterns).
    ///
    /// ```
    /// let dictionary = twod::Dictionary::new([&twod::Grid::from_rows([b"ab"])?])?;
    /// println!("{}", dictionary.memory_usage());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn memory_usage(&self) -> MemoryUsage {
        self.index
            .memory_usage(self.index.matcher.memory_usage(), self.slots.heap_bytes())
    }

    /// Builds the linear engines that no search has needed yet, so that the heap can grow no more.
    #[doc(hidden)]
    pub fn build_engines(&self) {
        self.index.matcher.build_engines();
    }

    dictionary_calls!();

    /// The slot of a pattern as it was given.
    fn slot_of(&self, id: PatternId) -> Option<Slot> {
        let id = usize::try_from(id.as_u64()).ok()?;
        (id < self.len()).then(|| Slot::new(self.slots.get(id) as u32))
    }
}

impl<T: Symbol> fmt::Debug for Dictionary<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dictionary")
            .field("len", &self.len())
            .field("options", &self.index.options)
            .finish_non_exhaustive()
    }
}
