//! What every search must give, and every way to ask for it.

use twod::{
    Builder, Engine, Grid, GridView, Match, PatternId, Profile, Search, Symbol, Symmetries,
};
use twod_testkit::brute_force_near;

/// Each profile with each engine.
pub(crate) fn builders() -> impl Iterator<Item = Builder> {
    [Profile::Fast, Profile::Small]
        .into_iter()
        .flat_map(|profile| {
            [Engine::Auto, Engine::Linear]
                .map(|engine| Builder::new().profile(profile).engine(engine))
        })
}

/// The matches of one pattern under each of its distinct transforms, unsorted.
pub(crate) fn matches_of<T: Symbol>(
    id: PatternId,
    (cells, fixed): (&Grid<T>, Option<&Grid<bool>>),
    (mismatches, symmetries): (u32, Symmetries),
    text: GridView<'_, T>,
) -> Vec<Match> {
    let blanked = Grid::from_fn(cells.width(), cells.height(), |x, y| {
        fixed
            .is_none_or(|fixed| fixed.row(y)[x])
            .then(|| cells.row(y)[x])
    });
    let (mut seen, mut found) = (Vec::new(), Vec::new());
    for &transform in symmetries.transforms() {
        let form = transform.apply(blanked.view());
        if !seen.contains(&form) {
            let (cells, fixed) = (
                form.view().map(Option::unwrap_or_default),
                form.view().map(|cell| cell.is_some()),
            );
            let near = brute_force_near(id, cells.view(), Some(fixed.view()), mismatches, text);
            found.extend(near.into_iter().map(|one| one.with_transform(transform)));
            seen.push(form);
        }
    }
    found
}

/// The matches from a scanner that is fed `text`.
pub(crate) fn scan<T: Symbol>(search: Search<'_, T>, text: GridView<'_, T>) -> Vec<Match> {
    let (mut scanner, mut found) = (search.scanner(text.width()), Vec::new());
    for row in text.rows() {
        found.extend(scanner.push_row(row).unwrap());
    }
    found.extend(scanner.finish());
    found
}

/// Checks every call that searches.
#[track_caller]
pub(crate) fn assert_finds<T: Symbol>(
    search: Search<'_, T>,
    text: GridView<'_, T>,
    expected: &[Match],
    context: &str,
) {
    assert!(
        search.find_iter(text).eq(expected.iter().copied()),
        "find_iter: {context}"
    );
    assert_eq!(
        search.count(text),
        expected.len() as u64,
        "count: {context}"
    );
    assert_eq!(
        search.is_match(text),
        !expected.is_empty(),
        "is_match: {context}"
    );
    let mut unordered = Vec::new();
    search.for_each(text, |found| unordered.push(found));
    unordered.sort_unstable();
    assert!(unordered == expected, "for_each: {context}");
    assert!(scan(search, text) == expected, "scanner: {context}");
}
