//! Patterns that come and go.

use twod::{Builder, Dictionary, DynamicDictionary, Grid, Pattern, PatternId, Profile, Symmetries};
use twod_testkit::{Rng, Texture, alphabet, crop, mask};

use crate::judge::builders;

fn noise_and_crops(count: usize, side: usize) -> (Grid<u8>, Vec<Grid<u8>>) {
    let rng = &mut Rng::with_seed(9);
    let letters = alphabet::<u8>(rng, 256);
    let text = Texture::Noise.grid(rng, &letters, 300, 300);
    let crops = (0..count)
        .map(|_| crop(rng, text.view(), side, side))
        .collect();
    (text, crops)
}

#[test]
fn patterns_that_shared_a_lattice_outlive_the_one_that_opened_it() {
    let (text, large) = noise_and_crops(20, 40);
    let mut dictionary = DynamicDictionary::new();
    let opener = dictionary.insert(&noise_and_crops(1, 16).1[0]).unwrap();
    dictionary.insert_many(&large).unwrap();
    let shared = dictionary.memory_usage().part("filter").unwrap().bytes();
    dictionary.remove(opener);
    assert!(
        dictionary.memory_usage().part("filter").unwrap().bytes() > shared,
        "a sparser lattice takes more grams"
    );
    assert_eq!(dictionary.count(text.view()), 20);
}

#[test]
fn removing_most_patterns_gives_their_memory_back_and_keeps_the_ids() {
    let (text, crops) = noise_and_crops(2000, 8);
    let mut dictionary = DynamicDictionary::new();
    let ids = dictionary.insert_many(&crops).unwrap();
    let kept: Vec<PatternId> = ids.iter().copied().step_by(20).collect();
    ids.iter()
        .filter(|id| !kept.contains(id))
        .for_each(|&id| assert!(dictionary.remove(id)));

    let mut found: Vec<_> = dictionary
        .find_iter(text.view())
        .map(|found| found.pattern())
        .collect();
    found.sort_unstable();
    assert_eq!(found, kept);
    let fixed = Dictionary::new(crops.iter().step_by(20)).unwrap();
    assert!(
        dictionary.heap_bytes() <= 2 * fixed.heap_bytes(),
        "{}\n{}",
        dictionary.memory_usage(),
        fixed.memory_usage()
    );
    assert_eq!(dictionary.insert(&crops[0]).unwrap().index(), 2000);
}

/// Too many forms stay for the dictionary to be built again, so its slots are moved one by one.
#[test]
fn a_large_dictionary_moves_patterns_into_vacant_slots() {
    let (text, crops) = noise_and_crops(2400, 6);
    let fixed = mask(&mut Rng::with_seed(1), 6, 6);
    // Every seventh pattern is masked, and every fifth is equal to an earlier one.
    let pattern = |at: usize| match if at % 5 == 4 { at - 3 } else { at } {
        at if at % 7 == 0 => Pattern::masked(crops[at].view(), fixed.view()),
        at => Pattern::from(&crops[at]),
    };
    for profile in [Profile::Fast, Profile::Small] {
        let builder = Builder::new()
            .profile(profile)
            .symmetries(Symmetries::Flips);
        let mut dictionary = builder.build_dynamic();
        let ids = dictionary
            .insert_many((0..crops.len()).map(pattern))
            .unwrap();
        let id_bytes = |of: &DynamicDictionary<u8>| of.memory_usage().part("ids").unwrap().bytes();
        let before = id_bytes(&dictionary);
        let first_kept = 2000;
        assert!(ids[..first_kept].iter().all(|&id| dictionary.remove(id)));
        assert!(
            id_bytes(&dictionary) < before / 3,
            "{}",
            dictionary.memory_usage()
        );

        // A moved pattern is still found, read back, known as a duplicate and removed by its id.
        let again = dictionary.insert(pattern(2399)).unwrap();
        assert!(dictionary.remove(ids[2399]));
        let kept: Vec<_> = (first_kept..2400).map(pattern).collect();
        let expected = builder.build(&kept).unwrap();
        let renumbered = |id: PatternId| {
            if id == again {
                399
            } else {
                id.index() - first_kept
            }
        };
        let mut found: Vec<_> = (dictionary.find_iter(text.view()))
            .map(|one| one.with_pattern(PatternId::new(renumbered(one.pattern()) as u64)))
            .collect();
        found.sort_unstable();
        assert!(found.len() >= kept.len() && expected.find_iter(text.view()).eq(found));
        for id in dictionary.ids() {
            let own = PatternId::new(renumbered(id) as u64);
            assert_eq!(
                (dictionary.pattern(id), dictionary.mask(id)),
                (expected.pattern(own), expected.mask(own))
            );
        }
        assert!(dictionary.ids().all(|id| dictionary.remove(id)));
        assert_eq!(dictionary.count(text.view()), 0);
    }
}

#[test]
fn cycles_of_updates_do_not_grow_the_heap() {
    let (_, crops) = noise_and_crops(500, 12);
    for builder in builders().step_by(2) {
        let mut dictionary = builder.build_dynamic();
        let mut live =
            std::collections::VecDeque::from(dictionary.insert_many(&crops[..50]).unwrap());
        let mut peak_of = |cycles: usize| {
            let heaps = crops.iter().cycle().take(cycles).map(|cells| {
                live.push_back(dictionary.insert(cells).unwrap());
                dictionary.remove(live.pop_front().unwrap());
                dictionary.heap_bytes()
            });
            heaps.max().unwrap()
        };
        let (early, late) = (peak_of(1000), peak_of(2000));
        assert!(late <= early * 11 / 10, "{early} then {late}");
    }
}

#[test]
fn a_refused_batch_changes_nothing() {
    let (good, empty) = (
        Grid::from_rows([b"a"]).unwrap(),
        Grid::new(Vec::new(), 0, 0).unwrap(),
    );
    let mut dictionary = Builder::new().build_dynamic();
    assert_eq!(
        dictionary
            .insert_many([&good, &empty])
            .unwrap_err()
            .pattern_index(),
        Some(1)
    );
    assert_eq!(
        dictionary.insert(&empty).unwrap_err().to_string(),
        "pattern refused: it is empty (0x0)"
    );
    assert!(dictionary.is_empty() && !dictionary.is_match(good.view()));
    assert_eq!(dictionary.insert(&good).unwrap().index(), 0);
}
