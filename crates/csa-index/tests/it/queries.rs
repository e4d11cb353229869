use csa_index::{Index, Symbol};
use fastrand::Rng;

use crate::cases::{Case, Counter, Options, runner};
use crate::{brute, texts};

fn part(index: &Index<u64>, name: &str) -> usize {
    index
        .memory_usage()
        .parts()
        .find(|part| part.0 == name)
        .unwrap()
        .1
}

#[test]
fn the_text_reads_back() {
    fn property(case: Case, options: Options) {
        let (text, rng) = (&case.text[..], &mut options.probes());
        let index = &options.builder().build(text).unwrap();
        assert_eq!(
            (index.len(), index.is_empty()),
            (text.len(), text.is_empty())
        );
        assert_eq!(index.extract(..).unwrap(), text);
        let mut distinct = brute::sorted(text);
        distinct.dedup();
        assert_eq!(index.alphabet_len(), distinct.len());
        for _ in 0..20 {
            let start = rng.usize(..=text.len());
            assert_eq!(index.get(start), text.get(start).copied());
            let mut out = vec![0; rng.usize(..=40.min(text.len() - start))];
            index.extract_into(start, &mut out).unwrap();
            assert_eq!(out, text[start..][..out.len()]);
        }
        if !text.is_empty() {
            let len = rng.usize(1..=text.len().min(20));
            let starts: Vec<_> = (0..rng.usize(..40))
                .map(|_| rng.usize(..=text.len() - len))
                .collect();
            let mut out = vec![0; starts.len() * len];
            index.extract_many(&starts, len, &mut out, |symbol| symbol);
            let pieces = starts.iter().map(|&start| &text[start..][..len]);
            assert!(out.chunks(len).eq(pieces));
        }
    }
    runner(300, 0).quickcheck(property as fn(_, _));
}

#[test]
fn the_lean_build_gives_the_same_index_as_the_quick_one() {
    static WITH_TREE: Counter = Counter::new();
    static WITH_REPEATS: Counter = Counter::new();
    fn property(case: Case, options: Options) {
        let (text, rng) = (&case.text[..], &mut options.probes());
        let quick = options.builder().build(text).unwrap();
        let pieces = |visit: &mut dyn FnMut(&[u64])| text.chunks(7).for_each(visit);
        let lean = options.builder().build_lean(text.len(), &pieces).unwrap();
        assert_eq!(lean.memory_usage(), quick.memory_usage());
        assert_eq!(lean.extract(..).unwrap(), text);
        // The empty pattern lists the whole suffix array.
        assert!(lean.locate(&[]).take(200).eq(quick.locate(&[]).take(200)));
        for _ in 0..40 {
            let (a, b) = (rng.usize(..=text.len()), rng.usize(..=text.len()));
            assert_eq!(lean.lcp(a, b), Ok(brute::lcp(&text[a..], &text[b..])));
        }
        let mut matchers = [lean.matcher(), quick.matcher()];
        for &symbol in text.iter().rev().take(400) {
            let [lean, quick] = matchers.each_mut().map(|matcher| {
                matcher.push_front(symbol);
                matcher.chunk()
            });
            assert_eq!(lean, quick);
        }
        WITH_TREE.add(part(&lean, "lcp") > 0);
        WITH_REPEATS.add(part(&lean, "chunks") > 0);
    }
    runner(300, 0).quickcheck(property as fn(_, _));
    WITH_TREE.assert_over(50);
    WITH_REPEATS.assert_over(50);
}

#[test]
fn count_and_locate_equal_brute_force() {
    static ABSENT: Counter = Counter::new();
    static REPEATED: Counter = Counter::new();
    fn property(case: Case, options: Options) {
        let text = &case.text[..];
        let index = &options.builder().build(text).unwrap();
        for (round, pattern) in case.queries.into_iter().enumerate() {
            let expected = brute::locate(text, &pattern);
            assert_eq!(index.count(&pattern), expected.len());
            if round < 2 || expected.len() < 20 {
                assert_eq!(brute::sorted(index.locate(&pattern)), expected);
            }
            ABSENT.add(expected.is_empty());
            REPEATED.add(expected.len() > 1);
        }
    }
    runner(200, 20).quickcheck(property as fn(_, _));
    ABSENT.assert_over(200);
    REPEATED.assert_over(200);
}

