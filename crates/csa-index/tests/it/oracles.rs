//! The same questions put to other crates, on texts that they accept.

use csa_index::Index;
use fastrand::Rng;
use fm_index::{FMIndexWithLocate, MatchWithLocate, Search, SearchIndex, Text};
use suffix::SuffixTable;

use crate::{brute, texts};

fn for_each_text(mut check: impl FnMut(&[u8], &Index<u8>, &[Vec<u8>])) {
    let narrow = |wide: &[u64]| -> Vec<u8> { wide.iter().map(|&symbol| symbol as u8).collect() };
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let alphabet: Vec<u64> = (u64::from(b'a')..)
            .take([2, 4, 20][seed as usize % 3])
            .collect();
        let wide = texts::text(rng, &alphabet, 1500);
        let mut patterns: Vec<Vec<u8>> = (0..12)
            .map(|_| narrow(&texts::near_miss(rng, &wide, 1, 30)))
            .collect();
        patterns.retain(|pattern| !pattern.is_empty());
        let text = narrow(&wide);
        check(
            &text,
            &Index::builder().sample_rate(8).build(&text).unwrap(),
            &patterns,
        );
    }
}

#[test]
fn agrees_with_fm_index() {
    for_each_text(|text, index, patterns| {
        let peer = FMIndexWithLocate::new(&Text::new([text, &[0]].concat()), 1).unwrap();
        for pattern in patterns {
            let found = peer.search(pattern);
            assert_eq!(index.count(pattern), found.count());
            let positions = found.iter_matches().map(|found| found.locate());
            assert_eq!(
                brute::sorted(index.locate(pattern)),
                brute::sorted(positions)
            );
        }
    });
}

#[test]
fn skewed_bytes_take_under_half_of_what_fm_index_does() {
    let wide = texts::skewed(&mut Rng::with_seed(0), 50_000);
    let text: Vec<u8> = wide.iter().map(|&symbol| !(symbol as u8)).collect();
    let index = Index::builder()
        .sample_rate(32)
        .lcp(false)
        .build(&text)
        .unwrap();
    let peer = FMIndexWithLocate::new(&Text::new([&text[..], &[0]].concat()), 5).unwrap();
    assert!(2 * index.heap_bytes() < peer.heap_size());
}

#[test]
fn agrees_with_suffix() {
    for_each_text(|text, index, patterns| {
        let peer = SuffixTable::new(str::from_utf8(text).unwrap());
        for pattern in patterns {
            let positions = peer.positions(str::from_utf8(pattern).unwrap());
            let positions = positions.iter().map(|&position| position as usize);
            assert_eq!(
                brute::sorted(index.locate(pattern)),
                brute::sorted(positions)
            );
        }
        for (pair, &shared) in peer.table().windows(2).zip(&peer.lcp_lens()[1..]) {
            assert_eq!(
                index.lcp(pair[0] as usize, pair[1] as usize),
                Ok(shared as usize)
            );
        }
    });
}

#[cfg(feature = "oracle-bio")]
#[test]
fn agrees_with_bio() {
    use bio::alphabets::Alphabet;
    use bio::data_structures::bwt::{Occ, bwt, less};
    use bio::data_structures::fmindex::{BackwardSearchResult, FMIndex, FMIndexable};
    use bio::data_structures::suffix_array::{lcp, suffix_array};

    for_each_text(|text, index, patterns| {
        let ended = [text, b"$"].concat();
        let alphabet = Alphabet::new((b'a'..=b'z').chain([b'$']));
        let suffixes = suffix_array(&ended);
        let transform = bwt(&ended, &suffixes);
        let (smaller, ranks) = (
            less(&transform, &alphabet),
            Occ::new(&transform, 8, &alphabet),
        );
        let peer = FMIndex::new(&transform, &smaller, &ranks);
        for pattern in patterns {
            let positions = match peer.backward_search(pattern.iter()) {
                BackwardSearchResult::Complete(rows) => rows.occ(&suffixes),
                _ => Vec::new(),
            };
            assert_eq!(
                brute::sorted(index.locate(pattern)),
                brute::sorted(positions)
            );
        }
        let shared = lcp(&ended, &suffixes).decompress();
        for (pair, &shared) in suffixes.windows(2).zip(&shared[1..]) {
            assert_eq!(index.lcp(pair[0], pair[1]), Ok(shared as usize));
        }
    });
}
