//! The dynamic matcher against brute force on its live patterns, and against the static matcher's heap.

mod churn;
mod heap;
mod segments;
mod special;

use twod_core::{Case, Counters, GroupId, Matcher, Overrides, Pattern, Profile, Scratch, Slot};
use twod_dynamic::DynamicMatcher;
use twod_grid::{Grid, Symbol};

const PROFILES: [Profile; 2] = [Profile::Fast, Profile::Small];
const CASES: [Case; 3] = [Case::I, Case::IIa, Case::IIb];

/// A matcher beside plain copies of its patterns.
struct Model<T: Symbol> {
    matcher: DynamicMatcher<T>,
    live: Vec<(Slot, Option<GroupId>, Grid<T>)>,
    scratch: Scratch,
    /// The occurrences that each of [`CASES`] has reported.
    found_by: [usize; 3],
    /// Whether segments are so small that a pattern's rows may lie in several.
    is_segmented: bool,
    /// How many checks of a plain pattern found its rows in several segments, and in one.
    plain_reads: [usize; 2],
}

impl<T: Symbol> Model<T> {
    fn new(profile: Profile) -> Self {
        Self::with_overrides(profile, Overrides::default())
    }

    fn with_overrides(profile: Profile, overrides: Overrides) -> Self {
        let matcher = DynamicMatcher::with_overrides(profile, overrides);
        Self {
            matcher,
            live: Vec::new(),
            scratch: Scratch::default(),
            found_by: [0; 3],
            is_segmented: false,
            plain_reads: [0; 2],
        }
    }

    fn with_segment_rows(self, rows: usize) -> Self {
        Self {
            matcher: self.matcher.with_segment_rows(rows),
            is_segmented: true,
            ..self
        }
    }

    fn insert(&mut self, pattern: &Grid<T>) -> Slot {
        let slot = self
            .matcher
            .insert(Pattern::searched(pattern.view()))
            .unwrap();
        self.record(slot, pattern, true);
        slot
    }

    fn record(&mut self, slot: Slot, pattern: &Grid<T>, searched: bool) {
        assert!(self.live.iter().all(|(other, ..)| *other != slot));
        assert_eq!(self.matcher.group(slot).is_some(), searched);
        self.live
            .push((slot, self.matcher.group(slot), pattern.clone()));
    }

    fn remove(&mut self, slot: Slot) {
        assert!(self.matcher.remove(slot));
        assert!(!self.matcher.contains(slot) && !self.matcher.remove(slot));
        self.live.retain(|(other, ..)| *other != slot);
    }

    fn case_of(&self, slot: Slot) -> Case {
        self.matcher
            .case(self.matcher.group(slot).unwrap())
            .unwrap()
    }

    fn counters(&self) -> Counters {
        self.scratch.counters()
    }

    /// Checks all that the matcher says of its patterns and finds in `text`, and counts the occurrences.
    fn check(&mut self, text: &Grid<T>) -> usize {
        let matcher = &self.matcher;
        assert_eq!(matcher.len(), self.live.len());
        let mut expected = Vec::new();
        for (slot, group, pattern) in &self.live {
            assert_eq!(
                (matcher.group(*slot), &matcher.pattern(*slot)),
                (*group, pattern)
            );
            assert_eq!(matcher.size(*slot), (pattern.width(), pattern.height()));
            assert!(matcher.may_equal(*slot, pattern.view()));
            let ys = [pattern.height() - 1, 0, 0];
            let mut rows = vec![T::default(); ys.len() * pattern.width()];
            matcher.read_rows(*slot, &ys.map(|y| y as u32), &mut rows);
            assert_eq!(rows, ys.map(|y| pattern.row(y)).concat());
            let is_in_place = matcher.plain_rows(*slot).is_some();
            if matcher.profile() == Profile::Fast {
                assert!(is_in_place || self.is_segmented);
                self.plain_reads[usize::from(is_in_place)] += 1;
            } else {
                assert!(!is_in_place);
            }
            if let Some(plain) = matcher.plain_rows(*slot) {
                let rows = plain
                    .rows
                    .iter()
                    .map(|row| &plain.cells[row.index() * plain.width..][..plain.width]);
                assert!(rows.eq(pattern.view().rows()));
            }
            if group.is_some() {
                let all = twod_testkit::brute_force(std::slice::from_ref(pattern), text.view());
                expected.extend(all.iter().map(|found| (*slot, found.x(), found.y())));
            }
        }
        let (mut found, mut patterns_in) = (Vec::new(), [0; 3]);
        for group in (0..matcher.group_bound() as u32).map(GroupId::new) {
            let members = || self.live.iter().filter(|(_, of, _)| *of == Some(group));
            let tallest = members().map(|(.., pattern)| pattern.height()).max();
            assert_eq!(
                matcher.group_shape(group).map(|shape| shape.max_height),
                tallest
            );
            let before = found.len();
            matcher.search_block(
                group,
                text.view(),
                text.height(),
                &mut self.scratch,
                &mut |slot, x, y| found.push((slot, x, y)),
            );
            if let Some(case) = matcher.case(group) {
                self.found_by[case as usize] += found.len() - before;
                patterns_in[case as usize] += members().count();
            }
        }
        assert_eq!(CASES.map(|case| matcher.patterns_in(case)), patterns_in);
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!(found, expected);
        found.len()
    }
}

fn noise(rng: &mut twod_testkit::Rng, width: usize, height: usize) -> Grid<u8> {
    Grid::from_fn(width, height, |_, _| rng.u8(..))
}