#[test]
fn the_sample_rate_bounds_the_steps() {
    let text = b"abaab".repeat(200);
    for (rate, chunk_len) in [(1, 1), (8, 8), (8, 64), (10, 29), (32, 96)] {
        let builder = Index::builder().sample_rate(rate).chunk_len(chunk_len);
        let index = builder.build(&text).unwrap();
        assert_eq!(index.steps_to_locate(b"").into_iter().max(), Some(rate - 1));
        assert_eq!(
            (0..text.len()).map(|at| index.steps_to_get(at)).max(),
            Some(rate)
        );
        assert!(
            (0..text.len())
                .step_by(chunk_len)
                .all(|at| index.steps_to_get(at) == 1)
        );
    }
}

#[test]
fn lcp_equals_brute_force() {
    // No sample rate here is over 100, so a longer answer can only have come from the tree.
    static THROUGH_TREE: Counter = Counter::new();
    fn property(case: Case, options: Options) {
        let (text, rng) = (&case.text[..], &mut options.probes());
        let index = &options.builder().build(text).unwrap();
        let order = brute::sorted((0..=text.len()).map(|start| (&text[start..], start)));
        for _ in 0..60 {
            let row = rng.usize(..order.len());
            let reach = texts::pick(rng, &[2, 9, 3000]);
            let (a, b) = (order[row], order[(row + rng.usize(..reach)) % order.len()]);
            let expected = brute::lcp(a.0, b.0);
            assert_eq!(index.lcp(a.1, b.1), Ok(expected));
            let limit = rng.usize(..expected + 3);
            assert_eq!(index.lcp_up_to(b.1, a.1, limit), Ok(expected.min(limit)));
            THROUGH_TREE.add(a.1 != b.1 && expected > 100 && part(index, "lcp") > 0);
        }
    }
    runner(300, 0).quickcheck(property as fn(_, _));
    THROUGH_TREE.assert_over(200);
}

#[test]
fn the_matcher_equals_brute_force_however_seldom_it_is_asked() {
    static LONG: Counter = Counter::new();
    static UNIQUE_CHUNKS: Counter = Counter::new();
    static REPEATED_CHUNKS: Counter = Counter::new();
    fn property(case: Case, options: Options) {
        let (text, rng) = (&case.text[..], &mut options.probes());
        let index = &options.builder().build(text).unwrap();
        let (query, chunk_len) = (case.queries.concat(), options.chunk_len);
        let expected = brute::matching_statistics(text, &query);
        assert_eq!(index.matching_statistics(&query), expected);

        let mut matcher = index.matcher();
        text.iter()
            .rev()
            .take(9)
            .for_each(|&symbol| matcher.push_front(symbol));
        matcher.clear();
        let (len_odds, chunk_odds) = (
            texts::pick(rng, &[3, 40, 200]),
            texts::pick(rng, &[1, 1, 9]),
        );
        for (start, &len) in expected.iter().enumerate().rev() {
            matcher.push_front(query[start]);
            let rest = &query[start..];
            if rng.u8(..chunk_odds) == 0 {
                let chunk = matcher.chunk();
                let exists = chunk_len.is_some_and(|len| brute::starts_with_chunk(text, len, rest));
                assert_eq!(chunk.is_some(), exists);
                if let Some((chunk, chunk_len)) = chunk.zip(chunk_len) {
                    assert_eq!(text[chunk * chunk_len..][..chunk_len], rest[..chunk_len]);
                    UNIQUE_CHUNKS.add(part(index, "chunks") == 0);
                    REPEATED_CHUNKS.add(index.count(&rest[..chunk_len]) > 1);
                }
            }
            if rng.u8(..len_odds) == 0 {
                assert_eq!(matcher.match_len(), len);
                let shared = matcher.position().map(|at| brute::lcp(&text[at..], rest));
                assert_eq!(shared, (len > 0).then_some(len));
                LONG.add(len > 100);
            }
        }
    }
    runner(300, 7).quickcheck(property as fn(_, _));
    LONG.assert_over(100);
    UNIQUE_CHUNKS.assert_over(10);
    REPEATED_CHUNKS.assert_over(1000);
}

