use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ac1d::{Automaton, State};

use crate::inputs::{Round, Rounds, runner};
use crate::{brute_force, listed};

#[test]
fn matches_and_depths_equal_brute_force() {
    static MATCHES: AtomicUsize = AtomicUsize::new(0);
    fn check((patterns, _, text): Round) {
        let automaton = Automaton::new(&patterns).unwrap();
        let expected = brute_force(patterns.iter().enumerate(), &text);
        assert_eq!(listed(automaton.find_iter(&text)), expected);
        MATCHES.fetch_add(expected.len(), Relaxed);

        let mut state = State::START;
        for end in 1..=text.len() {
            state = automaton.step(state, text[end - 1]);
            let begins = |&len: &usize| {
                patterns
                    .iter()
                    .any(|p| p.starts_with(&text[end - len..end]))
            };
            assert_eq!(
                automaton.depth(state),
                (1..=end.min(12)).rev().find(begins).unwrap_or(0)
            );
            let here: Vec<_> = expected
                .iter()
                .filter(|f| f.0 == end)
                .map(|f| f.2)
                .collect();
            assert_eq!(automaton.is_match(state), !here.is_empty());
            assert!(automaton.matches(state).map(|id| id.index()).eq(here));
        }
    }
    let property: fn(Rounds) = |Rounds(rounds)| rounds.into_iter().for_each(check);
    runner(2000, 1).quickcheck(property);
    assert!(MATCHES.load(Relaxed) > 100_000);
}

#[test]
fn bytes_agree_with_the_aho_corasick_crate() {
    let mut rng = fastrand::Rng::with_seed(2);
    let text: Vec<u8> = (0..20_000).map(|_| rng.u8(..4)).collect();
    let patterns: Vec<&[u8]> = (0..2000)
        .map(|_| &text[rng.usize(..19_000)..][..rng.usize(3..20)])
        .collect();
    let oracle = aho_corasick::AhoCorasick::new(&patterns).unwrap();
    let mut expected: Vec<_> = oracle
        .find_overlapping_iter(&text)
        .map(|m| (m.end(), m.start(), m.pattern().as_usize()))
        .collect();
    expected.sort_unstable();
    assert_eq!(
        listed(Automaton::new(&patterns).unwrap().find_iter(&text)),
        expected
    );
}

#[test]
fn an_empty_pattern_is_named_in_the_error() {
    let error = Automaton::new(["a", ""].map(str::as_bytes)).unwrap_err();
    assert!(error.to_string().starts_with("pattern 1 is empty"));
}

#[test]
fn heap_bytes_is_exact_and_small() {
    let mut rng = fastrand::Rng::with_seed(3);
    let symbols: Vec<u32> = (0..32_000).map(|_| rng.u32(..)).collect();
    let mut kept = None;
    let heap = allocation_counter::measure(|| kept = Automaton::new(symbols.chunks(32)).ok());
    let reported = kept.unwrap().heap_bytes();
    assert_eq!(reported as i64, heap.bytes_current);
    assert!(reported < 10 * symbols.len());
}
