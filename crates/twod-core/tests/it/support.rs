//! Building, searching and comparing with brute force.

use twod_core::{
    Case, Counters, GroupId, Matcher, Overrides, Pattern, Profile, Scratch, Slot, StaticMatcher,
};
use twod_grid::{Grid, GridView, Match, PatternId, Region, Symbol};
use twod_testkit::{Rng, brute_force};

pub(crate) const PROFILES: [Profile; 2] = [Profile::Fast, Profile::Small];
pub(crate) const CASES: [Case; 3] = [Case::I, Case::IIa, Case::IIb];

pub(crate) fn forcing(case: Case) -> Overrides {
    Overrides {
        case: Some(case),
        ..Overrides::default()
    }
}

pub(crate) fn build<T: Symbol>(
    profile: Profile,
    patterns: &[Grid<T>],
    overrides: Overrides,
) -> StaticMatcher<T> {
    let patterns: Vec<_> = patterns
        .iter()
        .map(|pattern| Pattern::searched(pattern.view()))
        .collect();
    StaticMatcher::with_overrides(profile, &patterns, overrides).unwrap()
}

pub(crate) fn for_each_match<T: Symbol>(
    matcher: &StaticMatcher<T>,
    text: GridView<'_, T>,
    start_rows: usize,
    scratch: &mut Scratch,
    mut found: impl FnMut(Slot, usize, usize),
) {
    for group in (0..matcher.group_bound() as u32).map(GroupId::new) {
        matcher.search_block(group, text, start_rows, scratch, &mut found);
    }
}

/// The matches with `y < start_rows`, in order.
pub(crate) fn search<T: Symbol>(
    matcher: &StaticMatcher<T>,
    text: GridView<'_, T>,
    start_rows: usize,
    scratch: &mut Scratch,
) -> Vec<Match> {
    let mut found = Vec::new();
    for_each_match(matcher, text, start_rows, scratch, |slot, x, y| {
        let (width, height) = matcher.size(slot);
        found.push(Match::new(
            PatternId::new(slot.index() as _),
            Region::new(x, y, width, height),
        ));
    });
    found.sort_unstable();
    found
}

/// Checks that `case` takes all the patterns and equals brute force on both stores. Returns each
/// match's pattern, x and y, and the work on the `fast` store.
pub(crate) fn check<T: Symbol>(
    case: Case,
    patterns: &[Grid<T>],
    text: &Grid<T>,
) -> (Vec<[usize; 3]>, Counters) {
    let expected = brute_force(patterns, text.view());
    let [counters, _] = PROFILES.map(|profile| {
        let matcher = build(profile, patterns, forcing(case));
        assert_eq!(matcher.patterns_in(case), patterns.len());
        let mut scratch = Scratch::default();
        assert_eq!(
            search(&matcher, text.view(), usize::MAX, &mut scratch),
            expected,
            "{case:?}, {profile:?}"
        );
        scratch.counters()
    });
    let places = expected
        .iter()
        .map(|found| [found.pattern().index(), found.x(), found.y()]);
    (places.collect(), counters)
}

/// Each row repeats one of `words`.
pub(crate) fn repeating(words: &[&str], width: usize) -> Grid<u8> {
    Grid::from_fn(width, words.len(), |x, y| {
        words[y].as_bytes()[x % words[y].len()]
    })
}

pub(crate) fn noise(rng: &mut Rng, width: usize, height: usize) -> Grid<u8> {
    Grid::from_fn(width, height, |_, _| rng.u8(..))
}

pub(crate) fn cut<T: Symbol>(
    text: &Grid<T>,
    x: usize,
    y: usize,
    width: usize,
    height: usize,
) -> Grid<T> {
    text.view().crop(Region::new(x, y, width, height)).to_grid()
}
