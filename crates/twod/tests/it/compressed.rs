//! Searches of run-length and LZ78 grids against the search of their cells.

use std::collections::BTreeMap;

use twod::{
    Builder, Dictionary, DynamicDictionary, Engine, Grid, Lz78Grid, Pattern, Profile, Region,
    RunGrid, Search, Symmetries,
};
use twod_testkit::{Case, Rng, Texture, brute_force, crop};

/// Checks all four calls. Returns whether rows were decoded, for runs and for LZ78.
#[track_caller]
fn check(search: Search<'_, u8>, text: &Grid<u8>, seed: u64) -> [bool; 2] {
    let expected: Vec<_> = search.find_iter(text.view()).collect();
    let (runs, phrases) = (
        RunGrid::from_view(text.view()).unwrap(),
        Lz78Grid::from_view(text.view()).unwrap(),
    );
    let counts = [search.count_runs(&runs), search.count_lz78(&phrases)];
    assert_eq!(counts, [expected.len() as u64; 2], "seed {seed}");
    let rest = [
        search.find_iter_runs(&runs),
        search.find_iter_lz78(&phrases),
    ]
    .map(|found| found.skip(1).count());
    assert_eq!(rest, [expected.len().saturating_sub(1); 2], "seed {seed}");
    [
        search.find_iter_runs(&runs),
        search.find_iter_lz78(&phrases),
    ]
    .map(|found| {
        let decodes = found.decodes_rows();
        assert!(found.eq(expected.iter().copied()), "seed {seed}");
        decodes
    })
}

/// Short runs, long runs, or patterns whose rows and columns are all periodic.
fn sample(seed: u64) -> Case<u8> {
    let rng = &mut Rng::with_seed(seed);
    let tile = Texture::Noise.grid(rng, &[0, 1], 3, 2);
    let mut text = match seed % 3 {
        0 => return Case::random(seed, 40),
        1 => Grid::from_fn(300, 40, |x, y| u8::from(x / 9 % 11 == y / 5)),
        _ => Grid::from_fn(50, 40, |x, y| tile.row(y % 2)[x % 3]),
    };
    let patterns = (0..3).map(|_| crop(rng, text.view(), 12, 12)).collect();
    text.row_mut(rng.usize(..40))[rng.usize(..50)] = 2;
    Case { patterns, text }
}

#[test]
fn every_option_gives_the_matches_of_the_cells_by_every_way() {
    let mut ways = [[0; 2]; 2];
    for seed in 0..240 {
        let (rng, case) = (&mut Rng::with_seed(!seed), sample(seed));
        let builder = Builder::new()
            .symmetries([Symmetries::None, Symmetries::All][rng.usize(..2)])
            .engine([Engine::Auto, Engine::Linear][rng.usize(..2)])
            .profile(if rng.u8(..6) == 0 {
                Profile::Small
            } else {
                Profile::Fast
            })
            .mismatches(u32::from(rng.u8(..8) == 0));
        let dictionary = builder.build(&case.patterns).unwrap();
        let mut search = dictionary
            .search()
            .overlapping(rng.bool())
            .parallel(rng.bool());
        if rng.bool() {
            search = search.region(Region::new(
                rng.usize(..12),
                rng.usize(..12),
                rng.usize(..200),
                rng.usize(..60),
            ));
        }
        for (ways, decodes) in ways.iter_mut().zip(check(search, &case.text, seed)) {
            ways[usize::from(decodes)] += 1;
        }
    }
    assert!(
        ways.as_flattened().iter().all(|&cases| cases >= 30),
        "{ways:?}"
    );
}

#[test]
fn wildcards_go_through_decoded_rows_over_many_bands() {
    let text = Grid::from_fn(30, 1500, |x, y| u8::from((x + y) % 29 == 0));
    let (cells, fixed) = (
        Grid::from_rows([[1, 7, 0]]).unwrap(),
        Grid::from_rows([[true, false, true]]).unwrap(),
    );
    let dictionary = Dictionary::new([Pattern::masked(cells.view(), fixed.view())]).unwrap();
    assert!(dictionary.count(text.view()) > 1000);
    assert_eq!(check(dictionary.search(), &text, 0), [true, true]);
}

