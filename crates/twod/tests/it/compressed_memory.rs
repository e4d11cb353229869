//! What searches of run-length and LZ78 grids take from the heap, by a counting allocator.

use allocation_counter::{AllocationInfo, measure};
use twod::{Builder, Dictionary, Engine, Grid, Lz78Grid, Profile, RunGrid};
use twod_testkit::{Rng, Texture, crop};

use crate::compressed::long_runs;

const PROFILES: [Profile; 2] = [Profile::Fast, Profile::Small];

/// A dictionary with its linear engines built, which any search may otherwise do.
fn built(builder: Builder, patterns: &[Grid<u8>]) -> Dictionary<u8> {
    let dictionary = builder.build(patterns).unwrap();
    dictionary.build_engines();
    dictionary
}

/// The heap that `search` takes. Checks that the dictionary reports what it keeps of that.
#[track_caller]
fn weigh(dictionary: &Dictionary<u8>, search: impl FnOnce()) -> AllocationInfo {
    let before = dictionary.heap_bytes();
    let heap = measure(search);
    assert_eq!(
        dictionary.heap_bytes() - before,
        heap.bytes_current as usize
    );
    heap
}

/// Each row repeats a random word of `period` cells.
fn periodic_rows(rng: &mut Rng, period: usize, width: usize, height: usize) -> Grid<u8> {
    let words = Grid::from_fn(period, height, |_, _| rng.u8(..));
    Grid::from_fn(width, height, |x, y| words.row(y)[x % period])
}

fn runs(text: &Grid<u8>) -> RunGrid<u8> {
    RunGrid::from_view(text.view()).unwrap()
}

#[test]
fn a_search_over_runs_keeps_a_few_words_a_pattern_and_few_plans() {
    let rng = &mut Rng::with_seed(0);
    // Many colours keep the anchors rare, so that the default engine searches the runs too.
    let colours = Grid::from_fn(100, 100, |_, _| rng.u8(..));
    let text = Grid::from_fn(4000, 100, |x, y| colours.row(y)[x / 40]);
    let patterns: Vec<_> = (0..200).map(|_| crop(rng, text.view(), 200, 24)).collect();
    let runs = runs(&text);
    for profile in PROFILES {
        // All the plans of the linear engine would take 5 MB.
        for (engine, most) in [(Engine::Auto, 100_000), (Engine::Linear, 2_500_000)] {
            let dictionary = built(Builder::new().profile(profile).engine(engine), &patterns);
            let expected: Vec<_> = dictionary.find_iter(text.view()).collect();
            let heap = weigh(&dictionary, || {
                let found = dictionary.search().find_iter_runs(&runs);
                assert!(!found.decodes_rows() && found.eq(expected.iter().copied()));
            });
            assert!((1..70 * 200).contains(&heap.bytes_current), "{heap:?}");
            assert!(heap.bytes_max < most, "{engine:?}: {heap:?}");
        }
    }
}

#[test]
fn a_search_in_place_keeps_nothing() {
    let rng = &mut Rng::with_seed(0);
    let text = periodic_rows(rng, 13, 200, 1000);
    let patterns: Vec<_> = (0..100).map(|_| crop(rng, text.view(), 64, 64)).collect();
    let phrases = Lz78Grid::from_view(text.view()).unwrap();
    for profile in PROFILES {
        let dictionary = built(Builder::new().profile(profile), &patterns);
        let expected = dictionary.count(text.view());
        let heap = weigh(&dictionary, || {
            let found = dictionary.search().find_iter_lz78(&phrases);
            assert!(!found.decodes_rows() && found.count() as u64 == expected);
        });
        assert_eq!(heap.bytes_current, 0);
        // One decoded block would take 30,000 bytes more.
        assert!(heap.bytes_max < 40_000, "{heap:?}");
    }
}

#[test]
fn nothing_is_kept_when_rows_are_decoded() {
    let rng = &mut Rng::with_seed(0);
    let short = long_runs(rng, Texture::Noise, 100, 1);
    let long = long_runs(rng, Texture::Noise, 100, 20);
    // Short runs show at once that decoding is faster. Long ones show it by their many candidates.
    for (text, reads_patterns) in [(short, false), (long, true)] {
        let patterns: Vec<_> = (0..300).map(|_| crop(rng, text.view(), 30, 30)).collect();
        let (runs, phrases) = (runs(&text), Lz78Grid::from_view(text.view()).unwrap());
        for profile in PROFILES {
            let dictionary = built(Builder::new().profile(profile), &patterns);
            let search = dictionary.search();
            let [first, second] = [(); 2].map(|()| {
                weigh(&dictionary, || {
                    assert!(search.find_iter_runs(&runs).decodes_rows());
                    assert!(search.find_iter_lz78(&phrases).decodes_rows());
                })
            });
            assert_eq!((first.bytes_current, second.bytes_current), (0, 0));
            assert_eq!(first.count_total > second.count_total, reads_patterns);
        }
    }
}

#[test]
fn runs_are_tried_again_on_a_sparser_text_and_after_removals() {
    let edges = |run: usize| runs(&Grid::from_fn(4000, 4, |x, _| (x / run % 2) as u8));
    let edge = |left: usize| Grid::from_fn(left + 1, 1, |x, _| u8::from(x == left));
    for is_by_removals in [false, true] {
        let mut dictionary = Builder::new().build_dynamic();
        let ids = dictionary.insert_many(&[1, 2, 3, 4, 5].map(edge)).unwrap();
        assert!(
            dictionary
                .search()
                .find_iter_runs(&edges(40))
                .decodes_rows()
        );
        let text = if is_by_removals {
            assert!(ids[1..].iter().all(|&id| dictionary.remove(id)));
            edges(40)
        } else {
            edges(400)
        };
        assert!(!dictionary.search().find_iter_runs(&text).decodes_rows());
    }
}

/// Reading a pattern back allocates, so the allocations show whether a search reads them all.
#[test]
fn a_search_after_an_update_allocates_no_more_for_more_patterns() {
    let blank = Grid::from_fn(1000, 20, |_, _| 0);
    let (runs, phrases) = (runs(&blank), Lz78Grid::from_view(blank.view()).unwrap());
    for profile in PROFILES {
        let [few, many] = [20, 1000].map(|count| {
            let rng = &mut Rng::with_seed(0);
            let mut pattern = |_| periodic_rows(rng, 4, 16, 16);
            let patterns: Vec<_> = (0..count).map(&mut pattern).collect();
            let mut dictionary = Builder::new().profile(profile).build_dynamic();
            let ids = dictionary.insert_many(&patterns).unwrap();
            let searched = |dictionary: &twod::DynamicDictionary<u8>| {
                let search = dictionary.search();
                measure(|| {
                    for found in [
                        search.find_iter_runs(&runs),
                        search.find_iter_lz78(&phrases),
                    ] {
                        assert!(!found.decodes_rows() && found.count() == 0);
                    }
                })
            };
            let first = searched(&dictionary);
            assert!(first.count_total > count as u64);
            dictionary.insert(&pattern(0)).unwrap();
            let after_insertion = searched(&dictionary).bytes_total;
            assert!(dictionary.remove(ids[3]));
            [after_insertion, searched(&dictionary).bytes_total]
        });
        assert_eq!(few, many);
    }
}
