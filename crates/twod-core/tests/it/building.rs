//! The split into cases, reading patterns back, and refusals.

use twod_core::scan::{RowSlab, RowTable};
use twod_core::{Case, Matcher, Overrides, Pattern, Profile, RowId, Scratch, Slot, StaticMatcher};
use twod_grid::Grid;
use twod_testkit::Rng;

use crate::support::{CASES, PROFILES, build, forcing, noise, repeating, search};

#[test]
fn the_split_follows_the_period_and_the_number_of_patterns() {
    let split = |patterns: &[Grid<u8>]| {
        let matcher = build(Profile::Fast, patterns, Overrides::default());
        CASES.map(|case| matcher.patterns_in(case))
    };
    let (periodic, other) = (repeating(&["ab", "c"], 8), repeating(&["ab", "abc"], 8));
    assert_eq!(split(&vec![periodic.clone(); 50]), [50, 0, 0]);
    assert_eq!(split(&vec![other.clone(); 7]), [0, 7, 0]);
    assert_eq!(split(&[vec![other; 8], vec![periodic]].concat()), [1, 0, 8]);
    let tall = repeating(&["ab"; 40], 8);
    assert_eq!(split(&vec![tall; 50]), [50, 0, 0]);
    let flat_of_every_height: Vec<_> = (1..=17)
        .map(|height| repeating(&vec!["a"; height], 4))
        .collect();
    assert_eq!(split(&flat_of_every_height[..16]), [16, 0, 0]);
    assert_eq!(split(&flat_of_every_height), [0, 0, 17]);
}

#[test]
fn patterns_are_read_back() {
    for (seed, profile) in (0..60).zip(PROFILES.into_iter().cycle()) {
        let patterns = twod_testkit::Case::<u64>::random(seed, 30).patterns;
        let matcher = build(profile, &patterns, Overrides::default());
        assert_eq!(
            (matcher.len(), matcher.profile()),
            (patterns.len(), profile)
        );
        for (slot, pattern) in (0..).map(Slot::new).zip(&patterns) {
            assert_eq!(&matcher.pattern(slot), pattern);
            assert_eq!(matcher.size(slot), (pattern.width(), pattern.height()));
            assert!(matcher.may_equal(slot, pattern.view()));
            let mut other = pattern.clone();
            other.row_mut(pattern.height() - 1)[0] ^= 1 << 63;
            assert!(!matcher.may_equal(slot, other.view()));
            let mut names = Vec::new();
            matcher.row_names(slot, &mut names);
            assert_eq!(names.len(), pattern.height());
            for (y, name) in names.iter().enumerate() {
                assert!(name.index() < matcher.row_bound(slot));
                assert_eq!(*name == names[0], pattern.row(y) == pattern.row(0));
                let from = y % pattern.width();
                let mut cells = vec![0; pattern.width() - from];
                matcher.read_row(slot, y, from, &mut cells);
                assert_eq!(cells, pattern.row(y)[from..]);
            }
            let ys: Vec<u32> = (0..pattern.height() as u32).rev().collect();
            let mut cells = vec![0; pattern.cells().len()];
            matcher.read_rows(slot, &ys, &mut cells);
            assert!(
                cells
                    .chunks(pattern.width())
                    .eq(pattern.view().rows().rev())
            );
            let plain = matcher.plain_rows(slot).map(|plain| {
                let slab = RowSlab::new(plain.cells, plain.width);
                Grid::from_rows(plain.rows.iter().map(|&row| slab.row(row))).unwrap()
            });
            assert_eq!(
                plain.as_ref(),
                (profile == Profile::Fast).then_some(pattern)
            );
        }
    }
}

#[test]
fn equal_rows_share_a_name_after_the_table_of_names_has_grown() {
    let rows = noise(&mut Rng::with_seed(1), 8, 30_000);
    let matcher = build(
        Profile::Fast,
        &[rows.clone(), rows.clone()],
        forcing(Case::IIb),
    );
    assert_eq!(matcher.row_bound(Slot::new(0)), 30_000);
    assert_eq!(matcher.pattern(Slot::new(1)), rows);
}

#[test]
fn forced_collisions_reach_the_short_fingerprints() {
    let overrides = Overrides {
        fingerprint_bits: Some(0),
        ..Overrides::default()
    };
    let matcher = build(Profile::Small, &[repeating(&["abc"], 5)], overrides);
    assert!(matcher.may_equal(Slot::new(0), repeating(&["x"], 5).view()));
}

#[test]
fn a_stored_pattern_is_read_back_but_never_found() {
    let grid = repeating(&["abc", "de"], 6);
    for profile in PROFILES {
        let patterns = [Pattern::stored(grid.view()), Pattern::searched(grid.view())];
        let matcher = StaticMatcher::new(profile, &patterns).unwrap();
        assert_eq!(
            (matcher.group(Slot::new(0)), matcher.patterns_in(Case::IIa)),
            (None, 1)
        );
        assert_eq!(matcher.pattern(Slot::new(0)), grid);
        let found = search(&matcher, grid.view(), 1, &mut Scratch::default());
        assert_eq!(
            found
                .iter()
                .map(|found| found.pattern().index())
                .collect::<Vec<_>>(),
            [1]
        );
    }
}

#[test]
fn no_patterns_make_an_empty_matcher() {
    let matcher = StaticMatcher::<u8>::new(Profile::Small, &[]).unwrap();
    assert!(matcher.is_empty());
    assert_eq!((matcher.group_bound(), matcher.heap_bytes()), (0, 0));
}

#[test]
fn empty_and_oversized_patterns_are_refused_before_memory_is_taken() {
    let grids = [(1, 1), (3, 0), (1000, 1000), (1, 999_999)]
        .map(|(width, height)| Grid::from_fn(width, height, |_, _| 0u8));
    let [tiny, empty, large, tall] = grids.each_ref().map(|grid| Pattern::searched(grid.view()));
    let refusals = [
        (vec![tiny, empty], 1, "pattern 1 is empty: its size is 3x0"),
        (
            vec![large; 1001],
            1000,
            "to 1001000000 cells, and the limit is 1000000000",
        ),
        (
            vec![tall; 251],
            250,
            "to 251000000, and the limit is 250000000",
        ),
    ];
    for (patterns, index, message) in refusals {
        let mut error = None;
        let heap = allocation_counter::measure(|| {
            error = StaticMatcher::new(Profile::Fast, &patterns).err()
        });
        let error = error.unwrap();
        assert_eq!((error.pattern_index(), heap.bytes_total), (index, 0));
        assert!(error.to_string().ends_with(message), "{error}");
    }
}

#[test]
fn a_row_table_keeps_its_size_while_rows_come_and_go() {
    let rows = noise(&mut Rng::with_seed(1), 8, 5000);
    let row = |name: RowId| rows.row(name.index());
    let mut table = RowTable::new(8, 0, u64::BITS);
    for index in 0..5000 {
        let name = RowId::new(index);
        assert_eq!(table.insert(row(name), name, row), name);
        if let Some(old) = index.checked_sub(100).map(RowId::new) {
            assert_eq!(table.insert(row(old), name, row), old);
            table.remove(old, row(old));
        }
    }
    assert!(table.heap_bytes() < 4000, "{} bytes", table.heap_bytes());
    assert_eq!(table.insert(rows.row(0), RowId::new(7), row), RowId::new(7));
}
