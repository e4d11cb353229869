//! Patterns that come and go.

use std::collections::BTreeMap;

use twod::{Builder, Dictionary, DynamicDictionary, Grid, Pattern, PatternId, Symmetries};
use twod_testkit::{Case, Rng, Texture, alphabet, crop, mask};

use crate::judge::{assert_finds, builders, matches_of};

#[test]
fn any_sequence_of_updates_equals_brute_force() {
    for seed in 0..48 {
        let rng = &mut Rng::with_seed(seed);
        let Case { patterns, text } = Case::<u8>::random(seed, 36);
        let (mismatches, symmetries) = match seed / 4 % 4 {
            0 => (0, Symmetries::All),
            1 => (1, Symmetries::None),
            _ => (0, Symmetries::None),
        };
        let builder = builders().nth(seed as usize % 4).unwrap();
        let mut dictionary = builder
            .mismatches(mismatches)
            .symmetries(symmetries)
            .build_dynamic();
        let (mut live, mut last) = (BTreeMap::new(), None);
        for step in 0..60 {
            // The dictionary fills, empties and fills again.
            if live.is_empty() || rng.u8(..10) < [8, 1, 7][step / 20] {
                let cells = &patterns[rng.usize(..patterns.len())];
                let fixed = (rng.u8(..5) == 0).then(|| mask(rng, cells.width(), cells.height()));
                let id = dictionary
                    .insert(match &fixed {
                        Some(fixed) => Pattern::masked(cells.view(), fixed.view()),
                        None => cells.into(),
                    })
                    .unwrap();
                assert!(last.replace(id) < Some(id));
                live.insert(
                    id,
                    (
                        cells,
                        matches_of(
                            id,
                            (cells, fixed.as_ref()),
                            (mismatches, symmetries),
                            text.view(),
                        ),
                    ),
                );
            } else {
                let id = *live.keys().nth(rng.usize(..live.len())).unwrap();
                assert_eq!(
                    dictionary.pattern(id).as_ref(),
                    live.remove(&id).map(|(cells, _)| cells)
                );
                assert!(
                    dictionary.remove(id) && !dictionary.remove(id) && !dictionary.contains(id)
                );
                assert_eq!(dictionary.pattern(id), None);
            }
            if step % 6 == 5 {
                let mut expected: Vec<_> =
                    live.values().flat_map(|(_, found)| found.clone()).collect();
                expected.sort_unstable();
                assert_finds(
                    dictionary.search(),
                    text.view(),
                    &expected,
                    &format!("seed {seed}, step {step}"),
                );
                assert!(dictionary.ids().eq(live.keys().copied()));
            }
        }
    }
}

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
