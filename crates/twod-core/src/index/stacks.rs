//! Sorting Case I patterns by their columns of word names.

use std::collections::BTreeMap;

use ac1d::State;
use hashbrown::HashMap;

use super::name_automaton::NameAutomaton;
use crate::counters::Counters;
use crate::ids::{Slot, StackId, WordId};
use crate::names::Names;
use crate::scan::{PhasedRow, SequenceMatcher, Stack};

#[derive(Clone, Debug)]
pub(super) struct Stacks {
    /// The distinct columns, one after another.
    words: Names,
    columns: NameAutomaton,
    pub(super) by_id: Box<[Stack]>,
    /// Bounds the amortised work on the candidates of a block row, up to a constant.
    pub(super) row_cost: usize,
}

impl Stacks {
    /// `patterns` has each one's slot and the end of its part of `rows`.
    pub(super) fn new(
        rows: &[PhasedRow],
        patterns: &[(Slot, usize)],
        counters: &mut Counters,
    ) -> Self {
        let words: Vec<WordId> = rows.iter().map(|row| row.word).collect();
        let mut stack_of: HashMap<&[WordId], usize> = HashMap::new();
        let (mut columns, mut members) = (Vec::new(), Vec::new());
        let mut by_height: BTreeMap<usize, usize> = BTreeMap::new();
        let mut start = 0;
        for &(slot, end) in patterns {
            let column = &words[start..end];
            let stack = *stack_of.entry(column).or_insert_with(|| {
                *by_height.entry(column.len()).or_default() += 1;
                columns.push(column);
                members.push(Vec::new());
                columns.len() - 1
            });
            members[stack].push((slot, &rows[start..end]));
            start = end;
        }
        counters.automaton_steps += rows.len() as u64;
        let mut end = 0;
        let place = |column: &&[WordId]| {
            end += column.len();
            end - column.len()..end
        };
        let places: Vec<_> = columns.iter().map(place).collect();
        let bound = words.iter().map(|word| word.index() + 1).max();
        let words = Names::packed(columns.iter().copied().flatten().copied());
        Self {
            columns: NameAutomaton::new(&words, bound.unwrap_or(0), &places, counters),
            words,
            by_id: members.iter().map(|members| Stack::new(members)).collect(),
            row_cost: by_height
                .into_iter()
                .map(|(height, stacks)| height.min(stacks))
                .sum(),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.words.heap_bytes()
            + self.columns.heap_bytes()
            + size_of_val(&*self.by_id)
            + self.by_id.iter().map(Stack::heap_bytes).sum::<usize>()
    }
}

impl SequenceMatcher<WordId> for Stacks {
    type Key = StackId;

    #[inline]
    fn step(&self, state: State, word: WordId) -> State {
        self.columns.step(&self.words, state, word.index())
    }

    #[inline]
    fn is_match(&self, state: State) -> bool {
        self.columns.is_match(state)
    }

    #[inline]
    fn matches(&self, state: State) -> impl Iterator<Item = (StackId, usize)> {
        let matches = self.columns.matches(state);
        matches.map(|(stack, height)| (StackId::new(stack as u32), height))
    }
}
