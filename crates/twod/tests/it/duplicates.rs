//! Equal patterns, which are stored and searched once.

use allocation_counter::measure;
use twod::{
    Builder, Case, Dictionary, Grid, Lz78Grid, Match, Pattern, PatternId, RunGrid, Search,
    Symmetries, Transform,
};
use twod_testkit::{Rng, Texture, alphabet, crop, mask};

use crate::judge::{assert_finds, builders, matches_of};
use crate::overlap::greedy;

type Masked = (Grid<u8>, Option<Grid<bool>>);

fn lend((cells, fixed): &Masked) -> Pattern<'_, u8> {
    match fixed {
        Some(fixed) => Pattern::masked(cells.view(), fixed.view()),
        None => cells.into(),
    }
}

/// Checks every way of searching, and gives the number of compressed searches that decoded no rows.
fn check(search: Search<'_, u8>, text: &Grid<u8>, all: &[Match], context: &str) -> usize {
    let runs = RunGrid::from_view(text.view()).unwrap();
    let phrases = Lz78Grid::from_view(text.view()).unwrap();
    let mut direct = 0;
    for (search, expected) in [(search, all), (search.overlapping(false), &greedy(all))] {
        assert_finds(search, text.view(), expected, context);
        let compressed = || {
            [
                search.find_iter_runs(&runs),
                search.find_iter_lz78(&phrases),
            ]
        };
        for matches in compressed() {
            direct += usize::from(!matches.decodes_rows());
            assert!(matches.eq(expected.iter().copied()), "{context}");
        }
        // A count must also take in what is left of a place that was partly reported.
        for taken in [0, 1, 4] {
            fn rest(mut matches: impl Iterator<Item = Match>, taken: usize) -> usize {
                matches.by_ref().take(taken).count() + matches.count()
            }
            assert_eq!(rest(search.find_iter(text.view()), taken), expected.len());
            assert_eq!(
                compressed().map(|matches| rest(matches, taken)),
                [expected.len(); 2]
            );
        }
    }
    direct
}

#[test]
fn equal_patterns_and_transforms_are_each_reported() {
    let (mut direct, mut shared) = (0, 0);
    for (seed, builder) in (0..).zip((0..9).flat_map(|_| builders())) {
        let rng = &mut Rng::with_seed(seed);
        let letters = alphabet::<u8>(rng, 2);
        let text = match seed % 3 {
            0 => Grid::from_fn(60, 8, |x, y| letters[usize::from(x < 50 && y < 7)]),
            _ => Texture::Patchwork.grid(rng, &letters, 16, 14),
        };
        let symmetries = [Symmetries::None, Symmetries::Flips, Symmetries::All][rng.usize(..3)];
        let rule = (u32::from(seed % 7 == 1), symmetries);
        let builder = builder.mismatches(rule.0).symmetries(rule.1);
        let mut pool: Vec<Masked> = Vec::new();
        for _ in 0..2 {
            let height = rng.usize(2..5);
            let cells = crop(rng, text.view(), 4, height);
            if seed % 5 == 2 {
                let fixed = Some(mask(rng, 4, height));
                pool.push((
                    cells.clone(),
                    fixed.filter(|fixed| fixed.cells().contains(&false)),
                ));
            }
            pool.push((Transform::FlipVertical.apply(cells.view()), None));
            pool.push((cells, None));
        }
        let expected = |live: &[(PatternId, &Masked)]| {
            let of_one = |&(id, (cells, fixed)): &(_, &Masked)| {
                matches_of(id, (cells, fixed.as_ref()), rule, text.view())
            };
            let mut all: Vec<_> = live.iter().flat_map(of_one).collect();
            all.sort_unstable();
            all
        };
        let context = format!("seed {seed}");
        let picked: Vec<_> = (0..10).map(|_| &pool[rng.usize(..pool.len())]).collect();
        let patterns = || picked.iter().map(|&pattern| lend(pattern));

        let mut dynamic = builder.build_dynamic();
        let ids = dynamic.insert_many(patterns()).unwrap();
        let mut live: Vec<_> = ids.into_iter().zip(picked.iter().copied()).collect();
        let (fixed, all) = (builder.build(patterns()).unwrap(), expected(&live));
        direct += check(fixed.search(), &text, &all, &context);
        shared += all
            .windows(2)
            .filter(|pair| pair[0].region() == pair[1].region())
            .count();
        for &(id, (cells, mask)) in &live {
            assert_eq!(
                (fixed.pattern(id).as_ref(), &fixed.mask(id)),
                (Some(cells), mask)
            );
        }
        for _ in 0..3 {
            for _ in 0..4 {
                assert!(dynamic.remove(live.remove(rng.usize(..live.len())).0));
            }
            check(dynamic.search(), &text, &expected(&live), &context);
            for _ in 0..2 {
                let pattern = &pool[rng.usize(..pool.len())];
                live.push((dynamic.insert(lend(pattern)).unwrap(), pattern));
            }
        }
        check(
            dynamic.search().parallel(true),
            &text,
            &expected(&live),
            &context,
        );
        for &(id, (cells, mask)) in &live {
            assert_eq!(
                (dynamic.pattern(id).as_ref(), &dynamic.mask(id)),
                (Some(cells), mask)
            );
        }
    }
    assert!(direct > 10 && shared > 1000, "{direct}, {shared}");
}

#[test]
fn a_blank_sheet_takes_the_memory_and_time_of_one_tile() {
    const TILES: usize = 65_536;
    let (tile, text) = (
        Grid::from_fn(8, 8, |_, _| 0u8),
        Grid::from_fn(4096, 64, |_, _| 0u8),
    );
    let runs = RunGrid::from_view(text.view()).unwrap();
    let dictionary = Dictionary::new(std::iter::repeat_n(&tile, TILES)).unwrap();
    assert!(dictionary.heap_bytes() < 24 * TILES);
    assert_eq!(
        (dictionary.len(), dictionary.patterns_in(Case::I)),
        (TILES, TILES)
    );

    let search = dictionary.search();
    let heap = measure(|| {
        let found = search.find_iter(text.view()).nth(TILES + 2).unwrap();
        assert_eq!((found.x(), found.pattern().index()), (1, 2));
        let all = (4089 * 57 * TILES) as u64;
        assert_eq!(
            (search.count(text.view()), search.count_runs(&runs)),
            (all, all)
        );
        let apart = search.overlapping(false).find_iter(text.view());
        assert!(apart.map(|found| found.pattern().index()).eq([0; 512 * 8]));
    });
    assert!(heap.bytes_max < 24 << 20, "{heap:?}");
}

#[test]
fn removing_duplicates_gives_their_memory_back() {
    let tile = Grid::from_fn(8, 8, |x, y| (x + y) as u8);
    let mut dictionary = Builder::new().build_dynamic();
    let mut ids = dictionary
        .insert_many(std::iter::repeat_n(&tile, 20_000))
        .unwrap();
    let full = dictionary.heap_bytes();
    Rng::with_seed(1).shuffle(&mut ids);
    ids.drain(3..).for_each(|id| assert!(dictionary.remove(id)));
    assert!(dictionary.heap_bytes() < full / 20);
    ids.sort_unstable();
    assert!(
        dictionary
            .find_iter(tile.view())
            .map(|found| found.pattern())
            .eq(ids)
    );
}