#[test]
fn the_forms_that_only_long_texts_get_equal_brute_force() {
    let rng = &mut Rng::with_seed(9);
    let wavelet = texts::skewed(rng, 40_000);
    // Symbols of very unequal frequency give gaps of every width, and so use several run codes.
    let gaps: Vec<u64> = (0..120_000)
        .map(|_| rng.u64(..4096) >> rng.u8(..12))
        .collect();
    for (mut text, is_wavelet) in [(wavelet, true), (gaps, false)] {
        text.extend_from_within(100..700);
        let builder = Index::builder().chunk_len(20);
        let index = builder.build(&text).unwrap();
        // Gaps would take over 3 bits a symbol for the first text.
        assert_eq!(8 * part(&index, "text") < 3 * text.len(), is_wavelet);
        assert_eq!(index.extract(..).unwrap(), text);
        assert_eq!(index.lcp(100, text.len() - 600), Ok(600));
        let query = texts::near_miss(rng, &text, 4, 80);
        assert_eq!(
            index.matching_statistics(&query),
            brute::matching_statistics(&text, &query)
        );
        for pattern in query.chunks(9) {
            assert_eq!(
                brute::sorted(index.locate(pattern)),
                brute::locate(&text, pattern)
            );
        }

        // The second insert decodes the first string's shard and merges with it.
        let mut collection = builder.build_dynamic().unwrap();
        let ids = [&text, &text].map(|string| collection.insert(string).unwrap());
        assert_eq!(collection.extract(ids[0], ..).unwrap(), text);
    }
}

#[test]
fn every_short_text_of_two_letters() {
    let word =
        |bits: usize| -> Vec<u8> { (0..bits.ilog2()).map(|i| (bits >> i & 1) as u8).collect() };
    // Every word of four letters occurs in it.
    let query = word(0b1000_0100_1101_0111_1000);
    for text in (1..1024).map(word) {
        for rate in [1, 3] {
            let index = Index::builder()
                .sample_rate(rate)
                .chunk_len(2)
                .build(&text)
                .unwrap();
            assert_eq!(index.extract(..).unwrap(), text);
            for pattern in (1..16).map(word) {
                assert_eq!(
                    brute::sorted(index.locate(&pattern)),
                    brute::locate(&text, &pattern)
                );
            }
            for a in 0..=text.len() {
                for b in 0..=a {
                    assert_eq!(index.lcp(a, b), Ok(brute::lcp(&text[a..], &text[b..])));
                }
            }
            assert_eq!(
                index.matching_statistics(&query),
                brute::matching_statistics(&text, &query)
            );
        }
    }
}

#[test]
fn no_symbol_of_any_type_is_reserved() {
    fn check<S: Symbol>(text: Vec<S>) {
        let index = Index::new(&text).unwrap();
        assert_eq!(index.extract(..).unwrap(), text);
        for start in (0..text.len())
            .step_by(text.len() / 50 + 1)
            .chain([text.len() - 1])
        {
            assert_eq!(
                index.locate(&text[start..=start]).collect::<Vec<_>>(),
                [start]
            );
        }
    }
    check((0..=u8::MAX).rev().collect());
    check(
        (0..=u16::MAX)
            .map(|symbol| symbol.wrapping_mul(40_503))
            .collect(),
    );
    check(
        (0..200_000u32)
            .map(|symbol| (!symbol).wrapping_mul(0x9e37_79b9))
            .collect(),
    );
    check(vec![u32::MAX, 0, 1 << 24]);
    check(vec![u64::MAX, 0, 1 << 63]);
}

#[test]
#[ignore = "takes half a gigabyte and several seconds"]
fn an_alphabet_of_over_two_to_the_24() {
    let text: Vec<u32> = (0..(1 << 24) + 999)
        .map(|i: u32| i.wrapping_mul(0x9e37_79b9))
        .collect();
    let index = Index::new(&text).unwrap();
    assert_eq!(index.alphabet_len(), text.len());
    for start in (0..text.len() - 3).step_by(9973) {
        assert_eq!(
            index.extract(start..start + 3).unwrap(),
            text[start..start + 3]
        );
        assert_eq!(
            index.locate(&text[start..start + 3]).collect::<Vec<_>>(),
            [start]
        );
    }
}