#[test]
fn a_changed_dictionary_is_searched_as_it_is_now() {
    let text = Grid::from_fn(2000, 6, |x, y| u8::from(x > 100 && y % 3 == 0));
    let stripes = |word: [u8; 2]| Grid::from_fn(8, 2, |_, y| word[y]);
    let mut dictionary = DynamicDictionary::new();
    let first = dictionary.insert(&stripes([0, 1])).unwrap();
    assert_eq!(check(dictionary.search(), &text, 0), [false, false]);
    dictionary.insert(&stripes([0, 0])).unwrap();
    assert_eq!(check(dictionary.search(), &text, 1), [false, false]);
    dictionary.remove(first);
    assert_eq!(check(dictionary.search(), &text, 2), [false, false]);
    // It takes the first slot, but its matches come after those of the older equal pattern.
    dictionary.insert(&stripes([0, 0])).unwrap();
    assert_eq!(check(dictionary.search(), &text, 3), [false, false]);
}

#[test]
fn a_huge_blank_field_is_counted_and_cropped_without_its_matches() {
    let mut field = RunGrid::<u8>::builder(10_000_000).unwrap();
    field.push_flat_rows(0, 100_000).unwrap();
    let field = field.finish().unwrap();
    let dictionary = Dictionary::new([&Grid::from_fn(2, 2, |_, _| 0)]).unwrap();
    assert_eq!(dictionary.search().count_runs(&field), 9_999_999 * 99_999);
    let corner = dictionary
        .search()
        .region(Region::new(9_999_998, 99_998, 9, 9));
    assert!(
        corner
            .find_iter_runs(&field)
            .map(|found| (found.x(), found.y()))
            .eq([(9_999_998, 99_998)])
    );
}

#[test]
fn the_linear_engine_searches_runs_however_short() {
    let text = Grid::from_fn(90, 90, |x, y| u8::from((x + 2 * y) % 5 < 2));
    let pattern = text.view().crop(Region::new(0, 0, 25, 25));
    for (engine, decodes) in [(Engine::Auto, true), (Engine::Linear, false)] {
        let dictionary = Builder::new().engine(engine).build([pattern]).unwrap();
        assert_eq!(check(dictionary.search(), &text, 0)[0], decodes);
    }
}

/// Noise whose cells are `scale` columns wide, so that its runs are long enough to be searched.
pub(crate) fn long_runs(rng: &mut Rng, texture: Texture, size: usize, scale: usize) -> Grid<u8> {
    let cells = texture.grid(rng, &[0, 1], size, size);
    Grid::from_fn(size * scale, size, |x, y| cells.row(y)[x / scale])
}

#[test]
fn searches_between_updates_match_brute_force() {
    let (mut over_runs, mut in_place) = (0, 0);
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let texture = [Texture::Noise, Texture::Tiled, Texture::PeriodicRows][seed as usize % 3];
        let is_periodic = seed % 3 == 2;
        let text = long_runs(rng, texture, 24, if is_periodic { 2 } else { 12 });
        let mut dictionary = Builder::new()
            .profile([Profile::Fast, Profile::Small][seed as usize / 3 % 2])
            .engine([Engine::Linear, Engine::Auto][seed as usize / 6 % 2])
            .build_dynamic();
        let mut live = BTreeMap::new();
        // The dictionary grows and shrinks past the sizes at which its tables change.
        for target in [1, 5, 8, 90, 70, 80, 7, 3, 0, 2] {
            while live.len() < target {
                let width = if is_periodic { 40 } else { rng.usize(8..50) };
                let height = rng.usize(1..6);
                let mut pattern = crop(rng, text.view(), width, height);
                if !is_periodic && rng.u8(..4) == 0 {
                    pattern.row_mut(rng.usize(..height))[rng.usize(..width)] ^= 1;
                }
                live.insert(dictionary.insert(&pattern).unwrap(), pattern);
            }
            while live.len() > target {
                let id = *live.keys().nth(rng.usize(..live.len())).unwrap();
                assert!(live.remove(&id).is_some() && dictionary.remove(id));
            }
            let (ids, patterns): (Vec<_>, Vec<_>) = live.clone().into_iter().unzip();
            let expected = brute_force(&patterns, text.view()).into_iter();
            let expected = expected.map(|found| found.with_pattern(ids[found.pattern().index()]));
            assert!(
                dictionary.find_iter(text.view()).eq(expected),
                "seed {seed}"
            );
            let [runs, phrases] = check(dictionary.search(), &text, seed);
            over_runs += usize::from(!runs && target > 0);
            in_place += usize::from(!phrases && target > 0);
        }
    }
    assert!(over_runs > 120 && in_place > 20, "{over_runs}, {in_place}");
}

