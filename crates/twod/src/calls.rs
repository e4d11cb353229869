//! The calls that static and dynamic dictionaries have in common.

/// Expands, in the `impl` of a type with an `index` field, `slot_of` and `memory_usage`, to those calls.
macro_rules! dictionary_calls {
    () => {
        /// A search whose options can be set: threads, a region, no overlaps.
        pub fn search(&self) -> $crate::Search<'_, T> {
            $crate::Search::new(&self.index)
        }

        /// Every match, in order. See [`Search::find_iter`](crate::Search::find_iter).
        pub fn find_iter<'t>(&self, text: $crate::GridView<'t, T>) -> $crate::FindIter<'_, 't, T> {
            self.search().find_iter(text)
        }

        /// The number of matches. See [`Search::count`](crate::Search::count).
        pub fn count(&self, text: $crate::GridView<'_, T>) -> u64 {
            self.search().count(text)
        }

        /// Whether there is a match. See [`Search::is_match`](crate::Search::is_match).
        pub fn is_match(&self, text: $crate::GridView<'_, T>) -> bool {
            self.search().is_match(text)
        }

        /// Calls `found` with every match, in any order. See
        /// [`Search::for_each`](crate::Search::for_each).
        pub fn for_each(&self, text: $crate::GridView<'_, T>, found: impl FnMut($crate::Match)) {
            self.search().for_each(text, found);
        }

        /// A search of a text that arrives row by row. See [`Scanner`](crate::Scanner).
        pub fn scanner(&self, width: usize) -> $crate::Scanner<'_, T> {
            self.search().scanner(width)
        }

        /// Whether there is no pattern.
        pub fn is_empty(&self) -> bool {
            self.len() == 0
        }

        /// A copy of a pattern as it was given, or `None` for an id that is not here. O(its cells).
        pub fn pattern(&self, id: $crate::PatternId) -> Option<$crate::Grid<T>> {
            Some(twod_core::Matcher::pattern(
                &self.index.matcher,
                self.slot_of(id)?,
            ))
        }

        /// The fixed cells of a pattern, or `None` if it has no wildcard or is not here.
        pub fn mask(&self, id: $crate::PatternId) -> Option<$crate::Grid<bool>> {
            self.index.masks.to_grid(self.slot_of(id)?)
        }

        /// How many patterns one of the linear engines has. Each distinct transform of each pattern
        /// counts, even if another pattern equals it. A pattern with wildcards or mismatches does not.
        pub fn patterns_in(&self, case: $crate::Case) -> usize {
            let (matcher, forms) = (&self.index.matcher, &self.index.forms);
            let case_of = |slot| matcher.case(twod_core::Matcher::group(matcher, slot)?);
            let shared = forms.shared().filter(|&slot| case_of(slot) == Some(case));
            let duplicates: usize = shared.map(|slot| forms.get(slot).count as usize - 1).sum();
            matcher.patterns_in(case) + duplicates
        }

        /// The heap that the dictionary keeps. A search's working space is its own. O(patterns).
        pub fn heap_bytes(&self) -> usize {
            self.memory_usage().bytes()
        }
    };
}

pub(crate) use dictionary_calls;
