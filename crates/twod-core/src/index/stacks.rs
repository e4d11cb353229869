//! Sorting Case I patterns by their columns of word names.

use std::collections::BTreeMap;

use ac1d::{Automaton, State};
use hashbrown::HashMap;

use crate::counters::Counters;
use crate::ids::{Slot, StackId, WordId};
use crate::scan::{PhasedRow, SequenceMatcher, Stack};

#[derive(Clone, Debug)]
pub(super) struct Stacks {
    /// Not packed: on `flat` that made the scan a sixth slower, and it saves a twentieth of Case I's heap.
    columns: Automaton<WordId>,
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
        let automaton = Automaton::new(&columns).expect("MAX_SIDES bounds the states");
        counters.automaton_steps += columns
            .iter()
            .map(|column| column.len() as u64)
            .sum::<u64>();
        Self {
            columns: automaton,
            by_id: members.iter().map(|members| Stack::new(members)).collect(),
            row_cost: by_height
                .into_iter()
                .map(|(height, stacks)| height.min(stacks))
                .sum(),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.columns.heap_bytes()
            + size_of_val(&*self.by_id)
            + self.by_id.iter().map(Stack::heap_bytes).sum::<usize>()
    }
}

impl SequenceMatcher<WordId> for Stacks {
    type Key = StackId;

    #[inline]
    fn step(&self, state: State, word: WordId) -> State {
        self.columns.step(state, word)
    }

    #[inline]
    fn is_match(&self, state: State) -> bool {
        self.columns.is_match(state)
    }

    #[inline]
    fn matches(&self, state: State) -> impl Iterator<Item = (StackId, usize)> {
        self.columns.matches(state).map(|id| {
            let height = self.columns.pattern_len(id);
            let height = height.expect("the automaton gave the id");
            (StackId::new(id.index() as u32), height)
        })
    }
}
