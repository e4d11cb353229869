//! Search by comparing every cell at every position.

use twod_grid::{Grid, GridView, Match, PatternId, Region, Symbol};

/// Every exact occurrence, in order. A pattern's id is its index.
pub fn brute_force<T: Symbol>(patterns: &[Grid<T>], text: GridView<'_, T>) -> Vec<Match> {
    let mut found = Vec::new();
    for (id, pattern) in (0..).map(PatternId::new).zip(patterns) {
        let equal =
            placements(pattern.view(), text).filter(|&region| text.crop(region) == pattern.view());
        found.extend(equal.map(|region| Match::new(id, region)));
    }
    found.sort_unstable();
    found
}

/// Every place, in order, where at most `limit` cells of `pattern` differ from the text. Cells that
/// are `false` in `fixed` never differ.
pub fn brute_force_near<T: Symbol>(
    id: PatternId,
    pattern: GridView<'_, T>,
    fixed: Option<GridView<'_, bool>>,
    limit: u32,
    text: GridView<'_, T>,
) -> Vec<Match> {
    let near = |region: Region| {
        let window = text.crop(region);
        let cells = (0..pattern.height()).flat_map(|y| (0..pattern.width()).map(move |x| (x, y)));
        let differing = cells
            .filter(|&(x, y)| {
                fixed.is_none_or(|fixed| fixed.row(y)[x]) && pattern.row(y)[x] != window.row(y)[x]
            })
            .take(limit as usize + 1)
            .count() as u32;
        (differing <= limit).then(|| Match::new(id, region).with_mismatches(differing))
    };
    placements(pattern, text).filter_map(near).collect()
}

fn placements<T: Symbol>(
    pattern: GridView<'_, T>,
    text: GridView<'_, T>,
) -> impl Iterator<Item = Region> {
    let (width, height) = (pattern.width(), pattern.height());
    let columns = (text.width() + 1).saturating_sub(width);
    let rows = (text.height() + 1).saturating_sub(height);
    (0..rows).flat_map(move |y| (0..columns).map(move |x| Region::new(x, y, width, height)))
}
