use ac1d::{Automaton, DynamicAutomaton, PatternId, State};

use crate::{SPREADS, brute_force, listed, word};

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
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut total, mut emptied) = (0, 0);
    for round in 0..48 {
        let (letters, spread) = ([1, 2, 3, 20][round % 4], SPREADS[round % 3]);
        let mut automaton = DynamicAutomaton::new();
        let mut live: Vec<(PatternId, Vec<u64>)> = Vec::new();
        for step in 0..500 {
            if live.is_empty() || rng.u8(..10) < if step / 80 % 2 == 0 { 7 } else { 2 } {
                let len = rng.usize(1..12);
                let pattern = word(&mut rng, len, letters, spread);
                let id = automaton.insert(&pattern).unwrap();
                assert_eq!(automaton.id_of(&pattern), Some(id));
                live.push((id, pattern));
            } else {
                let (id, pattern) = live.swap_remove(rng.usize(..live.len()));
                assert_eq!(automaton.pattern(id).as_ref(), Some(&pattern));
                assert!(automaton.remove(id) && !automaton.remove(id));
                assert_eq!(automaton.pattern_len(id), None);
                assert_eq!(
                    automaton.id_of(&pattern).is_some(),
                    live.iter().any(|(_, p)| *p == pattern)
                );
                emptied += usize::from(automaton.is_empty());
            }
            assert_eq!(automaton.len(), live.len());
            for _ in 0..rng.usize(..3) {
                total += assert_finds(&automaton, &live, &word(&mut rng, 30, letters, spread));
            }
            if step % 50 == 0 {
                let text = word(&mut rng, 30, letters, spread);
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
    assert!(total > 100_000 && emptied > 10);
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
