use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ac1d::{Automaton, DynamicAutomaton, PatternId, State};

use crate::inputs::{Rounds, runner};
use crate::{brute_force, listed};

fn assert_finds(
    automaton: &DynamicAutomaton<u64>,
    live: &[(PatternId, Vec<u64>)],
    text: &[u64],
) -> usize {
    let mut found = listed(automaton.find_iter(text));
    assert!(found.is_sorted_by_key(|&(end, start, _)| (end, start)));
    found.sort_unstable();
    assert_eq!(
        found,
        brute_force(live.iter().map(|(id, pattern)| (id.index(), pattern)), text)
    );
    found.len()
}

#[test]
fn searches_between_updates_equal_brute_force() {
    static MATCHES: AtomicUsize = AtomicUsize::new(0);
    static EMPTIED: AtomicUsize = AtomicUsize::new(0);
    fn property(Rounds(rounds): Rounds) {
        let mut automaton = DynamicAutomaton::new();
        let mut live: Vec<(PatternId, Vec<u64>)> = Vec::new();
        for (number, (patterns, removals, text)) in rounds.into_iter().enumerate() {
            for pattern in patterns {
                let id = automaton.insert(&pattern).unwrap();
                assert_eq!(automaton.id_of(&pattern), Some(id));
                live.push((id, pattern));
            }
            for pick in removals.into_iter().take(live.len()) {
                let (id, pattern) = live.swap_remove(pick % live.len());
                assert_eq!(automaton.pattern(id).as_ref(), Some(&pattern));
                assert!(automaton.remove(id) && !automaton.remove(id));
                assert_eq!(automaton.pattern_len(id), None);
                assert_eq!(
                    automaton.id_of(&pattern).is_some(),
                    live.iter().any(|(_, p)| *p == pattern)
                );
                EMPTIED.fetch_add(usize::from(automaton.is_empty()), Relaxed);
            }
            assert_eq!(automaton.len(), live.len());
            MATCHES.fetch_add(assert_finds(&automaton, &live, &text), Relaxed);
            if number % 16 == 0 {
                assert_finds(&automaton.clone(), &live, &text);
                let fixed = Automaton::new(live.iter().map(|(_, pattern)| pattern)).unwrap();
                let state = text
                    .iter()
                    .fold(State::START, |state, &s| automaton.step(state, s));
                let twin = text
                    .iter()
                    .fold(State::START, |state, &s| fixed.step(state, s));
                assert_eq!(automaton.depth(state), fixed.depth(twin));
            }
        }
    }
    runner(80, 200).quickcheck(property as fn(_));
    assert!(MATCHES.load(Relaxed) > 100_000 && EMPTIED.load(Relaxed) > 10);
}

#[test]
fn threads_that_derive_the_same_links_agree() {
    let mut rng = fastrand::Rng::with_seed(2);
    let text: Vec<u64> = (0..3000).map(|_| rng.u64(..2)).collect();
    let (mut automaton, mut live) = (DynamicAutomaton::new(), Vec::new());
    for _ in 0..20 {
        for _ in 0..20 {
            let pattern = text[rng.usize(..2900)..][..rng.usize(3..100)].to_vec();
            live.push((automaton.insert(&pattern).unwrap(), pattern));
        }
        let start = std::sync::Barrier::new(3);
        std::thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| {
                    start.wait();
                    assert_finds(&automaton, &live, &text)
                });
            }
        });
    }
}

#[test]
fn links_stay_stale_when_the_epoch_counter_wraps() {
    let mut automaton = DynamicAutomaton::new();
    automaton.insert(b"abc").unwrap();
    assert_eq!(automaton.count(b"abc"), 1);
    for _ in 0..(1 << 16) - 1 {
        automaton.insert(b"x").unwrap();
    }
    automaton.insert(b"b").unwrap();
    assert_eq!(automaton.count(b"abc"), 2);
}

#[test]
fn an_empty_pattern_is_refused() {
    let mut automaton = DynamicAutomaton::<u8>::new();
    assert!(
        automaton
            .insert(b"")
            .unwrap_err()
            .to_string()
            .starts_with("the pattern is empty")
    );
    assert!(automaton.is_empty());
}

#[test]
fn the_heap_stays_within_twice_the_static_one_through_a_million_cycles() {
    for (letters, len, cycles) in [
        (u32::MAX, 8, 1_000_000),
        (u32::MAX, 32, 20_000),
        (2, 32, 20_000),
    ] {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut patterns: Vec<Vec<u32>> = vec![vec![0; len]; 1000];
        let mut ids = vec![None; patterns.len()];
        let (mut kept, mut peak) = (None, 0);
        let heap = allocation_counter::measure(|| {
            let automaton = kept.insert(DynamicAutomaton::new());
            for cycle in 0..cycles {
                let place = if cycle < ids.len() {
                    cycle
                } else {
                    rng.usize(..ids.len())
                };
                assert!(ids[place].is_none_or(|id| automaton.remove(id)));
                patterns[place].fill_with(|| rng.u32(..letters));
                ids[place] = automaton.insert(&patterns[place]).ok();
                peak = peak.max(automaton.heap_bytes());
            }
        });
        assert_eq!(kept.unwrap().heap_bytes() as i64, heap.bytes_current);
        let fixed = Automaton::new(&patterns).unwrap().heap_bytes();
        assert!(
            peak <= 2 * fixed,
            "{peak} against {fixed} for {letters} letters, length {len}"
        );
    }
}