#[test]
fn a_pattern_that_moves_to_a_vacant_slot_is_still_found_in_runs() {
    let rng = &mut Rng::with_seed(0);
    let text = Grid::from_fn(200, 200, |_, _| rng.u8(..));
    let patterns: Vec<_> = (0..2000).map(|_| crop(rng, text.view(), 4, 2)).collect();
    let mut dictionary = Builder::new().engine(Engine::Linear).build_dynamic();
    let ids = dictionary.insert_many(&patterns).unwrap();
    assert!(!check(dictionary.search(), &text, 0)[0]);
    let anchor_bytes = |dictionary: &DynamicDictionary<u8>| {
        let usage = dictionary.memory_usage();
        usage.part("compressed").unwrap().bytes()
    };
    // The first slots fall vacant, and the dictionary stays too large to be built again.
    assert!(ids[..900].iter().all(|&id| dictionary.remove(id)));
    assert!(anchor_bytes(&dictionary) > 0);
    assert!(dictionary.count(text.view()) >= 1100);
    assert!(!check(dictionary.search(), &text, 1)[0]);
}

#[test]
fn runs_are_searched_again_once_the_last_masked_pattern_has_gone() {
    let text = Grid::from_fn(2000, 4, |x, _| u8::from(x == 700));
    let dot = Grid::from_rows([[0, 1, 0]]).unwrap();
    let fixed = Grid::from_rows([[true, true, false]]).unwrap();
    let mut dictionary = DynamicDictionary::new();
    dictionary.insert(&dot).unwrap();
    assert!(!check(dictionary.search(), &text, 0)[0]);
    let masked = Pattern::masked(dot.view(), fixed.view());
    let masked = dictionary.insert(masked).unwrap();
    dictionary
        .insert(&Grid::from_rows([[1, 0]]).unwrap())
        .unwrap();
    assert!(check(dictionary.search(), &text, 1)[0]);
    dictionary.remove(masked);
    assert!(!check(dictionary.search(), &text, 2)[0]);
}

#[test]
fn a_periodic_group_too_crowded_for_case_one_stays_in_place() {
    let rng = &mut Rng::with_seed(0);
    let colours: Vec<u8> = (0..300).map(|_| rng.u8(..2)).collect();
    let text = Grid::from_fn(70, 300, |x, y| colours[y] ^ u8::from(x > y % 90));
    let stripes = |at: usize| Grid::from_fn(4, 1 + at / 2, |_, y| colours[at + y]);
    let patterns: Vec<_> = (0..80).map(stripes).collect();
    let expected = brute_force(&patterns, text.view());
    for profile in [Profile::Fast, Profile::Small] {
        let fixed = Builder::new().profile(profile).build(&patterns).unwrap();
        let mut changing = Builder::new().profile(profile).build_dynamic();
        changing.insert_many(&patterns).unwrap();
        assert_eq!(fixed.patterns_in(twod::Case::IIb), 80);
        assert_eq!(changing.patterns_in(twod::Case::IIb), 80);
        for search in [fixed.search(), changing.search()] {
            assert!(search.find_iter(text.view()).eq(expected.iter().copied()));
            assert!(!check(search, &text, 0)[1]);
        }
    }
}
