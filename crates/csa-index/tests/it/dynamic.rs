use std::collections::BTreeMap;

use csa_index::{DynamicIndex, StringId};
use fastrand::Rng;

use crate::{brute, texts};

type Model = BTreeMap<StringId, Vec<u64>>;

fn check_reads(rng: &mut Rng, index: &DynamicIndex<u64>, model: &Model) {
    assert_eq!(
        (index.len(), index.is_empty()),
        (model.len(), model.is_empty())
    );
    let ids: Vec<StringId> = index.ids().collect();
    assert!(ids.iter().eq(model.keys()));
    for (&id, string) in model {
        assert_eq!(index.string_len(id), Some(string.len()));
        assert_eq!(&index.extract(id, ..).unwrap(), string);
        let other = texts::pick(rng, &ids);
        let (a, b) = (
            rng.usize(..=string.len()),
            rng.usize(..=model[&other].len()),
        );
        assert_eq!(index.get(id, a), string.get(a).copied());
        let mut rest = vec![0; string.len() - a];
        index.extract_into(id, a, &mut rest).unwrap();
        assert_eq!(rest, string[a..]);
        let shared = brute::lcp(&string[a..], &model[&other][b..]);
        assert_eq!(index.lcp((id, a), (other, b)), Ok(shared));
        assert_eq!(index.lcp_up_to((id, a), (other, b), 3), Ok(shared.min(3)));
    }
}

fn check_search(index: &DynamicIndex<u64>, model: &Model, pattern: &[u64]) {
    let expected: Vec<(StringId, usize)> = (model.iter())
        .flat_map(|(&id, string)| {
            brute::locate(string, pattern)
                .into_iter()
                .map(move |at| (id, at))
        })
        .collect();
    assert_eq!(index.count(pattern), expected.len());
    if expected.len() < 200 {
        assert_eq!(brute::sorted(index.locate(pattern)), expected);
    }
}

/// Returns how many chunks it found.
fn check_matcher(
    rng: &mut Rng,
    index: &DynamicIndex<u64>,
    model: &Model,
    chunk_len: Option<usize>,
    query: &[u64],
) -> usize {
    let mut expected = vec![0; query.len()];
    for string in model.values() {
        for (best, len) in expected
            .iter_mut()
            .zip(brute::matching_statistics(string, query))
        {
            *best = len.max(*best);
        }
    }
    assert_eq!(index.matching_statistics(query), expected);
    let (mut matcher, mut chunks) = (index.matcher(), 0);
    query
        .iter()
        .take(5)
        .for_each(|&symbol| matcher.push_front(symbol));
    matcher.clear();
    for (start, &len) in expected.iter().enumerate().rev() {
        let rest = &query[start..];
        matcher.push_front(rest[0]);
        let chunk = matcher.chunk();
        let has_chunk = |len| {
            model
                .values()
                .any(|string| brute::starts_with_chunk(string, len, rest))
        };
        assert_eq!(chunk.is_some(), chunk_len.is_some_and(has_chunk));
        if let Some(((id, chunk), chunk_len)) = chunk.zip(chunk_len) {
            assert_eq!(
                model[&id][chunk * chunk_len..][..chunk_len],
                rest[..chunk_len]
            );
            chunks += 1;
        }
        if rng.u8(..30) == 0 {
            let shared = matcher
                .position()
                .map(|(id, at)| brute::lcp(&model[&id][at..], rest));
            assert_eq!(shared, (len > 0).then_some(len));
        }
    }
    chunks
}

#[test]
fn any_sequence_of_updates_equals_brute_force() {
    let (mut chunks, mut emptied) = (0, 0);
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let alphabet = texts::alphabet(rng);
        // Strings are cut from one source, so they overlap, repeat, and outlive each other's copies.
        let source = texts::text(rng, &alphabet, 400);
        let longest = texts::pick(rng, &[2, 20, 180]);
        let (builder, chunk_len) = texts::options(rng);
        println!("seed {seed}: {builder:?}");
        let mut index = builder.build_dynamic().unwrap();
        let (mut model, mut removed) = (Model::new(), Vec::new());
        for round in 0..160 {
            let ids: Vec<StringId> = model.keys().copied().collect();
            let growing = round % 80 < 25;
            if !ids.is_empty() && rng.u8(..10) < if growing { 2 } else { 9 } {
                let id = texts::pick(rng, &ids);
                assert!(index.remove(id));
                model.remove(&id);
                removed.push(id);
                emptied += usize::from(model.is_empty());
            } else if rng.u8(..6) == 0 {
                let strings: Vec<Vec<u64>> = (0..rng.u8(..9))
                    .map(|_| texts::near_miss(rng, &source, 1, longest))
                    .collect();
                model.extend(
                    index
                        .insert_many(&strings)
                        .unwrap()
                        .into_iter()
                        .zip(strings),
                );
            } else {
                let string = match ids.last() {
                    Some(id) if rng.u8(..5) == 0 => model[id].clone(),
                    _ => texts::near_miss(rng, &source, 1, longest),
                };
                model.insert(index.insert(&string).unwrap(), string);
            }
            assert!(removed.iter().all(|&id| !index.contains(id)));
            check_search(&index, &model, &texts::near_miss(rng, &source, 1, 8));
            if round % 8 == 0 {
                check_reads(rng, &index, &model);
                let query = texts::near_miss(rng, &source, 2, 120);
                chunks += check_matcher(rng, &index, &model, chunk_len, &query);
            }
        }
    }
    assert!(chunks > 1000 && emptied > 20);
}

#[test]
fn no_match_spans_two_strings() {
    let mut index = DynamicIndex::<u8>::new();
    let ids = index.insert_many(&["ab", "cd", "ab", "cd"]).unwrap();
    assert_eq!(index.count(b"bc"), 0);
    assert_eq!(index.lcp((ids[0], 0), (ids[2], 0)), Ok(2));
    assert_eq!(index.matching_statistics(b"abcd"), [2, 1, 2, 1]);
}

#[test]
fn a_chunk_is_named_by_its_last_live_copy() {
    let mut index = DynamicIndex::<u8>::builder()
        .chunk_len(3)
        .build_dynamic()
        .unwrap();
    // The long string keeps the shard from being rebuilt, and has the chunk out of line.
    let ids = index
        .insert_many(&["cat", "cat", "cat", &"-cat--".repeat(20)])
        .unwrap();
    let name = |index: &DynamicIndex<u8>| {
        let mut matcher = index.matcher();
        b"cat"
            .iter()
            .rev()
            .for_each(|&byte| matcher.push_front(byte));
        matcher.chunk()
    };
    let mut copies = ids[..3].to_vec();
    while let Some((id, chunk)) = name(&index) {
        assert!(copies.contains(&id) && chunk == 0);
        copies.retain(|&copy| copy != id);
        assert!(index.remove(id));
    }
    assert_eq!((copies.len(), index.count(b"cat")), (0, 20));
}

#[test]
fn a_rewrite_sees_the_live_strings_and_replaces_them() {
    let mut index = DynamicIndex::<u8>::new();
    let long = "-".repeat(100);
    let ids = index.insert_many(&["ab", "gone", &long]).unwrap();
    index.insert(b"cd").unwrap();
    assert!(index.remove(ids[1]));
    let id = index.rewrite(|symbols| symbols.retain(|&symbol| symbol != b'-'));
    assert_eq!((id.as_u64(), index.len()), (4, 1));
    assert!(index.ids().eq([id]));
    assert_eq!(index.extract(id, ..).unwrap(), b"abcd");
}
