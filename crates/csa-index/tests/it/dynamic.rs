use std::collections::BTreeMap;

use csa_index::{DynamicIndex, StringId};
use fastrand::Rng;

use crate::cases::{Counter, Options, Rounds, runner};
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
    static CHUNKS: Counter = Counter::new();
    static EMPTIED: Counter = Counter::new();
    fn property(Rounds(rounds): Rounds, options: Options) {
        let (mut index, rng) = (
            options.builder().build_dynamic().unwrap(),
            &mut options.probes(),
        );
        let (mut model, mut removed) = (Model::new(), Vec::new());
        let last = rounds.len().saturating_sub(1);
        for (number, (strings, removals, query)) in rounds.into_iter().enumerate() {
            let ids = if strings.len() > 4 {
                index.insert_many(&strings).unwrap()
            } else {
                strings
                    .iter()
                    .map(|string| index.insert(string).unwrap())
                    .collect()
            };
            model.extend(ids.into_iter().zip(strings));
            for pick in removals.into_iter().take(model.len()) {
                let id = *model.keys().nth(pick % model.len()).unwrap();
                assert!(index.remove(id));
                model.remove(&id);
                removed.push(id);
                EMPTIED.add(model.is_empty());
            }
            assert!(removed.iter().all(|&id| !index.contains(id)));
            for len in [0, 2, 8] {
                check_search(&index, &model, &query[..len.min(query.len())]);
            }
            // The last round is always checked in full, so that shrinking can drop earlier ones.
            if number % 3 == 0 || number == last {
                check_reads(rng, &index, &model);
                CHUNKS.add(check_matcher(
                    rng,
                    &index,
                    &model,
                    options.chunk_len,
                    &query,
                ));
            }
        }
    }
    runner(60, 64).quickcheck(property as fn(_, _));
    CHUNKS.assert_over(1000);
    EMPTIED.assert_over(20);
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
