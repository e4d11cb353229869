//! Watches a stream of words for phrases, with each word as one symbol.

use std::collections::HashMap;

use ac1d::{Automaton, Error, State};

fn main() -> Result<(), Error> {
    let mut numbers = HashMap::new();
    let mut number = |word: &'static str| {
        let next = numbers.len() as u32;
        *numbers.entry(word).or_insert(next)
    };
    let phrases = ["disk is full", "full", "out of memory"];
    let automaton =
        Automaton::new(phrases.map(|phrase| Vec::from_iter(phrase.split(' ').map(&mut number))))?;

    let mut state = State::START;
    for (position, word) in "the disk is full and we are out of memory"
        .split(' ')
        .enumerate()
    {
        state = automaton.step(state, number(word));
        for pattern in automaton.matches(state) {
            println!("word {position} ends {:?}", phrases[pattern.index()]);
        }
    }
    Ok(())
}
